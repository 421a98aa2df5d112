// A C function pointer that leads to a JavaScript function for as long as its scope lasts.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "binding/call/responder.h"

namespace binding {

// After its scope, a call gives C zero and JavaScript an error. After its thread, only zero.
class Callback : public core::Trampoline::Target {
 public:
  static std::shared_ptr<Callback> make(Realm& realm,
                                        const std::shared_ptr<const Signature>& signature,
                                        Scope scope, const Napi::Value& function);
  // A GDestroyNotify that ends the scope of all these.
  static void* destroyNotifyOf(std::vector<std::shared_ptr<Callback>> callbacks);

  Callback(Realm& realm, const std::shared_ptr<const Signature>& signature, Scope scope,
           const Napi::Value& function);

  void* address() const { return trampoline_->address(); }
  Scope scope() const { return scope_; }
  // Keeps `owner` until the scope ends. Not after C has got the address.
  void keep(std::shared_ptr<const void> owner) { kept_ = std::move(owner); }
  // Lets go of the function. Any thread may call it, any number of times.
  void end();

 private:
  void onCall(void* result, void** args) override;
  void refuseLateCall(void* result, void** args) const;

  const std::shared_ptr<const Signature> signature_;
  const Scope scope_;
  Realm& realm_;  // valid while the mailbox has its thread
  const std::shared_ptr<core::Mailbox> mailbox_;
  core::Trampoline* trampoline_ = nullptr;
  Loans loans_;

  std::mutex mutex_;
  std::shared_ptr<const Responder> responder_;  // null once the scope has ended
  std::shared_ptr<const void> kept_;
};

}  // namespace binding
