#include "platform/backtrace.h"

#include <cxxabi.h>
#include <io.h>

#include <array>
#include <atomic>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "platform/memory.h"
#include "platform/windows/crash.h"
#include "platform/windows/dll_table.h"
#include "platform/windows/pe_file.h"

namespace platform {
namespace {

constexpr size_t kMaxFrames = 64;

HANDLE reports = nullptr;

// It needs no heap, whose lock a suspended thread may hold.
struct Frames {
  std::array<uintptr_t, kMaxFrames> addresses{};
  size_t count = 0;
};

// g_error() returns to an endless loop, which Wine's unwinder would follow for ever in search of an
// epilogue. The first instruction after the prologue has the same frame.
DWORD64 placeToUnwindFrom(DWORD64 address, DWORD64 base, const RUNTIME_FUNCTION& function) {
  constexpr uint16_t kJumpToItself = 0xfeeb;
  uint16_t code = 0;
  if (!tryRead(reinterpret_cast<void*>(address), &code, sizeof code) || code != kJumpToItself) {
    return address;
  }
  const BYTE sizeOfPrologue = reinterpret_cast<const BYTE*>(base + function.UnwindData)[1];
  const DWORD64 body = base + function.BeginAddress + sizeOfPrologue;
  return body < address ? body : address + sizeof code;
}

Frames walk(CONTEXT registers) {
  Frames frames;
  for (bool isFirst = true; frames.count < kMaxFrames; isFirst = false) {
    DWORD64 base = 0;
    RUNTIME_FUNCTION* function = RtlLookupFunctionEntry(registers.Rip, &base, nullptr);
    // After a call through a null or wild pointer, the first frame is that of the caller.
    if (registers.Rip != 0 && (function != nullptr || base != 0)) {
      frames.addresses.at(frames.count++) = registers.Rip - (isFirst ? 0 : 1);
    }
    DWORD64 returnAddress = 0;
    if (!tryRead(reinterpret_cast<void*>(registers.Rsp), &returnAddress, sizeof returnAddress))
      break;
    if (function != nullptr) {
      void* handlerData = nullptr;
      DWORD64 frame = 0;
      RtlVirtualUnwind(UNW_FLAG_NHANDLER, base, placeToUnwindFrom(registers.Rip, base, *function),
                       function, &registers, &handlerData, &frame, nullptr);
    } else if (isFirst) {
      // A function that calls no other may have no entry, and then has no frame either.
      registers.Rip = returnAddress;
      registers.Rsp += sizeof returnAddress;
    } else {
      break;
    }
  }
  return frames;
}

Frames walkOwnStack() {
  CONTEXT registers{};
  RtlCaptureContext(&registers);
  return walk(registers);
}

// One write for each record, so that the records of two threads do not mix.
void writeRecord(DWORD thread, const char* word, const char* text, const char* more = "") {
  std::array<char, 4096> record;
  const int wanted =
      snprintf(record.data(), record.size(), "%lu\t%s\t%s%s", thread, word, text, more);
  DWORD written = 0;
  WriteFile(reports, record.data(), std::min<size_t>(wanted + 1, record.size()), &written, nullptr);
}

// As on Linux, the program itself has no name.
const char* nameInReport(const MappedDll& dll) {
  if (dll.module == GetModuleHandleW(nullptr)) return "";
  return (dll.original ? dll.original->path : dll.path).c_str();
}

void writeReport(DWORD thread, const char* word, const char* text, const Frames& frames) {
  if (reports == nullptr) return;
  writeRecord(thread, word, text);
  for (size_t index = 0; index < frames.count; index++) {
    const uintptr_t address = frames.addresses.at(index);
    const std::optional<MappedDll> dll = dllAt(reinterpret_cast<void*>(address));
    std::array<char, 24> offset;
    static_cast<void>(snprintf(offset.data(), offset.size(), "%" PRIxPTR "\t",
                               address - reinterpret_cast<uintptr_t>(dll ? dll->module : nullptr)));
    writeRecord(thread, "frame", offset.data(), dll ? nameInReport(*dll) : "?");
  }
  writeRecord(thread, "end", "");
}

void reportCrashAndEnd(DWORD thread, DWORD code, const CONTEXT& registers) {
  // A crash in here, on a damaged stack or heap, must not change how the process ends.
  static const DWORD firstCode = code;
  static std::atomic<DWORD> reporter = 0;
  if (reporter.exchange(GetCurrentThreadId()) != GetCurrentThreadId()) {
    writeReport(thread, "crash", "", walk(registers));
  }
  TerminateProcess(GetCurrentProcess(), firstCode);
}

LONG WINAPI onCrash(EXCEPTION_POINTERS* crash) {
  reportCrashAndEnd(GetCurrentThreadId(), crash->ExceptionRecord->ExceptionCode,
                    *crash->ContextRecord);
  return EXCEPTION_EXECUTE_HANDLER;
}

// A thread whose stack has overflowed has no room to report that, so it leaves it to another.
struct Overflow {
  HANDLE event;
  DWORD thread;
  const CONTEXT* registers;
} overflow;

LONG WINAPI onAnyException(EXCEPTION_POINTERS* exception) {
  if (exception->ExceptionRecord->ExceptionCode == EXCEPTION_STACK_OVERFLOW) {
    static std::atomic_flag isTaken = ATOMIC_FLAG_INIT;
    if (!isTaken.test_and_set()) {
      overflow.thread = GetCurrentThreadId();
      overflow.registers = exception->ContextRecord;
      SetEvent(overflow.event);
    }
    Sleep(INFINITE);
  }
  return EXCEPTION_CONTINUE_SEARCH;
}

std::wstring requestName(DWORD process) {
  return L"Local\\gobject-host-stacks-" + std::to_wstring(process);
}

void reportWhenAsked(HANDLE request) {
  const std::array<HANDLE, 2> events = {overflow.event, request};
  if (WaitForMultipleObjects(events.size(), events.data(), FALSE, INFINITE) == WAIT_OBJECT_0) {
    return reportCrashAndEnd(overflow.thread, EXCEPTION_STACK_OVERFLOW, *overflow.registers);
  }
  for (const DWORD id : threadsOf(GetCurrentProcessId())) {
    Frames frames;
    const OwnedHandle thread =
        own(OpenThread(THREAD_SUSPEND_RESUME | THREAD_GET_CONTEXT, FALSE, id));
    if (id != GetCurrentThreadId() && SuspendThread(thread.get()) != static_cast<DWORD>(-1)) {
      CONTEXT registers{};
      registers.ContextFlags = CONTEXT_FULL;
      if (GetThreadContext(thread.get(), &registers)) frames = walk(registers);
      // It may hold a lock that we need, and a wait of its own goes on as if nothing had happened.
      ResumeThread(thread.get());
    }
    writeReport(id, "thread", "", frames);
  }
}

}  // namespace

Stack captureStack() {
  std::array<void*, kMaxFrames> frames{};
  Stack stack(RtlCaptureStackBackTrace(0, frames.size(), frames.data(), nullptr));
  for (size_t index = 0; index < stack.size(); index++) {
    stack[index] = reinterpret_cast<uintptr_t>(frames.at(index)) - 1;
  }
  return stack;
}

void reportStacksTo(int descriptor) {
  if (reports != nullptr) return;
  reports = reinterpret_cast<HANDLE>(_get_osfhandle(descriptor));
  mappedDlls();  // which starts the list, as no handler of a crash should
  SetUnhandledExceptionFilter(onCrash);
  HANDLE request = CreateEventW(nullptr, TRUE, FALSE, requestName(GetCurrentProcessId()).c_str());
  overflow.event = CreateEventW(nullptr, TRUE, FALSE, nullptr);
  if (request == nullptr || overflow.event == nullptr) throwSystemError();
  std::thread(reportWhenAsked, request).detach();
  AddVectoredExceptionHandler(0, onAnyException);
}

void crashWith(DWORD code) {
  CONTEXT registers{};
  RtlCaptureContext(&registers);
  reportCrashAndEnd(GetCurrentThreadId(), code, registers);
}

void reportExit() { writeReport(GetCurrentThreadId(), "exit", "", walkOwnStack()); }

void reportLogStack(const char* message) {
  writeReport(GetCurrentThreadId(), "log", message, walkOwnStack());
}

unsigned requestStacks(int pid) {
  const OwnedHandle request = own(OpenEventW(EVENT_MODIFY_STATE, FALSE, requestName(pid).c_str()));
  const size_t count = threadsOf(pid).size();
  return request && SetEvent(request.get()) ? count : 0;
}

std::vector<ThreadId> listThreads() {
  const std::vector<DWORD> threads = threadsOf(GetCurrentProcessId());
  return {threads.begin(), threads.end()};
}

std::string exportAt(const ParsedLibrary& library, uint64_t offset) {
  const PeExport* entry = library.details->file.exportAround(offset);
  return entry != nullptr ? std::string(entry->name) : "";
}

std::string demangle(const std::string& name) {
  if (name.compare(0, 2, "_Z") != 0) return name;
  const std::unique_ptr<char, decltype(&std::free)> plain(
      abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr), std::free);
  return plain ? plain.get() : name;
}

}  // namespace platform
