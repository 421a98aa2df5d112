// Keeps a DLL mapped for good, without waiting for a DllMain on another thread.
#pragma once

#include "platform/windows/system.h"

namespace platform {

// This may wait, and comes first.
void startPinning();
// If another thread has the loader lock, the DLL is pinned as soon as that is free.
void pinWithoutWaiting(HMODULE module);
// Waits for that. Call it before FreeLibrary().
void finishPinning();

}  // namespace platform
