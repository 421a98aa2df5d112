#include "platform/thread_activity.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <string>
#include <string_view>

namespace platform {
namespace {

// Empty if the thread has ended, or if a sandbox hides the file.
std::string readTaskFile(ThreadId thread, const char* name) {
  const std::string path = "/proc/self/task/" + std::to_string(thread) + "/" + name;
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return {};
  std::array<char, 4096> text;
  const ssize_t size = read(descriptor, text.data(), text.size());
  close(descriptor);
  return {text.data(), size > 0 ? static_cast<size_t>(size) : 0};
}

uint64_t timesSuspended(ThreadId thread) {
  constexpr std::string_view kLabel = "\nvoluntary_ctxt_switches:";
  const std::string status = readTaskFile(thread, "status");
  const size_t at = status.find(kLabel);
  return at == std::string::npos ? 0 : std::strtoull(&status[at + kLabel.size()], nullptr, 10);
}

// pthread_join() waits on a word that holds the thread's id until the kernel clears it. That futex
// is not private, as those of locks and conditions are.
bool isJoin(uint64_t operation, uint64_t expectedValue) {
  const uint64_t command = operation & ~static_cast<uint64_t>(FUTEX_CLOCK_REALTIME);
  return (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET) && expectedValue != 0 &&
         !readTaskFile(expectedValue, "comm").empty();
}

}  // namespace

ThreadId currentThreadId() { return gettid(); }

ThreadActivity activityOf(ThreadId thread) {
  using Kind = ThreadActivity::Kind;
  // "running", or the number of a system call and then its arguments. -1 is a page fault.
  std::string line = readTaskFile(thread, "syscall");
  if (line.empty()) return {};
  if (line[0] == 'r' || line[0] == '-') return {Kind::Computing};

  char* rest = line.data();
  const long number = std::strtol(rest, &rest, 10);
  if (number == SYS_nanosleep || number == SYS_clock_nanosleep) {
    return {Kind::Sleeping, 0, timesSuspended(thread)};
  }
  std::array<uint64_t, 3> args{};
  for (uint64_t& arg : args) arg = std::strtoull(rest, &rest, 16);
  if (number == SYS_futex && isJoin(args[1], args[2])) return {Kind::Joining, args[2]};
  return {};
}

}  // namespace platform
