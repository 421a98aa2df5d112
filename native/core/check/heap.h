// Which code holds how much memory, for `check --leaks`. Only one thread may call these functions.
#pragma once

#include <cstdint>
#include <vector>

#include "platform/backtrace.h"

namespace core {

// All the blocks that were allocated with one stack, and have not been freed.
struct AllocationSite {
  uint32_t id;
  size_t bytes;
};

// Forgets all blocks, and records those that are allocated from now on. False if it cannot.
bool startRecordingHeap();
void stopRecordingHeap();

// The sites that hold any memory.
std::vector<AllocationSite> allocationSites();
// Empty for an unknown site.
platform::Stack stackOfSite(uint32_t id);

}  // namespace core
