#pragma once

#include <ffi.h>

#include <string>
#include <vector>

#include "core/value/value_type.h"

namespace core {

struct CallType {
  Kind kind;
  // Of a struct that is passed by value, a letter for each member: b, s, i or l for an integer of
  // 1, 2, 4 or 8 bytes, and f or d for a float or a double. Empty for any other type.
  std::string members;
};

// libffi's description of a C function. Each shape is made once and never freed. Unless
// `variadicFrom` is negative, the parameters from that index on are C's `...`.
ffi_cif* callInterface(const CallType& result, const std::vector<CallType>& parameters,
                       int variadicFrom = -1);

}  // namespace core
