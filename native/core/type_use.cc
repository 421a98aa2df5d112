#include "core/type_use.h"

#include "core/loader_api.h"

namespace core {

ModuleUse::ModuleUse(GTypeModule* module, GType type, GType interface) : module_(module) {
  callLoader(&LoaderApi::useModule, module, type, interface);
  g_object_ref(module_);
}

ModuleUse::ModuleUse(ModuleUse&& other) noexcept : module_(std::exchange(other.module_, nullptr)) {}

ModuleUse::~ModuleUse() {
  if (module_ == nullptr) return;
  loader().unuseModule(module_);
  g_object_unref(module_);
}

TypeUse::TypeUse(GType type) {
  // GLib never lets go of a class, nor of the modules that it needed.
  for (GType ancestor = type; ancestor != G_TYPE_INVALID; ancestor = g_type_parent(ancestor)) {
    if (G_TYPE_IS_CLASSED(ancestor) && g_type_class_peek(ancestor) != nullptr) break;
    add(g_type_get_plugin(ancestor), ancestor, G_TYPE_INVALID);
    if (!G_TYPE_IS_INSTANTIATABLE(ancestor)) continue;

    guint count = 0;
    const Owned<GType> interfaces(g_type_interfaces(ancestor, &count));
    for (guint index = 0; index < count; index++) {
      const GType interface = interfaces.get()[index];
      add(g_type_get_plugin(interface), interface, G_TYPE_INVALID);
      add(g_type_interface_get_plugin(ancestor, interface), ancestor, interface);
    }
  }
  callLoader(&LoaderApi::checkType, type);
}

// Another kind of GTypePlugin has no way to fail.
void TypeUse::add(GTypePlugin* plugin, GType type, GType interface) {
  if (plugin != nullptr && G_IS_TYPE_MODULE(plugin)) {
    uses_.emplace_back(G_TYPE_MODULE(plugin), type, interface);
  }
}

}  // namespace core
