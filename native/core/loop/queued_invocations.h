// The functions that g_main_context_invoke() has sent to the driver's thread. That thread may next
// make a C call that waits for one of them, which works in a program with no loop, since GLib has
// run the function at once there. So a thread watches the queue, and runs what the driver cannot.
#pragma once

#include <glib.h>

#include <functional>

namespace core::queued_invocations {

// As g_idle_add_full().
void add(gint priority, GSourceFunc function, gpointer data, GDestroyNotify notify);

// Runs the functions that are still queued, oldest first, and then `next`. False, with nothing
// run, if other code owns the context.
bool runHere(const std::function<void()>& next = {});

}  // namespace core::queued_invocations
