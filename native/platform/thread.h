// What GLib does not tell about threads.
#pragma once

namespace platform {

// Whether the process started on this thread.
bool isMainThread();

// Whether the system can give GLib one more thread-local key. GLib aborts when it gets none.
bool hasSpareThreadKey();

}  // namespace platform
