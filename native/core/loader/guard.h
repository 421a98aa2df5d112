// GLib has no hook for type registration, so the guard stands in for libgobject's exports. See
// docs/single-init.md.
#pragma once

#include <vector>

#include "platform/imports.h"

namespace core {

// Once in the process, whichever copy of the addon asks. It waits for loads on other threads.
void installGuard();

// The guard's two parts. Each gives its stand-ins for GLib's functions.
std::vector<platform::Redirection> typeHooks();
std::vector<platform::Redirection> moduleHooks();

// The addon's own calls of the function go on reaching GLib. The hook must have the same signature.
template <class Function>
platform::Redirection redirection(const char* name, Function* hook) {
  return {name, platform::glibSymbol(name), reinterpret_cast<void*>(hook)};
}

}  // namespace core

// Where the hook that uses this will return to. After a tail call, that is its caller's caller.
#define RETURN_ADDRESS() __builtin_return_address(0)
