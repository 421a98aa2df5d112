#pragma once

#include <glib.h>

namespace core {

// Stands in for g_main_context_invoke_full(). GLib runs the function at once if nobody owns the
// context, as is true of the default one between our turns. But a plugin's thread calls it in order
// to get onto the main thread, and would then race with that thread. So this queues the
// function, as GLib does under a running loop, unless the driver's thread is waiting for the
// caller.
void invokeOnDriver(GMainContext* context, gint priority, GSourceFunc function, gpointer data,
                    GDestroyNotify notify);

}  // namespace core
