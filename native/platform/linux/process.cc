#include "platform/process.h"

#include <sys/prctl.h>
#include <sys/wait.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>

namespace platform {

void becomeSupervised() {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0) {
    throw std::system_error(errno, std::generic_category(), "prctl(PR_SET_PDEATHSIG)");
  }
  static_cast<void>(setvbuf(stdout, nullptr, _IONBF, 0));
}

ChildReaper::ChildReaper(int pid) : id_(pid) {}

void ChildReaper::forget() { id_ = 0; }

ChildReaper::~ChildReaper() {
  // Zero means that it is a child of ours, and still running.
  if (id_ <= 0 || waitpid(id_, nullptr, WNOHANG) != 0) return;
  kill(-id_, SIGKILL);
  kill(id_, SIGKILL);
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

}  // namespace platform
