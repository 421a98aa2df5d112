#include "binding/frame.h"

#include "core/base/foreign_exception.h"

namespace binding {
namespace {

// Reading what was thrown can itself fail, if the worker is being terminated.
napi_value valueOf(const Napi::Error& error) noexcept {
  try {
    return error.Value();
  } catch (const Napi::Error&) {
    return nullptr;
  }
}

napi_value toError(Realm& realm, const core::Failure& failure) noexcept {
  try {
    return realm.callHook(hooks::kMakeError, {Napi::String::New(realm.env, failure.code()),
                                              Napi::String::New(realm.env, failure.what())});
  } catch (const Napi::Error& error) {
    return valueOf(error);  // a stack overflow, or the worker is being terminated
  }
}

}  // namespace

// A native call may make a source ready without waking the context: in a C program, the loop
// prepares its sources again after any code on its thread. One wake-up covers all calls until the
// event loop next turns.
void Frame::wakeMainContext() {
  thread_.mustWakeMainContext = FALSE;
  g_main_context_wakeup(nullptr);
}

void Frame::markLentArrays() {
  for (napi_value array : *lent_) realm_.callHook(hooks::kKeepInPlace, {array});
  lent_ = nullptr;
}

void Frame::parkCurrentException(Realm& origin) noexcept {
  if (!realm_.environment.canRunJs()) {
    bool pending = false;
    napi_value thrown = nullptr;
    if (napi_is_exception_pending(realm_.env, &pending) != napi_ok || !pending) return;
    napi_get_and_clear_last_exception(realm_.env, &thrown);
    return park(thrown);
  }
  try {
    throw;
  } catch (const Napi::Error& error) {
    park(valueOf(error));
  } catch (...) {
    park(toError(origin, core::explainCurrentException()));
  }
}

// Failures are ignored here and below: they mean that the worker is being terminated.
void Frame::park(napi_value error) noexcept {
  napi_env env = realm_.env;
  napi_value list = nullptr;
  if (errors_ == nullptr) {
    if (napi_create_array(env, &list) != napi_ok) return;
    napi_create_reference(env, list, 1, &errors_);
  }
  uint32_t length = 0;
  napi_get_reference_value(env, errors_, &list);
  napi_get_array_length(env, list, &length);
  napi_set_element(env, list, length, error);
}

napi_value Frame::takeError() noexcept {
  if (!hasErrors()) return nullptr;
  const std::vector<core::Failure> faults = thread_.takeFaults(outer_ != nullptr ? call_ : 0);
  if (realm_.environment.canRunJs()) {
    for (const core::Failure& fault : faults) park(toError(realm_, fault));
  }
  if (errors_ == nullptr) return nullptr;

  napi_env env = realm_.env;
  napi_value list = nullptr;
  napi_value error = nullptr;
  uint32_t length = 0;
  napi_get_reference_value(env, errors_, &list);
  napi_delete_reference(env, std::exchange(errors_, nullptr));
  if (napi_get_array_length(env, list, &length) != napi_ok) return nullptr;
  napi_get_element(env, list, 0, &error);
  try {
    return length > 1 ? realm_.callHook(hooks::kCombineErrors, {list}) : error;
  } catch (const Napi::Error&) {
    return error;
  }
}

napi_value Frame::returnSlowly(napi_value result) noexcept {
  // Emissions that this call queued must arrive even if the script has nothing else left to do.
  if (outer_ == nullptr && thread_.queuedDuringCall >= call_) {
    Environment& environment = realm_.environment;
    environment.hold();
    environment.mailbox->post([&environment] { environment.releaseHold(); });
  }
  napi_value error = takeError();
  if (error == nullptr) return result;
  napi_throw(realm_.env, error);
  return nullptr;
}

void Frame::reportUncaught() noexcept {
  if (napi_value error = takeError()) napi_fatal_exception(realm_.env, error);
}

void runForeignTask(Realm& realm, const std::function<void()>& body) noexcept {
  if (!realm.environment.canRunJs()) return;
  const HandleScope handles(realm.env);
  napi_value resource = nullptr;
  napi_value name = nullptr;
  napi_create_object(realm.env, &resource);
  napi_create_string_latin1(realm.env, "gobject-host", NAPI_AUTO_LENGTH, &name);
  // A context for each task, since Deno aborts when one is destroyed in a clean-up hook.
  napi_async_context context = nullptr;
  napi_callback_scope scope = nullptr;
  if (napi_async_init(realm.env, resource, name, &context) == napi_ok) {
    napi_open_callback_scope(realm.env, resource, context, &scope);
  }
  runTask(realm, body);
  if (scope != nullptr) napi_close_callback_scope(realm.env, scope);
  if (context != nullptr) napi_async_destroy(realm.env, context);
}

}  // namespace binding
