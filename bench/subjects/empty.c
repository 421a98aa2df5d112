/* Each copy of this file registers one type under a name of its own. */
#include <glib-object.h>
#include <gmodule.h>

G_MODULE_EXPORT void plugin_init(GTypeModule* module) {
  const GTypeInfo info = {.class_size = sizeof(GObjectClass), .instance_size = sizeof(GObject)};
  gchar* name = g_strdup_printf("Empty%p", (void*)module);
  g_type_module_register_type(module, G_TYPE_OBJECT, name, &info, 0);
  g_free(name);
}
