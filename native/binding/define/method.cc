#include "binding/define/method.h"

namespace binding {
namespace {

Loans* loansOf(GObject* object) {
  static const GQuark key = g_quark_from_string(
      ("gobject-host/loans@" + std::to_string(reinterpret_cast<guintptr>(&key))).c_str());
  if (g_object_get_qdata(object, key) == nullptr) {
    auto* made = new Loans;
    const GDestroyNotify destroy = [](gpointer it) { delete static_cast<Loans*>(it); };
    if (!g_object_replace_qdata(object, key, nullptr, made, destroy, nullptr)) delete made;
  }
  return static_cast<Loans*>(g_object_get_qdata(object, key));
}

}  // namespace

Method::Method(Realm& realm, std::shared_ptr<const Signature> signature,
               const Napi::Value& function, bool waits)
    : Provider{},
      signature_(std::move(signature)),
      responder_(std::make_shared<Responder>(realm, signature_, function, waits)),
      isAlive_(realm.state<Liveness>().flag()) {
  const std::vector<Parameter>& parameters = signature_->parameters;
  if (parameters.empty() || parameters[0].type->type.kind != core::Kind::Object) {
    throw core::invalidValue("The first parameter of a method must be its instance.");
  }
  call = [](Provider* self, void* result, void** args) -> gboolean {
    auto* instance = *static_cast<GObject**>(args[0]);
    // An instance that kept itself would never be freed.
    return static_cast<Method*>(self)->responder_->respond(
        result, args, [instance](core::Cell value) {
          return value.pointer == instance ? nullptr : loansOf(instance);
        });
  };
  decline = [](Provider* self, void* result, void** args) {
    Responder::decline(static_cast<Method*>(self)->signature(), result, args);
  };
  isAlive = [](Provider* self) -> gboolean { return *static_cast<Method*>(self)->isAlive_; };
  thread = &realm.environment.thread;
}

}  // namespace binding
