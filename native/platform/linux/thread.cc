#include "platform/thread.h"

#include <pthread.h>
#include <unistd.h>

#include <utility>

namespace platform {

bool isMainThread() { return gettid() == getpid(); }

bool hasSpareThreadKey() {
  pthread_key_t probe{};
  if (pthread_key_create(&probe, nullptr) != 0) return false;
  pthread_key_delete(probe);
  return true;
}

AtThreadEnd::AtThreadEnd(std::function<void()> action) : action_(std::move(action)) {}

// g_thread_exit() unwinds the stack.
AtThreadEnd::~AtThreadEnd() { action_(); }

}  // namespace platform
