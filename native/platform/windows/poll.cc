#include "platform/poll.h"

#include <algorithm>

#include "platform/windows/module.h"

namespace platform {
namespace {

// Only a thread itself can wait for its window messages, so it has to look this often.
constexpr int kMessageMilliseconds = 10;

// What NtQueryEvent() reports. No header declares it.
struct EventFacts {
  int isAutoReset;
  LONG isSignalled;
};
using QueryEvent = LONG NTAPI(HANDLE, int kind, EventFacts*, ULONG size, ULONG* written);

// A wait that succeeds resets an auto-reset event, and counts a semaphore down.
void undoWait(HANDLE object) {
  static auto* const queryEvent =
      functionOf<QueryEvent>(GetModuleHandleW(L"ntdll.dll"), "NtQueryEvent");
  EventFacts event{};
  if (queryEvent(object, 0, &event, sizeof event, nullptr) != 0) {
    ReleaseSemaphore(object, 1, nullptr);  // which does nothing to any other kind of object
  } else if (event.isAutoReset != 0) {
    SetEvent(object);
  }
}

bool isForMessages(const GPollFD& descriptor) { return descriptor.fd == G_WIN32_MSG_HANDLE; }

}  // namespace

void pollForOtherThread(std::vector<GPollFD>& descriptors, int timeoutMilliseconds) {
  if (std::any_of(descriptors.begin(), descriptors.end(), isForMessages) &&
      (timeoutMilliseconds < 0 || timeoutMilliseconds > kMessageMilliseconds)) {
    timeoutMilliseconds = kMessageMilliseconds;
  }
  g_poll(descriptors.data(), descriptors.size(), timeoutMilliseconds);
  // A context lists each handle once.
  for (const GPollFD& it : descriptors) {
    if (it.revents != 0 && !isForMessages(it)) undoWait(reinterpret_cast<HANDLE>(it.fd));
  }
}

}  // namespace platform
