// Windows does not tell what a thread waits for. GLib's imports do, for g_thread_join() and
// g_usleep().
#pragma once

#include <optional>

#include "platform/thread_activity.h"

namespace platform {

// Call once. Throws std::system_error.
void watchGLibWaits();
// Nothing unless the thread is in one of those two.
std::optional<ThreadActivity> glibWaitOf(ThreadId thread);

}  // namespace platform
