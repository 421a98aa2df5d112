#pragma once

#include <memory>

namespace core {

// An address in a library, which stays mapped for as long as `keepMapped` has an owner. The last
// owner may let go on any thread.
struct Symbol {
  void* address = nullptr;
  std::shared_ptr<const void> keepMapped;
};

}  // namespace core
