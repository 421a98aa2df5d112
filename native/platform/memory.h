// Reading memory that may not be there.
#pragma once

#include <cstddef>

namespace platform {

// Copies a few bytes, or gives false where a plain read would crash. Throws std::system_error.
bool tryRead(const void* address, void* target, size_t size);

}  // namespace platform
