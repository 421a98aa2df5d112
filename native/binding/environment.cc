#include "binding/environment.h"

#include "binding/frame.h"
#include "binding/realm.h"

namespace binding {

void throwLastError(napi_env env) { throw Napi::Error::New(env); }

Environment* Environment::find(napi_env env) {
  void* existing = nullptr;
  napi_get_instance_data(env, &existing);
  return static_cast<Environment*>(existing);
}

Environment& Environment::of(Napi::Env env, const Napi::Object& asyncResource) {
  if (Environment* existing = find(env)) return *existing;

  auto* environment = new Environment(env, asyncResource);
  check(env, napi_set_instance_data(env, environment, nullptr, nullptr));
  // Hooks run last in, first out, so this one runs while the bells and all references are valid.
  check(env, napi_add_env_cleanup_hook(
                 env, [](void* data) { delete static_cast<Environment*>(data); }, environment));
  return *environment;
}

Environment::Environment(Napi::Env jsEnv, const Napi::Object& asyncResource) : env(jsEnv) {
  const Napi::String name = Napi::String::New(env, "gobject-host");
  const auto onWake = [](napi_env liveEnv, napi_value, void* self, void*) {
    if (liveEnv != nullptr) static_cast<Environment*>(self)->deliverTasks();
  };
  for (napi_threadsafe_function& wakeHandle : wakeHandles_) {
    check(env, napi_create_threadsafe_function(env, nullptr, asyncResource, name, 0, 1, nullptr,
                                               nullptr, this, onWake, &wakeHandle));
    check(env, napi_unref_threadsafe_function(env, wakeHandle));
  }
  mailbox = std::make_shared<core::Mailbox>([this] {
    napi_call_threadsafe_function(wakeHandles_[wakeCount_++ % wakeHandles_.size()], nullptr,
                                  napi_tsfn_nonblocking);
  });
}

Environment::~Environment() {
  closing_ = true;
  mailbox->disown();
  mailbox->close();
  thread.nativeCall = 0;
  for (const auto& realm : realms_) realm->clear();
  for (napi_ref reference : references_) napi_delete_reference(env, reference);
  for (napi_threadsafe_function wakeHandle : wakeHandles_) {
    napi_release_threadsafe_function(wakeHandle, napi_tsfn_abort);
  }
}

Realm& Environment::addRealm(const Napi::Object& hooks) {
  return *realms_.emplace_back(std::make_unique<Realm>(*this, hooks));
}

void Environment::deliverTasks() {
  if (realms_.empty()) return;
  mailbox->deliver([this](const core::Mailbox::Task& task) { runTask(firstRealm(), task); });
}

void Environment::hold() {
  if (holds_++ == 0 && !closing_) napi_ref_threadsafe_function(env, wakeHandles_[0]);
}

void Environment::releaseHold() {
  if (holds_ > 0 && --holds_ == 0 && !closing_)
    napi_unref_threadsafe_function(env, wakeHandles_[0]);
}

// Node-API has no such query, but every call that could run JavaScript makes the test first.
bool Environment::canRunJs() const {
  napi_value undefined = nullptr;
  bool equal = false;
  return !closing_ && napi_get_undefined(env, &undefined) == napi_ok &&
         napi_strict_equals(env, undefined, undefined, &equal) == napi_ok;
}

napi_ref Environment::createReference(napi_value value, bool strong) {
  napi_ref reference = nullptr;
  check(env, napi_create_reference(env, value, strong ? 1 : 0, &reference));
  references_.insert(reference);
  return reference;
}

void Environment::deleteReference(napi_ref reference) {
  if (references_.erase(reference) != 0) napi_delete_reference(env, reference);
}

}  // namespace binding
