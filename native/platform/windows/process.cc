#include "platform/process.h"

#include <csignal>
#include <cstdio>
#include <utility>

#include "platform/windows/crash.h"
#include "platform/windows/patch.h"
#include "platform/windows/user_glib.h"

namespace platform {
namespace {

// GLib shows a fatal message in a dialog too, and would wait for a click that never comes.
int WINAPI showNoDialog(HWND, LPCWSTR, LPCWSTR, UINT) { return IDOK; }

// The function signal() of each C runtime.
std::vector<decltype(&signal)> setHandlers;

// abort() and raise() would end the process with the code 3, which looks like a plain exit.
void crashBy(int signal) {
  // The runtime has just reset the handler, and other threads may be about to fail as well.
  for (const auto setHandler : setHandlers) setHandler(signal, crashBy);
  crashWith(signal == SIGSEGV ? EXCEPTION_ACCESS_VIOLATION : STATUS_FATAL_APP_EXIT);
}

void prepareRuntime(HMODULE runtime) {
  if (auto* handle = functionOf<decltype(signal)>(runtime, "signal")) {
    setHandlers.push_back(handle);
    for (const int number : {SIGABRT, SIGSEGV}) handle(number, crashBy);
  }
  // Our own atexit() would run it only when Windows has ended the other threads, locks and all.
  for (const char* name : {"_crt_atexit", "atexit"}) {
    if (auto* add = functionOf<int(void (*)())>(runtime, name); add && add(reportExit) == 0) break;
  }
  auto* streamAt = functionOf<FILE*(unsigned)>(runtime, "__acrt_iob_func");
  auto* setBuffer = functionOf<decltype(setvbuf)>(runtime, "setvbuf");
  if (streamAt == nullptr || setBuffer == nullptr) return;
  for (const unsigned stream : {1, 2}) setBuffer(streamAt(stream), nullptr, _IONBF, 0);
}

}  // namespace

// The parent's ChildReaper is what ends this process with it.
void becomeSupervised() {
  SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX | SEM_NOOPENFILEERRORBOX);
  replaceImport(userGLib().glib, "MessageBoxW", reinterpret_cast<void*>(showNoDialog));
  for (FILE* stream : {stdout, stderr}) static_cast<void>(setvbuf(stream, nullptr, _IONBF, 0));
  // A plugin may bring either runtime later.
  for (const wchar_t* name : {L"msvcrt.dll", L"ucrtbase.dll"}) {
    prepareRuntime(loadModule(name, LOAD_LIBRARY_SEARCH_SYSTEM32).release());
  }
}

// Windows kills all of a job's processes when the job's last handle is closed, also by our death.
ChildReaper::ChildReaper(int pid) {
  OwnedHandle job = own(CreateJobObjectW(nullptr, nullptr));
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  limits.BasicLimitInformation.LimitFlags =
      JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
  if (!job || !SetInformationJobObject(job.get(), JobObjectExtendedLimitInformation, &limits,
                                       sizeof limits)) {
    throwSystemError();
  }
  // This fails for a child that has ended already, and then there is nothing to kill.
  const OwnedHandle child = own(OpenProcess(PROCESS_SET_QUOTA | PROCESS_TERMINATE, FALSE, pid));
  if (child) AssignProcessToJobObject(job.get(), child.get());
  id_ = HandleToLong(job.release());
}

ChildReaper::~ChildReaper() { forget(); }

void ChildReaper::forget() {
  if (id_ != 0) CloseHandle(LongToHandle(std::exchange(id_, 0)));
}

}  // namespace platform
