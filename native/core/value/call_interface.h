#pragma once

#include <ffi.h>

#include <vector>

#include "core/value/value_type.h"

namespace core {

// libffi's description of a C function. Each shape is made once and never freed, so a callback
// may free itself while libffi is still returning from it.
ffi_cif* callInterface(Kind result, const std::vector<Kind>& parameters);

}  // namespace core
