// The functions that are known to keep no pointer into the library that calls them. A library that
// has called any other stays mapped, so a name that is missing here costs memory, never a crash.
#pragma once

#include <string_view>

namespace core {

bool isHarmlessImport(std::string_view name);

}  // namespace core
