// Node exports a zlib of its own, which the dynamic linker prefers to the one that a library was
// linked to. It compresses to other bytes, so an encoder would not write what it does elsewhere.
#pragma once

#include <cstdint>
#include <vector>

#include "platform/linker.h"

namespace core {

// For the library `opened`, which the caller holds, and all that came with it. A library that is in
// `mappedBefore` is left alone: it may be halfway through a stream, which the other zlib would
// ruin.
void useSystemZlib(const platform::Object& opened,
                   const std::vector<uintptr_t>& mappedBefore) noexcept;

}  // namespace core
