#include "platform/advice.h"

namespace platform::advice {

const char* const kBuildLibrary = "Build it for this machine with -shared -fPIC";
const char* const kProvideDependency =
    "Install it, add its folder to LD_LIBRARY_PATH, or put it beside the plugin and link with "
    "-Wl,-rpath,'$ORIGIN'.";
const char* const kProvideSymbol =
    "Rebuild it against this system's libraries, link it to the library that has the symbol, or "
    "name that library in the preload option.";
const char* const kShareType =
    "Move the type to a shared library that both link to; or export its get_type function and "
    "load the first with { global: true }";
const char* const kSystemSays = "The dynamic linker says: ";

}  // namespace platform::advice
