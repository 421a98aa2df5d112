// The addon exports one function. Everything else hangs off the realm that it makes.
#include <napi.h>

#include "binding/registers.h"
#include "binding/resource.h"
#include "binding/section.h"
#include "core/loader/glib_types.h"
#include "core/loader/loader_api.h"
#include "platform/start.h"

namespace binding {
namespace {

Napi::Value loadSection(const Call& call) {
  return Section::load(call.realm, stringFromJs(call[0]));
}

Napi::Value dispose(const Call& call) {
  disposeResource(call[0]);
  return {};
}

Napi::Value isHeld(const Call& call) {
  return Napi::Boolean::New(call.env, call.realm.environment.isHeld());
}

Napi::Value closeMailbox(const Call& call) {
  call.realm.environment.isExiting = true;
  call.realm.environment.mailbox->close();
  return {};
}

// There is no realm yet to make the error.
void linkGLib(const Napi::Object& hooks) {
  try {
    platform::linkGLib();
  } catch (const std::runtime_error& error) {
    const Napi::Env env = hooks.Env();
    const Napi::Value code = Napi::String::New(env, "ERR_PLUGIN_DEPENDENCY");
    const auto makeError = hooks.Get("makeError").As<Napi::Function>();
    throw Napi::Error(env, makeError.Call({code, Napi::String::New(env, error.what())}));
  }
}

// createRealm(hooks, asyncResource)
Napi::Value createRealm(const Napi::CallbackInfo& info) {
  if (!info[0].IsObject() || !info[1].IsObject()) {
    throw Napi::TypeError::New(info.Env(), "Require 'gobject-host', not its addon.");
  }
  linkGLib(info[0].As<Napi::Object>());
  core::registerGLibTypes();
  core::startLoader();
  Environment& environment = Environment::of(info.Env(), info[1].As<Napi::Object>());
  Realm& realm = environment.addRealm(info[0].As<Napi::Object>());
  Exports exports(realm, Napi::Object::New(info.Env()));
  exports.add<loadSection>("section");
  exports.add<dispose>("dispose");
  exports.add<isHeld>("isHeld");
  exports.add<closeMailbox>("closeMailbox");
  exports.object.Set("registers", realm.state<Registers>().array(info.Env()));
  exports.object.Set("isFirst", &realm == &environment.firstRealm());
  return exports.object;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  exports.Set("createRealm", Napi::Function::New<createRealm>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(gobject_host, initialize)

}  // namespace binding
