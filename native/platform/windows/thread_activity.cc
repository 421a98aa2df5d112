#include "platform/thread_activity.h"

#include "platform/memory.h"
#include "platform/windows/dll_table.h"
#include "platform/windows/noted_waits.h"

namespace platform {
namespace {

// A thread in the kernel stands at the `ret` with which the stub of its system call ends.
bool isInSystemCall(const void* instruction) {
  constexpr unsigned char kReturn = 0xc3;
  unsigned char code = 0;
  const std::optional<MappedDll> dll = dllAt(instruction);
  const std::string name = dll ? fileNameOf(dll->path) : "";
  return (isSameName(name, "ntdll.dll") || isSameName(name, "win32u.dll")) &&
         tryRead(instruction, &code, 1) && code == kReturn;
}

}  // namespace

ThreadId currentThreadId() { return GetCurrentThreadId(); }

ThreadActivity activityOf(ThreadId thread) {
  if (const std::optional<ThreadActivity> wait = notedWaitOf(thread)) return *wait;
  // The registers of a thread that is not suspended are out of date at once, which is allowed.
  const OwnedHandle handle = own(OpenThread(THREAD_GET_CONTEXT, FALSE, thread));
  CONTEXT registers{};
  registers.ContextFlags = CONTEXT_CONTROL;
  if (!handle || !GetThreadContext(handle.get(), &registers)) return {};
  if (isInSystemCall(reinterpret_cast<const void*>(registers.Rip))) return {};
  return {ThreadActivity::Kind::Computing};
}

}  // namespace platform
