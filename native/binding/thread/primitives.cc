// The thread primitives. Their rules and messages are in lib/thread.
//
// A function that can wait takes a limit in milliseconds, where 0 only tries. It gives undefined
// if the limit passed or the worker is being terminated.
#include <napi.h>

#include "binding/js_function.h"
#include "binding/resource.h"
#include "binding/section.h"
#include "binding/thread/conversions.h"
#include "core/base/shared_record.h"
#include "core/thread/cond.h"
#include "core/thread/lock.h"
#include "core/thread/once.h"
#include "core/thread/private.h"
#include "core/thread/queue.h"
#include "core/thread/runner.h"

namespace binding::primitives {
namespace {

using threading::Kind;

struct ThreadObjects {
  static constexpr const char* kName = "thread-objects-1";
  GPrivate key;  // each thread's napi_ref
};

// Ends with the JavaScript thread, however that ends.
class ThreadLife {
 public:
  explicit ThreadLife(Realm&) {}
  ThreadLife(const ThreadLife&) = delete;
  ThreadLife& operator=(const ThreadLife&) = delete;
  ~ThreadLife() {
    threading::abandonAllHolds();
    g_private_set(&core::sharedRecord<ThreadObjects>().key, nullptr);
  }
};

// Whether the call is going to throw, as when another thread has waited in vain for JavaScript's
// answer meanwhile. The caller would then never learn of what it has taken.
bool willThrow(const Call& call) {
  core::ThreadState& thread = call.realm.environment.thread;
  if (thread.faults.load() == nullptr) return false;
  const std::vector<core::Failure> faults = thread.takeFaults(thread.nativeCall);
  for (const core::Failure& fault : faults) thread.reportFault(fault);
  return !faults.empty();
}

Napi::Value trueOrUndefined(const Call& call, bool succeeded) {
  return succeeded ? Napi::Boolean::New(call.env, true) : Napi::Value();
}

threading::PrimitiveRef openKind(Kind kind, const threading::Name& name) {
  switch (kind) {
    case Kind::Mutex:
    case Kind::RecMutex:
    case Kind::RWLock:
      return threading::openLock(kind, name);
    case Kind::Cond:
      return threading::openCond(name);
    case Kind::Once:
      return threading::openOnce(name);
    case Kind::Private:
      return threading::openPrivate(name);
    case Kind::Queue:
      return threading::openQueue(name);
    default:
      return name ? threading::findPrimitive(kind, *name) : nullptr;
  }
}

// open(kind, name): a thread or a pool is only looked up.
Napi::Value open(const Call& call) {
  threading::PrimitiveRef primitive = openKind(kindFromJs(call[0]), nameFromJs(call[1]));
  return primitive ? resourceToJs(call.env, std::move(primitive)) : Napi::Value();
}

Napi::Value identify(const Call& call) {
  return addressToJs(call.env, primitiveFromJs(call[0]).get());
}

Napi::Value expose(const Call& call) {
  return addressToJs(call.env, threading::expose(*primitiveFromJs(call[0])));
}

// holds(primitive, shared)
Napi::Value holds(const Call& call) {
  const auto primitive = primitiveFromJs(call[0]);
  return Napi::Number::New(call.env,
                           threading::holdCount(*primitive, modeFromJs(*primitive, call[1])));
}

Napi::Value abandon(const Call& call) {
  threading::abandonHolds(*primitiveFromJs(call[0]));
  return {};
}

// watch(primitive, shared, onChange)
Napi::Value watch(const Call& call) {
  const auto primitive = primitiveFromJs(call[0]);
  auto wake = [onChange = std::make_shared<JsFunction>(call.realm, call[2])] {
    // A wait for the thread's own lock keeps nothing alive, but word of the unlock must arrive.
    const bool holdsProcess = onChange->mailbox().isOwnThread();
    if (holdsProcess) onChange->realm().environment.hold();
    onChange->mailbox().post([onChange, holdsProcess] {
      Realm& realm = onChange->realm();
      if (holdsProcess) realm.environment.releaseHold();
      enterJs(realm, [&] { onChange->call(0, nullptr); });
    });
  };
  return resourceToJs(call.env, std::make_shared<threading::Watch>(
                                    primitive, modeFromJs(*primitive, call[1]), std::move(wake)));
}

Napi::Value arm(const Call& call) {
  resourceFromJs<threading::Watch>(call[0])->arm();
  return {};
}

Napi::Value sendScout(const Call& call) {
  resourceFromJs<threading::Watch>(call[0])->sendScout();
  return {};
}

Napi::Value isBlockedByOwnThread(const Call& call) {
  return Napi::Boolean::New(call.env,
                            resourceFromJs<threading::Watch>(call[0])->isBlockedByOwnThread());
}

Napi::Value holdProcess(const Call& call) {
  Environment& environment = call.realm.environment;
  booleanFromJs(call[0]) ? environment.hold() : environment.releaseHold();
  return {};
}

// lock(lock, shared, limit)
Napi::Value lock(const Call& call) {
  const auto lock = primitiveFromJs(call[0]);
  const threading::Mode mode = modeFromJs(*lock, call[1]);
  const bool taken = threading::takeLock(*lock, mode, patienceFromJs(call, call[2]));
  if (taken && willThrow(call)) threading::releaseLock(*lock, mode);
  return trueOrUndefined(call, taken);
}

// unlock(lock, shared)
Napi::Value unlock(const Call& call) {
  const auto lock = primitiveFromJs(call[0]);
  return Napi::Boolean::New(call.env, threading::releaseLock(*lock, modeFromJs(*lock, call[1])));
}

// takeTicket(cond, blocks)
Napi::Value takeTicket(const Call& call) {
  return resourceToJs(call.env, std::make_shared<threading::CondTicket>(primitiveFromJs(call[0]),
                                                                        booleanFromJs(call[1])));
}

// awaitSignal(ticket, limit)
Napi::Value awaitSignal(const Call& call) {
  const auto ticket = resourceFromJs<threading::CondTicket>(call[0]);
  return trueOrUndefined(call, ticket->awaitSignal(patienceFromJs(call, call[1])));
}

// wake(cond, all)
Napi::Value wake(const Call& call) {
  (booleanFromJs(call[1]) ? threading::broadcastCond
                          : threading::signalCond)(*primitiveFromJs(call[0]));
  return {};
}

Napi::Value onceStatus(const Call& call) {
  return Napi::Number::New(call.env, threading::onceStatus(*primitiveFromJs(call[0])));
}

// enterOnce(once, limit)
Napi::Value enterOnce(const Call& call) {
  const auto once = primitiveFromJs(call[0]);
  const bool entered = threading::enterOnce(*once, patienceFromJs(call, call[1]));
  if (entered && willThrow(call)) threading::abandonHolds(*once);
  return trueOrUndefined(call, entered);
}

// finishOnce(once, item)
Napi::Value finishOnce(const Call& call) {
  threading::finishOnce(*primitiveFromJs(call[0]), itemFromJs(call[1]));
  return {};
}

Napi::Value onceResult(const Call& call) {
  return itemToJs(call.env, threading::onceResult(*primitiveFromJs(call[0])));
}

Napi::Value getPrivate(const Call& call) {
  return addressToJs(call.env, threading::getPrivate(*primitiveFromJs(call[0])));
}

// setPrivate(key, address)
Napi::Value setPrivate(const Call& call) {
  threading::setPrivate(*primitiveFromJs(call[0]), addressFromJs(call[1]));
  return {};
}

// threadObject(candidate): the first candidate that any realm or copy has offered on this thread.
Napi::Value threadObject(const Call& call) {
  GPrivate* key = &core::sharedRecord<ThreadObjects>().key;
  if (g_private_get(key) == nullptr) {
    g_private_set(key, call.realm.environment.createReference(recordFromJs(call[0]), true));
  }
  napi_value object = nullptr;
  check(call.env,
        napi_get_reference_value(call.env, static_cast<napi_ref>(g_private_get(key)), &object));
  return {call.env, object};
}

// push(queue, item, toFront)
Napi::Value push(const Call& call) {
  threading::pushItem(*primitiveFromJs(call[0]), itemFromJs(call[1]), booleanFromJs(call[2]));
  return {};
}

// pop(queue, limit)
Napi::Value pop(const Call& call) {
  const auto queue = primitiveFromJs(call[0]);
  auto item = threading::popItem(*queue, patienceFromJs(call, call[1]));
  if (!item) return {};
  if (!willThrow(call)) return itemToJs(call.env, *item);
  threading::pushItem(*queue, std::move(*item), true);
  return {};
}

Napi::Value queueLength(const Call& call) {
  return Napi::Number::New(call.env, threading::queueLength(*primitiveFromJs(call[0])));
}

// startThread(name, label, symbol, data, returnsPointer)
Napi::Value startThread(const Call& call) {
  return resourceToJs(call.env, threading::startThread(nameFromJs(call[0]), stringFromJs(call[1]),
                                                       *resourceFromJs<core::Symbol>(call[2]),
                                                       userDataFromJs(call.realm, call[3]),
                                                       booleanFromJs(call[4])));
}

Napi::Value ownThread(const Call& call) { return resourceToJs(call.env, threading::ownThread()); }

Napi::Value yieldThread(const Call&) {
  g_thread_yield();
  return {};
}

// join(thread, limit)
Napi::Value join(const Call& call) {
  const auto result =
      threading::joinThread(*primitiveFromJs(call[0]), patienceFromJs(call, call[1]));
  return result ? addressToJs(call.env, *result) : Napi::Value();
}

// openPool(name, symbol, userData, maxThreads)
Napi::Value openPool(const Call& call) {
  return resourceToJs(
      call.env,
      threading::openPool(nameFromJs(call[0]), *resourceFromJs<core::Symbol>(call[1]),
                          userDataFromJs(call.realm, call[2]), threadCountFromJs(call[3])));
}

// runs(threadOrPool, symbol)
Napi::Value runs(const Call& call) {
  return Napi::Boolean::New(call.env, threading::functionOf(*primitiveFromJs(call[0])) ==
                                          resourceFromJs<core::Symbol>(call[1])->address);
}

// pushTask(pool, data)
Napi::Value pushTask(const Call& call) {
  threading::pushTask(*primitiveFromJs(call[0]), userDataFromJs(call.realm, call[1]));
  return {};
}

// drain(pool, limit)
Napi::Value drain(const Call& call) {
  return trueOrUndefined(
      call, threading::drainPool(*primitiveFromJs(call[0]), patienceFromJs(call, call[1])));
}

template <auto Count>
Napi::Value poolCount(const Call& call) {
  return Napi::Number::New(call.env, Count(threading::poolOf(*primitiveFromJs(call[0]))));
}

// setMaxThreads(pool, count)
Napi::Value setMaxThreads(const Call& call) {
  threading::setMaxThreads(*primitiveFromJs(call[0]), threadCountFromJs(call[1]));
  return {};
}

const Section section("primitives", [](Exports& exports) {
  exports.realm.state<ThreadLife>();
  exports.add<open>("open");
  exports.add<identify>("identify");
  exports.add<expose>("expose");
  exports.add<holds, 2>("holds");
  exports.add<abandon>("abandon");
  exports.add<watch>("watch");
  exports.add<arm>("arm");
  exports.add<sendScout>("sendScout");
  exports.add<isBlockedByOwnThread>("isBlockedByOwnThread");
  exports.add<holdProcess>("holdProcess");
  exports.add<lock, 3>("lock");
  exports.add<unlock, 2>("unlock");
  exports.add<takeTicket>("takeTicket");
  exports.add<awaitSignal>("awaitSignal");
  exports.add<wake>("wake");
  exports.add<onceStatus>("onceStatus");
  exports.add<enterOnce>("enterOnce");
  exports.add<finishOnce>("finishOnce");
  exports.add<onceResult>("onceResult");
  exports.add<getPrivate>("getPrivate");
  exports.add<setPrivate>("setPrivate");
  exports.add<threadObject>("threadObject");
  exports.add<push, 3>("push");
  exports.add<pop, 2>("pop");
  exports.add<queueLength>("queueLength");
  exports.add<startThread>("startThread");
  exports.add<ownThread>("ownThread");
  exports.add<yieldThread>("yieldThread");
  exports.add<join>("join");
  exports.add<openPool>("openPool");
  exports.add<runs>("runs");
  exports.add<pushTask>("pushTask");
  exports.add<drain>("drain");
  exports.add<poolCount<g_thread_pool_unprocessed>>("unprocessed");
  exports.add<poolCount<g_thread_pool_get_num_threads>>("numThreads");
  exports.add<poolCount<g_thread_pool_get_max_threads>>("maxThreads");
  exports.add<setMaxThreads>("setMaxThreads");
});

}  // namespace
}  // namespace binding::primitives
