#include "platform/advice.h"

namespace platform::advice {

const char* const kBuildLibrary = "Build it as a DLL for x64";
const char* const kProvideDependency = "Put it beside the plugin, or add its folder to PATH.";
const char* const kProvideSymbol = "Rebuild it against this system's DLLs, or upgrade those.";
const char* const kShareType = "Move the type to a shared library (a DLL) that both link to";
const char* const kSystemSays = "In detail: ";

}  // namespace platform::advice
