#include "platform/process_signals.h"

namespace platform {

// GLib watches no signal on Windows.
void shareProcessSignals() {}

}  // namespace platform
