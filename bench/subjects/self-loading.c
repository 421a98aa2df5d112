/* The peers cannot load a plugin, so this library does it for them as soon as it is mapped. */
#include <glib-object.h>

void plugin_init(GTypeModule* module);

typedef GTypeModule Loader;
typedef GTypeModuleClass LoaderClass;
G_DEFINE_TYPE(Loader, loader, G_TYPE_TYPE_MODULE)

static gboolean load(GTypeModule* module) {
  plugin_init(module);
  return TRUE;
}

static void loader_init(Loader* self) {}
static void loader_class_init(LoaderClass* klass) { klass->load = load; }

__attribute__((constructor)) static void start(void) {
  g_type_module_use(g_object_new(loader_get_type(), NULL));
}
