// A function of a definition as this thread provides it: a virtual function, an accessor, a class
// handler or `init`.
#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "binding/signature.h"
#include "core/define/route.h"

namespace binding {

// Tells any thread whether this realm's thread still runs JavaScript.
class Liveness {
 public:
  explicit Liveness(Realm&) {}
  ~Liveness() { *flag_ = false; }

  std::shared_ptr<const std::atomic<bool>> flag() const { return flag_; }

 private:
  const std::shared_ptr<std::atomic<bool>> flag_ = std::make_shared<std::atomic<bool>>(true);
};

// Unlike a Callback, it has out parameters and errors, and C waits for it even without a result.
class Method : public core::define::Provider {
 public:
  // `function` takes the wire values of the inputs, the instance first. It returns `undefined` for
  // no answer, or [error or null, result, ...outs].
  Method(Realm& realm, std::shared_ptr<const Signature> signature, const Napi::Value& function,
         bool waits);

  const Signature& signature() const { return *signature_; }

 private:
  struct Exchange {
    std::vector<core::Argument> inputs;
    std::vector<Marshalled> outputs;  // the result and the outs, or nothing
    core::Argument error;
  };

  bool invoke(void* result, void** args) const;
  Exchange receive(void** args) const;
  void run(Exchange& exchange) const noexcept;
  // Null if the thread could not be reached, or is not waited for.
  std::shared_ptr<Exchange> runFromAfar(Exchange exchange) const;
  void answer(Exchange* exchange, void* result, void** args) const;
  core::Cell handOver(GObject* instance, size_t output, const Parameter& parameter,
                      Marshalled value) const;

  const std::shared_ptr<const Signature> signature_;
  const JsFunction function_;
  const std::shared_ptr<const std::atomic<bool>> isAlive_;
  const bool waits_;
};

}  // namespace binding
