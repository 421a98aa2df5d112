#include "binding/js_function.h"

#include "core/base/failure.h"

namespace binding {

JsFunction::JsFunction(Realm& realm, const Napi::Value& function, Hold hold)
    : realm_(realm), mailbox_(realm.environment.mailbox) {
  if (!function.IsFunction()) throw core::invalidValue("Expected a function, got another value.");
  reference_ = realm.environment.createReference(function, hold == Hold::Strong);
}

JsFunction::~JsFunction() {
  const auto forget = [realm = &realm_, reference = reference_] {
    realm->environment.deleteReference(reference);
  };
  if (mailbox_->isOwnThread()) {
    forget();
  } else {
    mailbox_->post(forget);
  }
}

napi_value JsFunction::call(size_t count, const napi_value* args) const {
  napi_env env = realm_.env;
  napi_value function = nullptr;
  napi_value result = nullptr;
  if (revoked_) return nullptr;
  check(env, napi_get_reference_value(env, reference_, &function));
  if (function == nullptr) return nullptr;
  check(env, napi_call_function(env, function, function, count, args, &result));
  return result;
}

}  // namespace binding
