// Watches the C libraries of this process call malloc() and free().
#pragma once

#include <cstddef>

#include "platform/backtrace.h"

namespace platform {

// Any thread may call these. What they allocate themselves is not reported. They must not throw.
struct AllocationObserver {
  // `stack` ends before the first frame of Node.
  void (*onAllocated)(void* block, size_t size, const Stack& stack);
  // It is also called for blocks that were never reported.
  void (*onFreed)(void* block);
};

// Reports the calls of the libraries that are mapped now, until it is called with null. What Node
// and this addon allocate for themselves is left out. Gives false if the system has no such means.
bool observeAllocations(const AllocationObserver* observer);

}  // namespace platform
