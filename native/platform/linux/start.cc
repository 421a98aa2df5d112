#include "platform/start.h"

namespace platform {

// The dynamic linker has done that when it loaded the addon.
void linkGLib() {}

}  // namespace platform
