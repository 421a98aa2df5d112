// Questions about memory that only the system can answer.
#pragma once

#include <cstddef>

namespace platform {

// Copies a few bytes, or gives false where a plain read would crash. Throws std::system_error.
bool tryRead(const void* address, void* target, size_t size);

// A close upper bound of the size of a block from g_malloc().
size_t allocatedSize(void* block);

// Asks for huge pages behind memory that has not been written yet. A system may ignore that.
void preferHugePages(void* start, size_t size);

}  // namespace platform
