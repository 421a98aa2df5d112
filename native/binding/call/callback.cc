#include "binding/call/callback.h"

#include "core/value/received.h"

namespace binding {
namespace {

class DestroyNotify : public core::Trampoline::Target {
 public:
  explicit DestroyNotify(std::vector<std::shared_ptr<Callback>> callbacks)
      : callbacks_(std::move(callbacks)) {}

  core::Trampoline* trampoline = nullptr;

 private:
  void onCall(void*, void**) override {
    if (isCalled_.exchange(true)) return;
    for (const auto& callback : std::exchange(callbacks_, {})) callback->end();
    trampoline->giveBack();
  }

  std::vector<std::shared_ptr<Callback>> callbacks_;
  std::atomic<bool> isCalled_{false};
};

const char* adviceFor(Scope scope) {
  switch (scope) {
    case Scope::Call:
      return "after the function that it was passed to had returned. Declare its scope as 'async', "
             "'notified' or 'forever'";
    case Scope::Async:
      return "a second time, and scope 'async' allows one call. Declare its scope as 'notified' or "
             "'forever'";
    default:
      return "after its destroy notify. Check the signature";
  }
}

}  // namespace

Callback::Callback(Realm& realm, const std::shared_ptr<const Signature>& signature, Scope scope,
                   const Napi::Value& function)
    : signature_(signature),
      scope_(scope),
      realm_(realm),
      mailbox_(realm.environment.mailbox),
      loans_(scope == Scope::Call),
      responder_(std::make_shared<Responder>(realm, signature, function, false)) {}

std::shared_ptr<Callback> Callback::make(Realm& realm,
                                         const std::shared_ptr<const Signature>& signature,
                                         Scope scope, const Napi::Value& function) {
  auto callback = std::make_shared<Callback>(realm, signature, scope, function);
  callback->trampoline_ = &signature->trampolines->take(callback);
  return callback;
}

void* Callback::destroyNotifyOf(std::vector<std::shared_ptr<Callback>> callbacks) {
  const auto notify = std::make_shared<DestroyNotify>(std::move(callbacks));
  notify->trampoline = &core::Trampoline::Pool::ofDestroyNotifies().take(notify);
  return notify->trampoline->address();
}

void Callback::end() {
  std::unique_lock lock(mutex_);
  const auto responder = std::move(responder_);
  const auto kept = std::move(kept_);
  lock.unlock();
  if (!responder) return;
  loans_.clear();
  trampoline_->giveBack();
}

void Callback::onCall(void* result, void** args) {
  const bool isOnce = scope_ == Scope::Async;
  std::unique_lock lock(mutex_);
  const auto responder = isOnce ? std::move(responder_) : responder_;
  const auto kept = isOnce ? std::move(kept_) : nullptr;
  lock.unlock();
  if (G_UNLIKELY(!responder)) return refuseLateCall(result, args);

  bool hasLent = false;
  responder->respond(result, args, [&](core::Cell) {
    hasLent = true;
    return &loans_;
  });
  // Nothing says when C is done with what it was lent. And a result such as G_SOURCE_CONTINUE asks
  // for another call, which must not reach another function.
  const core::CType& type = *signature_->result.type;
  if (isOnce && !hasLent && core::isAllZero(static_cast<char*>(result), type.size))
    trampoline_->giveBack();
}

void Callback::refuseLateCall(void* result, void** args) const {
  Responder::decline(*signature_, result, args);
  const auto complain = [realm = &realm_,
                         message = signature_->subject + " was called " + adviceFor(scope_) + "."] {
    enterJs(*realm, [&] { throw core::invalidState(message); });
  };
  if (mailbox_->isOwnThread()) {
    complain();
  } else {
    mailbox_->post(complain);
  }
}

}  // namespace binding
