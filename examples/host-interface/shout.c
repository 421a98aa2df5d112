#include "host.h"

typedef GObject Shout;
typedef GObjectClass ShoutClass;

static gchar* apply(HostFilter* self, const gchar* text) { return g_utf8_strup(text, -1); }

static void filter_init(HostFilterInterface* filter) { filter->apply = apply; }

G_DEFINE_DYNAMIC_TYPE_EXTENDED(Shout, shout, G_TYPE_OBJECT, 0,
                               G_IMPLEMENT_INTERFACE_DYNAMIC(HOST_TYPE_FILTER, filter_init))

static void shout_class_init(ShoutClass* klass) {}
static void shout_class_finalize(ShoutClass* klass) {}
static void shout_init(Shout* self) {}

void plugin_init(GTypeModule* module) { shout_register_type(module); }
