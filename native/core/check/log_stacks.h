#pragma once

namespace core {

// From now on, reports the stack of each warning or critical with platform::reportLogStack(). It
// takes GLib's one log writer, so it is only for a child process of ours.
void reportLogStacks();

}  // namespace core
