// Makes JavaScript functions out of a symbol and a signature.
#include <algorithm>
#include <array>

#include "binding/call/call_target.h"
#include "binding/call/closures.h"
#include "binding/call/fast_call.h"
#include "binding/call/invocation.h"
#include "binding/job.h"
#include "binding/resource.h"
#include "platform/linker.h"

namespace binding {
namespace {

struct BoundFunction {
  Realm& realm;
  Registers& registers;
  std::shared_ptr<const Signature> signature;
  std::shared_ptr<CallTarget> target;
  void* userData;
  std::optional<FastCall> quick;
};

// JavaScript holds this as a resource, so that disposing of that lets the library go.
class Lease {
 public:
  explicit Lease(std::shared_ptr<CallTarget> target) : target_(std::move(target)) {}
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease() { target_->dispose(); }

 private:
  std::shared_ptr<CallTarget> target_;
};

// A call that does not depend on the JavaScript thread, which may end first.
struct DetachedCall {
  static std::shared_ptr<DetachedCall> prepare(const BoundFunction& function,
                                               const napi_value* args) {
    auto call = std::make_shared<DetachedCall>(function);
    call->invocation.prepare(function.realm, function.registers, args, Writer::Mode::Detached,
                             function.userData);
    if (function.signature->keepsArguments) call->invocation.keepUntilCalledBack(call);
    return call;
  }

  explicit DetachedCall(const BoundFunction& function)
      : symbol(function.target->share()),
        signature(function.signature),
        invocation(*signature, symbol->address) {}

  // First, so that the library outlives every value whose destructor may lie in it.
  const std::shared_ptr<const core::Symbol> symbol;
  const std::shared_ptr<const Signature> signature;
  Invocation invocation;
};

napi_value callInPlace(const BoundFunction& function, const napi_value* args,
                       Invocation::Numbers& numbers) {
  Realm& realm = function.realm;
  const CallTarget::Use use(*function.target);
  Invocation invocation(*function.signature, use.address());
  invocation.prepare(realm, function.registers, args, Writer::Mode::InPlace, function.userData);
  Frame& frame = *realm.environment.frame;
  if (!invocation.lentArrays().empty()) frame.lendToC(&invocation.lentArrays());
  const core::ScopeExit endLoan([&] { frame.lendToC(nullptr); });
  invocation.run();
  return invocation.finish(realm, numbers);
}

napi_value callAndKeep(const BoundFunction& function, const napi_value* args,
                       Invocation::Numbers& numbers) {
  const auto call = DetachedCall::prepare(function, args);
  call->invocation.run();
  return call->invocation.finish(function.realm, numbers);
}

// (wire...). Freeing the arguments can call JavaScript, so the registers are written after that.
napi_value callNow(const BoundFunction& function, const napi_value* args) {
  const Signature& signature = *function.signature;
  Invocation::Numbers numbers;
  napi_value wire = G_UNLIKELY(signature.keepsArguments) ? callAndKeep(function, args, numbers)
                                                         : callInPlace(function, args, numbers);
  if (signature.outputCount > signature.wireOutputCount)
    function.registers.writeResults(numbers.data(), signature.outputCount);
  return wire;
}

// Nothing: see fast_call.h.
napi_value callQuickly(const BoundFunction& function, const napi_value*) {
  // Letting go of the symbol can close its library, which can call JavaScript, so that comes first.
  const core::Cell result = (*function.quick)(CallTarget::Use(*function.target).address());
  function.quick->deliver(result);
  return nullptr;
}

// (settle, wire...)
napi_value callOnPool(const BoundFunction& function, const napi_value* args) {
  Realm& realm = function.realm;
  startJob(realm, {realm.env, args[0]},
           [call = DetachedCall::prepare(function, args + 1)]() -> Outcome {
             call->invocation.run();
             call->invocation.ownResults();
             return [call](Realm& target) { return call->invocation.finishDetached(target); };
           });
  return nullptr;
}

template <napi_value (*Body)(const BoundFunction&, const napi_value*)>
Napi::Value makeFunction(const BoundFunction& bound) {
  const napi_callback callback = [](napi_env env, napi_callback_info info) {
    // Most functions have few arguments, which can be fetched along with the data.
    constexpr size_t kFew = Body == callQuickly ? 0 : 2;
    std::array<napi_value, kMaxParameters + 1> args;
    size_t count = kFew;
    void* data = nullptr;
    napi_get_cb_info(env, info, kFew == 0 ? nullptr : &count, kFew == 0 ? nullptr : args.data(),
                     nullptr, &data);
    const auto& function = *static_cast<BoundFunction*>(data);
    count = kFew == 0 ? 0 : function.signature->wireInputCount + (Body == callOnPool ? 1 : 0);
    if (count > kFew) napi_get_cb_info(env, info, &count, args.data(), nullptr, nullptr);
    return runCall(function.realm, [&] { return Body(function, args.data()); });
  };
  const napi_finalize finalize = [](napi_env, void* data, void*) {
    delete static_cast<BoundFunction*>(data);
  };
  const Napi::Env env = bound.realm.env;
  auto data = std::make_unique<BoundFunction>(bound);
  napi_value function = nullptr;
  check(env, napi_create_function(env, nullptr, 0, callback, data.get(), &function));
  check(env, napi_add_finalizer(env, function, data.get(), finalize, nullptr, nullptr));
  static_cast<void>(data.release());
  return {env, function};
}

// bind(symbol, signature, userData)
Napi::Value bind(const Call& call) {
  const auto signature = Signature::fromJs(call.realm, call[1]);
  const BoundFunction bound{
      call.realm,
      call.realm.state<Registers>(),
      signature,
      std::make_shared<CallTarget>(resourceFromJs<core::Symbol>(call[0]), signature->subject),
      borrowedPointerFromJs(call.realm, call[2]).address,
      FastCall::plan(call.realm, *signature)};
  Napi::Object functions = Napi::Object::New(call.env);
  functions["now"] = bound.quick ? makeFunction<callQuickly>(bound) : makeFunction<callNow>(bound);
  functions["onPool"] = makeFunction<callOnPool>(bound);
  functions["lease"] = resourceToJs(call.env, std::make_shared<Lease>(bound.target));
  return functions;
}

// symbolAt(address)
Napi::Value symbolAt(const Call& call) {
  auto symbol = std::make_shared<core::Symbol>();
  symbol->address = borrowedPointerFromJs(call.realm, call[0]).address;
  return resourceToJs(call.env, std::move(symbol));
}

// libraryPath(symbol)
Napi::Value libraryPath(const Call& call) {
  const auto library = platform::libraryAt(resourceFromJs<core::Symbol>(call[0])->address);
  return Napi::String::New(call.env, library ? library->sourcePath() : "");
}

const Section section("function", [](Exports& exports) {
  exports.add<bind>("bind");
  exports.add<libraryPath>("libraryPath");
  exports.add<makeClosure, 1>("makeClosure");
  exports.add<symbolAt>("symbolAt");
});

}  // namespace
}  // namespace binding
