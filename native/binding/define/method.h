// A function of a definition as this thread provides it: a virtual function, an accessor, a class
// handler or `init`.
#pragma once

#include <atomic>
#include <memory>

#include "binding/call/responder.h"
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

// Unlike a Callback, it never ends, and its instance keeps what C borrows from it.
class Method : public core::define::Provider {
 public:
  // The signature's first parameter is the instance. See Responder for `function` and `waits`.
  Method(Realm& realm, std::shared_ptr<const Signature> signature, const Napi::Value& function,
         bool waits);

  const Signature& signature() const { return *signature_; }

 private:
  const std::shared_ptr<const Signature> signature_;
  const std::shared_ptr<const Responder> responder_;
  const std::shared_ptr<const std::atomic<bool>> isAlive_;
};

}  // namespace binding
