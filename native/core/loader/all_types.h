#pragma once

#include <glib-object.h>

#include "core/base/owned.h"

namespace core {

template <class Visit>
void forEachTypeFrom(GType type, const Visit& visit) {
  visit(type);
  guint count = 0;
  const Owned<GType> children(g_type_children(type, &count));
  for (guint index = 0; index < count; index++) forEachTypeFrom(children.get()[index], visit);
}

// Every type that GLib knows.
template <class Visit>
void forEachType(const Visit& visit) {
  for (GType root = G_TYPE_INTERFACE; root <= G_TYPE_FUNDAMENTAL_MAX;
       root += G_TYPE_MAKE_FUNDAMENTAL(1)) {
    if (g_type_name(root) != nullptr) forEachTypeFrom(root, visit);
  }
}

}  // namespace core
