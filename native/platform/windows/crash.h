// What a supervised child does when it ends. backtrace.cc has the reports.
#pragma once

#include "platform/windows/system.h"

namespace platform {

// Reports this thread's stack, and ends the process as an unhandled exception of that code would.
void crashWith(DWORD code);
// Reports this thread's stack as that of a call of exit().
void reportExit();

}  // namespace platform
