// What GLib does not tell about threads.
#pragma once

#include <functional>

namespace platform {

// Whether the process started on this thread.
bool isMainThread();

// Whether the system can give GLib one more thread-local key. GLib aborts when it gets none.
bool hasSpareThreadKey();

// Runs `action` at the end of its scope, or when g_thread_exit() ends the thread inside that scope.
class AtThreadEnd {
 public:
  explicit AtThreadEnd(std::function<void()> action);
  AtThreadEnd(const AtThreadEnd&) = delete;
  AtThreadEnd& operator=(const AtThreadEnd&) = delete;
  ~AtThreadEnd();

 private:
  const std::function<void()> action_;
};

}  // namespace platform
