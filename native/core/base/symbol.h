#pragma once

#include <memory>

namespace core {

// An address in a library, which stays mapped for as long as `keepMapped` has an owner. The last
// owner may let go on any thread.
struct Symbol {
  void* address = nullptr;
  std::shared_ptr<const void> keepMapped;
  // Nonzero while the library has a type conflict that nobody has accepted. `refuse` then throws
  // it.
  const int* isRefused = nullptr;
  void (*refuse)(const Symbol&) = nullptr;

  void checkUsable() const {
    if (isRefused != nullptr && __atomic_load_n(isRefused, __ATOMIC_RELAXED) != 0) refuse(*this);
  }
};

}  // namespace core
