// GLib has no hook for type registration, so the guard stands in for the functions that a library
// imports. See docs/single-init.md.
#pragma once

#include <gmodule.h>

#include "core/loader/image.h"

namespace core {

// Under the link lock. Doing it again is harmless. Throws std::system_error.
void guard(Image& image);

// Under the state lock: whether a guarded library has called g_module_make_resident() on it.
bool wasMadeResident(GModule* module);

}  // namespace core
