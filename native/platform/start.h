#pragma once

namespace platform {

// Readies the addon to call GLib. It comes before any other call, and may be repeated. Throws
// std::runtime_error, with a whole message for the user, if there is no GLib that will do.
void linkGLib();

}  // namespace platform
