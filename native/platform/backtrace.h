// C backtraces. They are taken as plain addresses; lib/isolate/symbolizer.ts finds the names later,
// in another process.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "platform/library_format.h"
#include "platform/thread_activity.h"

namespace platform {

// Innermost first. Each address lies within the instruction that was running, or that made the
// call.
using Stack = std::vector<uintptr_t>;

// The stack of the calling thread.
Stack captureStack();

// From now on, this process writes a report to the file descriptor when it crashes, when it calls
// exit(), and when its parent calls requestStacks(). A report is a series of records. A record ends
// with a NUL and has three fields, which tabs separate: a thread's number, a word, and a text.
//
//   crash | exit | thread | log   begins that thread's report. Only `log` has a text.
//   frame                         the text is a hexadecimal offset, a tab, and the library's name
//   end                           is missing if the stack was too damaged to read to its end
//
// Records of different threads may alternate. Throws std::system_error.
void reportStacksTo(int descriptor);

// Writes a `log` report of the calling thread. A very long message is cut.
void reportLogStack(const char* message);

// Makes the threads of a child that has called reportStacksTo() each write a `thread` report, and
// then stop for good. Gives the number of reports to expect.
unsigned requestStacks(int pid);

// The threads of this process, by the numbers that reports use.
std::vector<ThreadId> listThreads();

// The exported function whose code lies at that offset, or an empty string.
std::string exportAt(const ParsedLibrary& library, uint64_t offset);

// The name as C++ source spells it. A name that is not mangled is returned as it is.
std::string demangle(const std::string& name);

}  // namespace platform
