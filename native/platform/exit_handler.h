#pragma once

#include <functional>

namespace platform {

// While it exists, `action` runs if this thread calls exit(). It runs before every handler of
// atexit() and every destructor of a library, whenever those were registered.
// Destroy it on the thread that made it.
class ExitHandler {
 public:
  explicit ExitHandler(std::function<void()> action);
  ExitHandler(const ExitHandler&) = delete;
  ExitHandler& operator=(const ExitHandler&) = delete;
  ~ExitHandler();

  void run() const { action_(); }

 private:
  const std::function<void()> action_;
};

}  // namespace platform
