#include "platform/allocations.h"

namespace platform {

bool observeAllocations(const AllocationObserver*) { return false; }

}  // namespace platform
