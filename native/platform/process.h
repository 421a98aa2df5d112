// Both ends of the tie between a process and the child that runs a plugin for it.
#pragma once

namespace platform {

// Has the kernel kill this process, whatever it is doing, when the thread that started it ends.
// Also keeps C's output from waiting in a buffer that a crash would lose. Throws std::system_error.
void becomeSupervised();

// Kills and collects a child whose thread ends first. Nobody else would collect it, and it would
// stay a zombie for as long as this process lives.
class ChildReaper {
 public:
  // Throws std::system_error.
  explicit ChildReaper(int pid);
  ChildReaper(const ChildReaper&) = delete;
  ChildReaper& operator=(const ChildReaper&) = delete;
  ~ChildReaper();

  // The child has been collected, so its number may pass to another.
  void forget();

 private:
  int id_ = 0;  // by which the platform kills it, or zero
};

}  // namespace platform
