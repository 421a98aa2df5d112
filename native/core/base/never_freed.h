#pragma once

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

namespace core {

// Tells the leak checker that the block is no leak: C keeps it, and never says when it is done.
inline void markNeverFreed([[maybe_unused]] const void* block) {
#ifdef __SANITIZE_ADDRESS__
  __lsan_ignore_object(block);
#endif
}

}  // namespace core
