#include "core/thread/runner.h"

#include <array>

#include "core/base/owned.h"
#include "platform/thread.h"

namespace core::threading {
namespace {

constexpr gulong kScoutMicroseconds = 20'000;

// Owners, in a form that another copy of the addon can let go of.
struct Keep {
  void* owners;
  void (*free)(void* owners);

  static Keep of(std::shared_ptr<const void> first, std::shared_ptr<const void> second = nullptr) {
    using Owners = std::array<std::shared_ptr<const void>, 2>;
    return {new Owners{std::move(first), std::move(second)},
            [](void* all) { delete static_cast<Owners*>(all); }};
  }

  void letGo() {
    if (owners != nullptr) free(std::exchange(owners, nullptr));
  }
};

struct Runner : Primitive {
  void* function;
  void* data;
  Keep keep;

  static bool is(Kind kind) { return kind == Kind::Thread || kind == Kind::Pool; }

  // The caller has its own share of both, so letGo() under the registry's lock finalises nothing.
  void setUp(const Symbol& symbol, const UserData& argument) {
    function = symbol.address;
    data = argument.address;
    keep = Keep::of(symbol.keepMapped, argument.keepAlive);
  }
};

struct Thread : Runner {
  GThread* thread;
  gboolean returnsPointer;
  std::atomic<bool> finished;

  static bool is(Kind kind) { return kind == Kind::Thread; }
};

struct Pool : Runner {
  GThreadPool* pool;
  // The tasks pushed through us that have not ended. Anything else in the pool is C's own data.
  GHashTable* tasks;

