#include "core/type_use.h"

#include <string>

#include "core/failure.h"

namespace core {

TypeUse::TypeUse(GType type) {
  for (GType ancestor = type; ancestor != G_TYPE_INVALID; ancestor = g_type_parent(ancestor)) {
    GTypePlugin* plugin = g_type_get_plugin(ancestor);
    if (plugin == nullptr || !G_IS_TYPE_MODULE(plugin)) continue;
    if (!g_type_module_use(G_TYPE_MODULE(plugin))) {
      for (GTypeModule* module : modules_) g_type_module_unuse(module);
      throw Failure("ERR_PLUGIN_INIT",
                    std::string("The module of ") + g_type_name(ancestor) + " failed to load.");
    }
    modules_.push_back(G_TYPE_MODULE(plugin));
  }
}

TypeUse::~TypeUse() {
  for (GTypeModule* module : modules_) g_type_module_unuse(module);
}

}  // namespace core
