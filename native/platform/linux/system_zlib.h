#pragma once

#include <vector>

#include "platform/linker.h"

namespace platform {

// Node exports a zlib of its own, which the dynamic linker prefers to the one that a library was
// linked to. It compresses to other bytes, so an encoder would not write what it does elsewhere.
// Give only new libraries: another may be halfway through a stream, which a change of zlib ruins.
void useSystemZlib(const std::vector<MappedLibrary>& added) noexcept;

bool needsZlib(const MappedLibrary& library);

}  // namespace platform