  static bool is(Kind kind) { return kind == Kind::Pool; }
};

struct Task {
  void* data;
  Keep keep;
};

Failure noThread(GError* error) {
  const OwnedError owned(error);
  return invalidState(std::string(error->message) +
                      ". Run fewer threads at once, or raise the system's limit on them.");
}

gpointer runThread(gpointer record) {
  auto& thread = *static_cast<Thread*>(record);
  const platform::AtThreadEnd finish([&] {
    thread.keep.letGo();
    thread.finished = true;
    announce(thread);
    release(thread);
  });
  if (thread.returnsPointer) return reinterpret_cast<GThreadFunc>(thread.function)(thread.data);
  reinterpret_cast<void (*)(gpointer)>(thread.function)(thread.data);
  return nullptr;
}

void* threadAddress(Primitive& primitive) {
  auto& thread = recordOf<Thread>(primitive);
  // For g_thread_join(), which takes its caller's reference.
  return thread.exposed ? thread.thread : g_thread_ref(thread.thread);
}

void runTask(gpointer item, gpointer record) {
  auto& pool = *static_cast<Pool*>(record);
  const auto function = reinterpret_cast<GFunc>(pool.function);
  const bool isOurs = [&] {
    const MutexLock lock(pool.guard);
    return g_hash_table_contains(pool.tasks, item) != FALSE;
  }();
  if (!isOurs) return function(item, pool.data);

  auto& task = *static_cast<Task*>(item);
  function(task.data, pool.data);
  task.keep.letGo();
  {
    const MutexLock lock(pool.guard);
    g_hash_table_remove(pool.tasks, item);
    if (g_hash_table_size(pool.tasks) == 0) announceLocked(pool);
  }
  release(pool);
}

// Of C's own tasks GLib shows only the queued ones. The others have ended for sure once the
// threads have left the pool, which they do after half a second without work.
bool isIdle(Pool& pool) {
  if (pool.exposed &&
      (g_thread_pool_unprocessed(pool.pool) > 0 || g_thread_pool_get_num_threads(pool.pool) > 0)) {
    return false;
  }
  const MutexLock lock(pool.guard);
  return g_hash_table_size(pool.tasks) == 0;
}

void scoutPool(Primitive& primitive, Mode) {
  auto& pool = recordOf<Pool>(primitive);
  do {
    g_usleep(kScoutMicroseconds);
  } while (!isIdle(pool) && hasWaiters(pool));
}

// Each task has a reference, so none is left. This may be one of the pool's threads: no waiting.
void clearPool(Primitive& primitive) {
  auto& pool = recordOf<Pool>(primitive);
  g_thread_pool_free(pool.pool, FALSE, FALSE);
  g_hash_table_unref(pool.tasks);
  pool.keep.letGo();
}

bool always(Primitive&) { return true; }

}  // namespace

const Behaviour kThreadBehaviour = {
    threadAddress, [](Primitive& primitive) { g_thread_unref(recordOf<Thread>(primitive).thread); },
    always, nullptr, nullptr};

const Behaviour kPoolBehaviour = {[](Primitive& primitive) -> void* { return poolOf(primitive); },
                                  clearPool, always, scoutPool, nullptr};

PrimitiveRef startThread(const Name& name, const std::string& label, const Symbol& function,
                         const UserData& data, bool returnsPointer) {
  return openPrimitive(Kind::Thread, name, sizeof(Thread), [&](Primitive& primitive) {
    auto& thread = recordOf<Thread>(primitive);
    thread.setUp(function, data);
    thread.returnsPointer = returnsPointer;
    // The thread's own. If it ends at once, its release() waits for the registry's lock.
    retain(thread);
    GError* error = nullptr;
    thread.thread = g_thread_try_new(label.c_str(), runThread, &thread, &error);
    if (thread.thread != nullptr) return;
    thread.keep.letGo();
    throw noThread(error);
  });
}

PrimitiveRef ownThread() {
  return openPrimitive(Kind::Thread, std::nullopt, sizeof(Thread), [](Primitive& primitive) {
    recordOf<Thread>(primitive).thread = g_thread_ref(g_thread_self());
  });
}

std::optional<void*> joinThread(Primitive& primitive, const Patience& patience) {
  auto& thread = recordOf<Thread>(primitive);
  if (!waitFor(thread, Exclusive, patience, [&] { return thread.finished.load(); })) return {};
  return g_thread_join(g_thread_ref(thread.thread));
}

PrimitiveRef openPool(const Name& name, const Symbol& function, const UserData& userData,
                      gint maxThreads) {
  return openPrimitive(Kind::Pool, name, sizeof(Pool), [&](Primitive& primitive) {
    auto& pool = recordOf<Pool>(primitive);
    pool.setUp(function, userData);
    pool.tasks = g_hash_table_new_full(nullptr, nullptr, g_free, nullptr);
    // Only an exclusive pool can fail here.
    pool.pool = g_thread_pool_new(runTask, &pool, maxThreads, FALSE, nullptr);
  });
}

void pushTask(Primitive& primitive, const UserData& data) {
  auto& pool = recordOf<Pool>(primitive);
  auto* task = g_new(Task, 1);
  *task = {data.address, Keep::of(data.keepAlive)};
  retain(pool);
  {
    const MutexLock lock(pool.guard);
    g_hash_table_add(pool.tasks, task);
  }
  GError* error = nullptr;
  if (g_thread_pool_push(pool.pool, task, &error)) return;
  // GLib has queued the task all the same, and any thread that the pool has will come to it.
  const Failure failure = noThread(error);
  if (g_thread_pool_get_num_threads(pool.pool) > 0) return;
  throw invalidState(std::string("The task is queued, but the GThreadPool has no thread for it. ") +
                     failure.what());
}

bool drainPool(Primitive& primitive, const Patience& patience) {
  auto& pool = recordOf<Pool>(primitive);
  return waitFor(pool, Exclusive, patience, [&] { return isIdle(pool); });
}

void setMaxThreads(Primitive& primitive, gint maxThreads) {
  // If no further thread can be started, the tasks stay queued for the existing ones.
  g_thread_pool_set_max_threads(poolOf(primitive), maxThreads, nullptr);
}

GThreadPool* poolOf(Primitive& primitive) { return recordOf<Pool>(primitive).pool; }

void* functionOf(Primitive& primitive) { return recordOf<Runner>(primitive).function; }

}  // namespace core::threading
