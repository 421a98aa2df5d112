#pragma once

#include <glib.h>

namespace core {

// g_source_attach() wakes a context only if some thread owns it. After this call it always does.
// False if this GLib is not built as we expect; the caller must then look for new sources itself.
bool wakeOnEveryAttach(GMainContext* context);

}  // namespace core
