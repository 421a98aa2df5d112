#pragma once

namespace core {

// Code that was written for a program with no loop of its own does not expect our turns. This
// redirects the functions of GLib to which a turn on another thread would make a difference.
// Call it once in the life of the process. Throws std::system_error.
void installContextHooks();

}  // namespace core
