// Allocation of as much as the user asks for. GLib's own functions abort when memory is short.
#pragma once

#include <glib.h>

#include <algorithm>
#include <cstring>
#include <string>

#include "core/base/failure.h"

namespace core {

[[noreturn]] inline void refuseMemory(size_t size) {
  throw invalidState("There is not enough memory for a value of " + std::to_string(size) +
                     " bytes. Pass the data in smaller parts.");
}

// These give memory for g_free(), and never NULL.
inline void* allocate(size_t size) {
  void* block = g_try_malloc(std::max<size_t>(size, 1));
  if (G_UNLIKELY(block == nullptr)) refuseMemory(size);
  return block;
}

inline void* allocateZeroed(size_t size) {
  void* block = g_try_malloc0(std::max<size_t>(size, 1));
  if (G_UNLIKELY(block == nullptr)) refuseMemory(size);
  return block;
}

inline void* duplicate(const void* data, size_t size) {
  void* block = allocate(size);
  if (size > 0) std::memcpy(block, data, size);
  return block;
}

// Before a function of GLib that allocates about this much, and has no way to fail.
inline void checkMemoryFor(size_t size) {
  if (size >= size_t{1} << 22) g_free(allocate(size));
}

}  // namespace core
