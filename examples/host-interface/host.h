// What the host offers its plugins. main.ts defines the interface; this is how C sees it.
#pragma once

#include <glib-object.h>

typedef struct HostFilter HostFilter;

typedef struct {
  GTypeInterface parent;
  gchar* (*apply)(HostFilter* self, const gchar* text);
} HostFilterInterface;

// There is no library to link to: the type is registered before any plugin is loaded.
static inline GType host_filter_get_type(void) { return g_type_from_name("HostFilter"); }
#define HOST_TYPE_FILTER (host_filter_get_type())
