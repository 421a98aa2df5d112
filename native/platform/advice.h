// The sentences of error messages that name this platform's tools.
#pragma once

namespace platform::advice {

// How to build a shared library. The message goes on after it.
extern const char* const kBuildLibrary;
// How to make a missing dependency findable.
extern const char* const kProvideDependency;
// What introduces the system's own words.
extern const char* const kSystemSays;

}  // namespace platform::advice
