#pragma once

#include "platform/sanitizers.h"

namespace core {

// Tells the leak checker that the block is no leak: C keeps it, and never says when it is done.
inline void markNeverFreed(const void* block) { platform::ignoreLeak(block); }

}  // namespace core
