// Makes JavaScript functions out of a symbol and a signature.
#include <algorithm>
#include <array>

#include "binding/fast_call.h"
#include "binding/invocation.h"
#include "binding/job.h"
#include "binding/resource.h"

namespace binding {
namespace {

struct BoundFunction {
  Realm& realm;
  std::shared_ptr<const Signature> signature;
  // JavaScript's resource owns it, so that disposing of that lets the library go.
  std::weak_ptr<const core::Symbol> symbol;
  size_t arity;
  std::optional<FastCall> quick;

  std::shared_ptr<const core::Symbol> liveSymbol() const {
    auto live = symbol.lock();
    if (G_UNLIKELY(!live)) refuseDisposed();
    live->checkUsable();
    return live;
  }

  [[noreturn, gnu::noinline]] void refuseDisposed() const {
    throw core::invalidState(signature->asCallee.subject +
                             " has been disposed of. Call func() again.");
  }
};

// (wire...)
napi_value callNow(const BoundFunction& function, const napi_value* args) {
  Frame& frame = *function.realm.environment.frame;
  Invocation invocation(function.realm, function.signature, function.liveSymbol(), args);
  if (!invocation.arrays().empty()) frame.lendToC(&invocation.arrays());
  const core::ScopeExit endLoan([&] { frame.lendToC(nullptr); });
  invocation.run();
  return invocation.finish(function.realm);
}

// Nothing: see register_call.h.
napi_value callQuickly(const BoundFunction& function, const napi_value*) {
  // Letting go of the symbol can close its library, which can call JavaScript, so that comes first.
  const core::Cell result = (*function.quick)(function.liveSymbol()->address);
  function.quick->deliver(result);
  return nullptr;
}

// (settle, wire...)
napi_value callOnPool(const BoundFunction& function, const napi_value* args) {
  Realm& realm = function.realm;
  auto invocation =
      std::make_shared<Invocation>(realm, function.signature, function.liveSymbol(), args + 1);
  invocation->detach();
  startJob(realm, {realm.env, args[0]}, [invocation = std::move(invocation)]() -> Outcome {
    invocation->run();
    return [invocation](Realm& target) { return invocation->finish(target); };
  });
  return nullptr;
}

template <napi_value (*Body)(const BoundFunction&, const napi_value*)>
Napi::Value makeFunction(const BoundFunction& bound) {
  const napi_callback callback = [](napi_env env, napi_callback_info info) {
    void* data = nullptr;
    napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
    const auto& function = *static_cast<BoundFunction*>(data);
    std::array<napi_value, kMaxParameters + 1> args;
    size_t count = function.arity + 1;
    if (Body != callQuickly) napi_get_cb_info(env, info, &count, args.data(), nullptr, nullptr);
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

// bind(symbol, signature)
Napi::Value bind(const Call& call) {
  const auto symbol = resourceFromJs<core::Symbol>(call[0]);
  const auto signature = Signature::fromJs(call.realm, call[1]);
  const size_t arity = std::count_if(signature->parameters.begin(), signature->parameters.end(),
                                     [](const Parameter& each) { return each.role != Role::Out; });
  const BoundFunction bound{call.realm, signature, symbol, arity,
                            FastCall::plan(call.realm, *signature)};
  Napi::Object functions = Napi::Object::New(call.env);
  const bool usesRegisters = bound.quick.has_value();
  functions["usesRegisters"] = usesRegisters;
  functions["now"] =
      usesRegisters ? makeFunction<callQuickly>(bound) : makeFunction<callNow>(bound);
  functions["onPool"] = makeFunction<callOnPool>(bound);
  return functions;
}

const Section section("function", [](Exports& exports) { exports.add<bind>("bind"); });

}  // namespace
}  // namespace binding
