#pragma once

namespace platform {

// A process has one handler for each signal, and both GLib and Node take it without asking. After
// this call each of them gets every signal that it watches, whatever the other does.
// Call it once in the life of the process. Throws std::system_error.
void shareProcessSignals();

}  // namespace platform
