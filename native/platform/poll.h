// Waiting for the sources of a main context that another thread is going to iterate.
#pragma once

#include <glib.h>

#include <vector>

namespace platform {

// As g_poll(), but the other thread's own poll will still find all that this one has found. It may
// return early, with nothing found. A negative timeout is none.
void pollForOtherThread(std::vector<GPollFD>& descriptors, int timeoutMilliseconds);

}  // namespace platform
