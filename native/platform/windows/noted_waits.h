// Windows does not tell what a thread waits for. The imports of GLib and Node do, for the join of a
// thread and for g_usleep().
#pragma once

#include <optional>

#include "platform/thread_activity.h"

namespace platform {

// Call once. Throws std::system_error.
void watchWaits(const void* addressInNode);
// Nothing unless the thread is in one of those two.
std::optional<ThreadActivity> notedWaitOf(ThreadId thread);

}  // namespace platform
