// The sentences of error messages that name this platform's tools.
#pragma once

namespace platform::advice {

// How to build a shared library. The message goes on after it.
extern const char* const kBuildLibrary;
// How to make a missing dependency findable.
extern const char* const kProvideDependency;
// How to provide a function that a library imports and nothing exports.
extern const char* const kProvideSymbol;
// How two libraries can come to use one copy of a type that each has.
extern const char* const kShareType;
// What introduces the system's own words.
extern const char* const kSystemSays;

}  // namespace platform::advice
