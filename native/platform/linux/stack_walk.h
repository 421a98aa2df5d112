// Walks the calling thread's stack. It allocates nothing, so a signal handler or malloc may use it.
#pragma once

#include <unwind.h>

#include <cstdint>

namespace platform {

// Calls `visit(address, isInterrupted)` for each frame, innermost first, until that gives false.
// `isInterrupted` is true for a frame that a signal has stopped.
template <class Visit>
void walkStack(Visit visit) {
  const auto step = [](_Unwind_Context* context, void* data) {
    int isInterrupted = 0;
    const uintptr_t address = _Unwind_GetIPInfo(context, &isInterrupted);
    if (address == 0) return _URC_END_OF_STACK;
    // A return address is already on the line after the call, or in the next function.
    const uintptr_t within = isInterrupted != 0 ? address : address - 1;
    const bool goesOn = (*static_cast<Visit*>(data))(within, isInterrupted != 0);
    return goesOn ? _URC_NO_REASON : _URC_END_OF_STACK;
  };
  _Unwind_Backtrace(step, &visit);
}

}  // namespace platform
