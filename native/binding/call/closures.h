// A GClosure that leads to a JavaScript function.
#pragma once

#include "binding/section.h"

namespace binding {

// makeClosure(function). The function takes the type of the result, and then each argument as a
// GValue.
Napi::Value makeClosure(const Call& call);

}  // namespace binding
