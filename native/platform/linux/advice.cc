#include "platform/advice.h"

namespace platform::advice {

const char* const kBuildLibrary = "Build it for this machine with -shared -fPIC";
const char* const kProvideDependency =
    "Install it, add its folder to LD_LIBRARY_PATH, or put it beside the plugin and link with "
    "-Wl,-rpath,'$ORIGIN'.";
const char* const kSystemSays = "The dynamic linker says: ";

}  // namespace platform::advice
