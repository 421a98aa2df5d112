#include "platform/thread.h"

#include <mutex>
#include <utility>

#include "platform/windows/patch.h"
#include "platform/windows/user_glib.h"

namespace platform {
namespace {

// g_thread_exit() calls _endthreadex(), which does not unwind the stack. So we come before that.
using EndThread = void(unsigned);
EndThread* endThread = nullptr;

// A list and not a container: MinGW frees a thread's variables before it runs their destructors.
struct Scope {
  const AtThreadEnd* object;
  const Scope* outer;
};
thread_local const Scope* innermost = nullptr;

void leaveScopesAndEnd(unsigned code) {
  while (innermost != nullptr) innermost->object->~AtThreadEnd();
  endThread(code);
}

void watchEndsOfThreads() {
  for (const ImportSlot& import : importSlotsOf(userGLib().glib)) {
    if (std::string_view(import.name) == "_endthreadex") {
      interpose(import, endThread, leaveScopesAndEnd);
    }
  }
}

}  // namespace

AtThreadEnd::AtThreadEnd(std::function<void()> action) : action_(std::move(action)) {
  static std::once_flag isWatched;
  std::call_once(isWatched, watchEndsOfThreads);
  innermost = new Scope{this, innermost};
}

AtThreadEnd::~AtThreadEnd() {
  delete std::exchange(innermost, innermost->outer);
  action_();
}

// Windows has no notion of a main thread.
bool isMainThread() {
  static const DWORD first = [] {
    const std::vector<DWORD> threads = threadsOf(GetCurrentProcessId());
    return threads.empty() ? 0 : threads.front();
  }();
  return GetCurrentThreadId() == first;
}

bool hasSpareThreadKey() {
  const DWORD key = TlsAlloc();
  return key != TLS_OUT_OF_INDEXES && TlsFree(key);
}

}  // namespace platform
