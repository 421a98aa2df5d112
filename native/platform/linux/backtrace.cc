// Most of this runs in signal handlers, often with a damaged heap: it must not allocate.
#include "platform/backtrace.h"

#include <dirent.h>
#include <fcntl.h>
#include <link.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cinttypes>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <system_error>

#include "platform/linux/stack_walk.h"

namespace platform {
namespace {

constexpr size_t kMaxFrames = 64;
constexpr std::array<int, 7> kCrashSignals = {SIGSEGV, SIGBUS,  SIGILL, SIGFPE,
                                              SIGABRT, SIGTRAP, SIGSYS};

std::atomic<int> reports{-1};
pid_t reporter = 0;
std::array<struct sigaction, NSIG> displaced;

// Libraries that want a real-time signal take the first or the last few.
int requestSignal() { return SIGRTMIN + 11; }

// One write for each record, so that the records of two threads do not mix.
void writeRecord(const char* word, const char* text, const char* more = "") {
  std::array<char, PIPE_BUF> record;
  const int wanted = snprintf(record.data(), record.size(), "%ld\t%s\t%s%s", syscall(SYS_gettid),
                              word, text, more);
  const size_t size = std::min(static_cast<size_t>(wanted) + 1, record.size());
  while (write(reports, record.data(), size) < 0 && errno == EINTR) {
  }
}

struct Place {
  uintptr_t offset;
  const char* library;  // null if the address is in none, and empty for the program
};

Place placeOf(uintptr_t address) {
  Place place{address, nullptr};
  const auto visit = [](dl_phdr_info* info, size_t, void* data) -> int {
    auto& found = *static_cast<Place*>(data);
    const uintptr_t offset = found.offset - info->dlpi_addr;
    for (size_t index = 0; index < info->dlpi_phnum; index++) {
      const ElfW(Phdr)& segment = info->dlpi_phdr[index];
      if (segment.p_type != PT_LOAD || offset - segment.p_vaddr >= segment.p_memsz) continue;
      found = {offset, info->dlpi_name};
      return 1;
    }
    return 0;
  };
  dl_iterate_phdr(visit, &place);
  return place;
}

void writeFrame(uintptr_t address) {
  const Place place = placeOf(address);
  std::array<char, 24> offset;
  static_cast<void>(snprintf(offset.data(), offset.size(), "%" PRIxPTR "\t", place.offset));
  writeRecord("frame", offset.data(), place.library != nullptr ? place.library : "?");
}

// In a signal handler, the report starts at the frame that the signal has stopped.
void writeReport(const char* word, const char* text, bool isInHandler) {
  // A process that the plugin has forked inherits the handlers.
  if (reports < 0 || getpid() != reporter) return;
  writeRecord(word, text);
  bool hasBegun = !isInHandler;
  size_t count = 0;
  walkStack([&](uintptr_t address, bool isInterrupted) {
    hasBegun = hasBegun || isInterrupted;
    if (!hasBegun) return true;
    writeFrame(address);
    return ++count < kMaxFrames;
  });
  writeRecord("end", "");
}

// After a call through a null or wild pointer, the unwinder has no code to start from. This goes
// back to the call instruction, as if the call had not been made.
void undoWildCall(mcontext_t& registers, const void* faultAddress) {
  const auto fault = reinterpret_cast<uintptr_t>(faultAddress);
#if defined(__x86_64__)
  if (static_cast<uintptr_t>(registers.gregs[REG_RIP]) != fault) return;
  registers.gregs[REG_RIP] = *reinterpret_cast<const greg_t*>(registers.gregs[REG_RSP]) - 1;
  registers.gregs[REG_RSP] += sizeof(greg_t);
#else
  if (registers.pc == fault) registers.pc = registers.regs[30] - 4;
#endif
}

void onCrash(int signal, siginfo_t* info, void* context) {
  mcontext_t& registers = static_cast<ucontext_t*>(context)->uc_mcontext;
  const mcontext_t original = registers;
  const bool isFault = info->si_code > 0 && signal != SIGTRAP && signal != SIGSYS;
  if (isFault && signal == SIGSEGV) undoWildCall(registers, info->si_addr);
  writeReport("crash", "", true);
  registers = original;

  // A sanitizer's handler, or the default action, follows. A fault repeats itself on return.
  sigaction(signal, &displaced.at(signal), nullptr);
  if (!isFault) static_cast<void>(raise(signal));
}

// Returning would end a sleep early, and the thread would go on as if it had never hung.
void onRequest(int, siginfo_t*, void*) {
  writeReport("thread", "", true);
  for (;;) pause();
}

void handle(int signal, void (*handler)(int, siginfo_t*, void*)) {
  struct sigaction action {};
  action.sa_sigaction = handler;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  if (sigaction(signal, &action, &displaced.at(signal)) != 0) {
    throw std::system_error(errno, std::generic_category(), "sigaction");
  }
}

// After a stack overflow, the handler needs a stack of its own. A sanitizer has made one already.
void provideSignalStack() {
  constexpr size_t kSize = 128 << 10;
  stack_t stack{};
  if (sigaltstack(nullptr, &stack) != 0 || (stack.ss_flags & SS_DISABLE) == 0) return;
  static auto* const memory = new std::array<char, kSize>;
  stack = {memory->data(), 0, kSize};
  sigaltstack(&stack, nullptr);
}

std::vector<ThreadId> threadsIn(const std::string& folder) {
  std::vector<ThreadId> threads;
  DIR* entries = opendir(folder.c_str());
  if (entries == nullptr) return threads;
  while (const dirent* entry = readdir(entries)) {
    if (entry->d_name[0] != '.') threads.push_back(std::strtoull(entry->d_name, nullptr, 10));
  }
  closedir(entries);
  return threads;
}

bool blocksRequests(const std::string& statusFile) {
  const std::string key = "SigBlk:";
  std::ifstream status(statusFile);
  for (std::string line; std::getline(status, line);) {
    if (line.compare(0, key.size(), key) != 0) continue;
    const uint64_t blocked = std::strtoull(line.c_str() + key.size(), nullptr, 16);
    return ((blocked >> (requestSignal() - 1)) & 1) != 0;
  }
  return true;
}

}  // namespace

Stack captureStack() {
  Stack stack;
  walkStack([&](uintptr_t address, bool) {
    stack.push_back(address);
    return stack.size() < kMaxFrames;
  });
  return stack;
}

void reportStacksTo(int descriptor) {
  if (reports.exchange(descriptor) >= 0) return;
  reporter = getpid();
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  // The unwinder prepares itself on its first use, which must not be in a signal handler.
  captureStack();
  provideSignalStack();
  for (const int signal : kCrashSignals) handle(signal, onCrash);
  handle(requestSignal(), onRequest);
  static_cast<void>(std::atexit([] { writeReport("exit", "", false); }));
}

void reportLogStack(const char* message) { writeReport("log", message, false); }

unsigned requestStacks(int pid) {
  const std::string folder = "/proc/" + std::to_string(pid) + "/task/";
  std::vector<ThreadId> threads = threadsIn(folder);
  // Without /proc, only the main thread is known.
  if (threads.empty()) return syscall(SYS_tgkill, pid, pid, requestSignal()) == 0 ? 1 : 0;
  unsigned asked = 0;
  for (const ThreadId thread : threads) {
    if (blocksRequests(folder + std::to_string(thread) + "/status")) continue;
    if (syscall(SYS_tgkill, pid, thread, requestSignal()) == 0) asked++;
  }
  return asked;
}

std::vector<ThreadId> listThreads() { return threadsIn("/proc/self/task"); }

}  // namespace platform
