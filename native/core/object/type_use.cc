#include "core/object/type_use.h"

#include "core/define/script_plugin.h"
#include "core/loader/loader_api.h"

namespace core {
namespace {

std::shared_ptr<void> takeUse(GTypeModule* module, GType type, GType interface) {
  if (auto* script = define::ScriptPlugin::of(module)) return script->use(type, interface);
  callLoader(&LoaderApi::useModule, module, type, interface);
  return {g_object_ref(module), [](GTypeModule* used) {
            loader().unuseModule(used);
            g_object_unref(used);
          }};
}

}  // namespace

ModuleUse::ModuleUse(GTypeModule* module, GType type, GType interface)
    : use_(takeUse(module, type, interface)) {}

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

// A GTypePlugin of C's that is no module has no way to fail.
void TypeUse::add(GTypePlugin* plugin, GType type, GType interface) {
  if (G_IS_TYPE_MODULE(plugin)) {
    uses_.push_back(takeUse(G_TYPE_MODULE(plugin), type, interface));
  } else if (auto* script = define::ScriptPlugin::of(plugin)) {
    uses_.push_back(script->use(type, interface));
  }
}

}  // namespace core
