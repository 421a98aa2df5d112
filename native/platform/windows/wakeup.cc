#include "platform/wakeup.h"

#include "platform/windows/system.h"

namespace platform {

// g_poll() waits for any handle, and only the low 32 bits of a handle count.
Wakeup::Wakeup() : id_(HandleToLong(CreateEventW(nullptr, TRUE, FALSE, nullptr))) {
  if (id_ == 0) throwSystemError();
}

Wakeup::~Wakeup() { CloseHandle(LongToHandle(id_)); }

void Wakeup::signal(int id) { SetEvent(LongToHandle(id)); }

void Wakeup::clear() const { ResetEvent(LongToHandle(id_)); }

}  // namespace platform
