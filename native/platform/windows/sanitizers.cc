// MinGW's GCC has no sanitizers, and a process cannot be told to check its heap more closely.
#include "platform/sanitizers.h"

namespace platform {

std::vector<Sanitizer> sanitizersOf(const std::string&) { return {}; }

std::string explainMissingSanitizer(const ParsedLibrary&) { return ""; }

std::vector<std::pair<std::string, std::string>> allocatorChecks() { return {}; }

void ignoreLeak(const void*) {}

IgnoredAllocations::IgnoredAllocations() = default;
IgnoredAllocations::~IgnoredAllocations() {}  // with `= default`, clang-tidy wants it in the header

}  // namespace platform
