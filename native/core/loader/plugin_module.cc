// The GTypeModule subclass of our plugins. It replaces the GTypePlugin methods of its parent, which
// count uses without a lock and end the process when a load fails.
#include "core/base/thread_state.h"
#include "core/loader/plugin.h"

namespace core {
namespace {

struct PluginModule {
  GTypeModule parent;
  Plugin* plugin;
};

GTypePluginClass* inherited = nullptr;

// JavaScript can make an instance by the type's name, and that has no plugin.
Plugin* pluginOf(gpointer module) { return static_cast<PluginModule*>(module)->plugin; }

// GLib cannot be told "no", so it gets a type that does nothing, and the caller gets the error.
bool isLost(GTypePlugin* module, GType type, GType interface) {
  Plugin* plugin = pluginOf(module);
  const auto failure =
      plugin != nullptr ? plugin->awaitRegistration(type, interface) : std::nullopt;
  if (!failure) return false;
  ThreadState::current().reportFault(*failure);
  const StateLock lock = lockState();
  spoilType(type, {failure->code(), std::string("The type '") + g_type_name(type) +
                                        "' cannot be used until the process restarts, because C "
                                        "code needed it when its plugin could not provide it. " +
                                        failure->what()});
  return true;
}

void completeTypeInfo(GTypePlugin* module, GType type, GTypeInfo* info, GTypeValueTable* values) {
  if (!isLost(module, type, G_TYPE_INVALID)) {
    return inherited->complete_type_info(module, type, info, values);
  }
  static const GEnumValue noValues[] = {{0, "NONE", "none"}, {}};
  static const GFlagsValue noFlags[] = {{}};
  if (G_TYPE_IS_ENUM(type)) return g_enum_complete_type_info(type, info, noValues);
  if (G_TYPE_IS_FLAGS(type)) return g_flags_complete_type_info(type, info, noFlags);
  const StateLock lock = lockState();
  const Claim& claim = *findClaim(g_type_name(type));
  info->class_size = claim.classSize;
  info->instance_size = claim.instanceSize;
}

void initializeInterface(gpointer vtable, gpointer) {
  inherited = static_cast<GTypePluginClass*>(g_type_interface_peek_parent(vtable));
  auto& methods = *static_cast<GTypePluginClass*>(vtable);
  methods.use_plugin = [](GTypePlugin* module) {
    if (Plugin* plugin = pluginOf(module)) plugin->useForGLib();
  };
  methods.unuse_plugin = [](GTypePlugin* module) {
    if (Plugin* plugin = pluginOf(module)) plugin->unuseModule();
  };
  methods.complete_type_info = completeTypeInfo;
  methods.complete_interface_info = [](GTypePlugin* module, GType type, GType interface,
                                       GInterfaceInfo* info) {
    if (isLost(module, type, interface)) return;
    inherited->complete_interface_info(module, type, interface, info);
  };
}

void initializeClass(gpointer klass, gpointer) {
  auto& methods = *static_cast<GTypeModuleClass*>(klass);
  methods.load = [](GTypeModule* module) -> gboolean {
    return pluginOf(module) != nullptr && pluginOf(module)->loadForGLib();
  };
  methods.unload = [](GTypeModule* module) {
    if (Plugin* plugin = pluginOf(module)) plugin->unloadForGLib();
  };
}

std::atomic<GType> registeredType{G_TYPE_INVALID};

}  // namespace

// Adding the interface takes GLib's class lock. That is safe under the guard of a static variable
// only because the first caller comes before any of our modules exists for GLib to ask about.
GType pluginModuleType() {
  static const GType type = [] {
    const GType made = g_type_register_static_simple(
        G_TYPE_TYPE_MODULE, "GObjectHostModule", sizeof(GTypeModuleClass), initializeClass,
        sizeof(PluginModule), nullptr, G_TYPE_FLAG_FINAL);
    const GInterfaceInfo info = {initializeInterface, nullptr, nullptr};
    g_type_add_interface_static(made, G_TYPE_TYPE_PLUGIN, &info);
    registeredType = made;
    return made;
  }();
  return type;
}

GTypeModule* newPluginModule(Plugin& plugin, const std::string& name) {
  auto* module = static_cast<PluginModule*>(g_object_new(pluginModuleType(), nullptr));
  module->plugin = &plugin;
  g_type_module_set_name(&module->parent, name.c_str());
  return &module->parent;
}

Plugin* Plugin::of(GTypeModule* module) {
  return G_OBJECT_TYPE(module) == registeredType ? pluginOf(module) : nullptr;
}

}  // namespace core
