#pragma once

#include "platform/windows/system.h"

namespace platform {

// Makes a DLL see the user's files in place of their private copies. GetModuleFileName() gives the
// original, beside which a plugin keeps its data. LoadLibrary() of an original gives the copy that
// is running, so that GIO or GStreamer does not map a plugin a second time.
void hideCopiesFrom(HMODULE module);

}  // namespace platform
