// Decides whether a library may be unmapped: only if all that it has called is known to keep no
// pointer into it. See docs/single-init.md.
#pragma once

#include <set>
#include <string>

#include "core/loader/image.h"

namespace core {

// Under the link lock, and without the state lock. Doing it again is harmless. `hasRun` says that
// the library's constructors have run already.
void watchCalls(Image& image, bool hasRun);

// The rest is under the state lock.

// Makes the library resident if its calls so far rule out that it is ever unmapped.
void reviewCalls(Image& image);

// Makes the library resident if it has written one of its functions into another's class, which
// takes no call. This looks at every class in the process.
void reviewClasses(Image& image);

// Why the library cannot be unmapped just now, when those that are `leaving` would go with it: it
// has called a library that stays, and that may have kept a pointer. Empty if nothing.
std::string callThatKeeps(Image& image, const std::set<Image*>& leaving);

}  // namespace core
