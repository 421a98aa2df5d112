#pragma once

#include "platform/linker.h"

namespace platform {

// Maps the library's pages from a private copy in place of its file, which can then be overwritten
// without harm. None of its code may have run yet, since a thread's writes could be lost.
// Throws std::system_error, and leaves the library working.
void runFromPrivateCopy(const MappedLibrary& library);

}  // namespace platform
