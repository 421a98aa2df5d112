#pragma once

#include "core/base/failure.h"

namespace core {

// Call inside a catch block. Gives a Failure as it is. Anything else was thrown by a plugin's C++,
// and has probably passed through GLib, which is C and cannot clean up after it.
inline Failure explainCurrentException() {
  std::string what = "not a std::exception";
  try {
    throw;
  } catch (const Failure& failure) {
    return failure;
  } catch (const std::exception& error) {
    what = error.what();
  } catch (...) {
  }
  return invalidState(
      "Native code failed: " + what +
      ". This is a C++ exception that nothing caught. If it has unwound through GLib, the object "
      "or "
      "the signal system may now be broken, and later calls may hang or crash. Catch the exception "
      "in the plugin, or run the plugin in a process of its own with spawnPlugin.");
}

}  // namespace core
