#pragma once

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

namespace core {

// Says that a block is given to C, which never tells when it has finished with it, and so is no
// leak.
inline void markNeverFreed([[maybe_unused]] const void* block) {
#ifdef __SANITIZE_ADDRESS__
  __lsan_ignore_object(block);
#endif
}

}  // namespace core
