#include "platform/thread.h"

#include "platform/windows/system.h"

namespace platform {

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
