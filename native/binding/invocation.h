// One call of a C function: converted on the JavaScript thread, run on any, and read back.
#pragma once

#include <memory>
#include <vector>

#include "binding/callback.h"
#include "core/base/symbol.h"

namespace binding {

class Invocation {
 public:
  // `args` has a wire value for each parameter that is not an out parameter.
  Invocation(Realm& realm, std::shared_ptr<const Signature> signature,
             std::shared_ptr<const core::Symbol> symbol, const napi_value* args);

  // Cuts every tie to the JavaScript thread, which may end before the call does.
  void detach();
  void run();
  // The typed arrays that C uses in place, unless detached.
  const std::vector<napi_value>& arrays() const { return arrays_; }
  // The result's wire value, or [result, outs..., buffers...] if there are out parameters or copied
  // buffers, of which those that C has not changed are null. Throws the function's GError.
  Napi::Value finish(Realm& realm);

 private:
  struct Slot {
    Marshalled value;
    core::Cell passed{};
    core::Cell out{};
    core::OwnedValue outValue;
    core::Argument received;
    size_t bufferSize = 0;
    std::vector<guint8> bufferCopy;
    std::vector<guint8> bufferBefore;
    std::unique_ptr<Callback> callback;
  };

  void prepare(Realm& realm, const Parameter& parameter, Slot& slot, const Napi::Value& wire);

  // First, so that the library outlives every value whose destructor may lie in it.
  const std::shared_ptr<const core::Symbol> symbol_;
  const std::shared_ptr<const Signature> signature_;
  std::vector<Slot> slots_;
  std::vector<napi_value> arrays_;
  core::Argument result_;
  core::OwnedError error_;
  bool detached_ = false;
};

}  // namespace binding
