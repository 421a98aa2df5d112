// Tools that look for memory errors in a process: the compilers' sanitizers, and the allocator.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "platform/library_format.h"

namespace platform {

struct Sanitizer {
  std::string name;  // as in -fsanitize=: address, thread, leak or undefined
  // The library to load first. Empty if the compiler expects the program itself to contain it.
  std::string runtime;
};

// The sanitizers with which the library, or one that it needs from outside the system's folders,
// was built. A file that cannot be read has none.
std::vector<Sanitizer> sanitizersOf(const std::string& path);

// Empty if this process can load the library. Otherwise the library needs a sanitizer that must be
// the first library of a process, and the text says so and what to do. It continues a sentence
// about the file.
std::string explainMissingSanitizer(const ParsedLibrary& library);

// The environment variables that make a new process check its use of malloc() and free().
std::vector<std::pair<std::string, std::string>> allocatorChecks();

// If LeakSanitizer is in the process, it reports neither this block nor what the block points to.
void ignoreLeak(const void* block);

// While one exists, LeakSanitizer ignores what the thread allocates.
class IgnoredAllocations {
 public:
  IgnoredAllocations();
  IgnoredAllocations(const IgnoredAllocations&) = delete;
  IgnoredAllocations& operator=(const IgnoredAllocations&) = delete;
  ~IgnoredAllocations();
};

}  // namespace platform
