#pragma once

#include <napi.h>

#include <memory>

#include "binding/realm.h"

namespace binding {

// A JavaScript function that any thread may own, by shared_ptr, even beyond the life of the
// function's thread. Only that thread may call it or use realm(); others send it a task.
class JsFunction {
 public:
  // A weak function lives only while JavaScript holds it, so it cannot close a cycle through C.
  enum class Hold { Strong, Weak };

  JsFunction(Realm& realm, const Napi::Value& function, Hold hold = Hold::Strong);
  JsFunction(const JsFunction&) = delete;
  JsFunction& operator=(const JsFunction&) = delete;
  ~JsFunction();

  core::Mailbox& mailbox() const { return *mailbox_; }
  Realm& realm() const { return realm_; }

  // The function's result, or null if it is revoked or collected. Use inside enterJs().
  napi_value call(size_t count, const napi_value* args) const;
  // Tasks that are already on their way will no longer call it.
  void revoke() { revoked_ = true; }

 private:
  Realm& realm_;
  const std::shared_ptr<core::Mailbox> mailbox_;
  napi_ref reference_;
  bool revoked_ = false;
};

}  // namespace binding
