// What can be known of a library before any of its code runs.
#pragma once

#include <string>

#include "core/base/failure.h"
#include "platform/file.h"
#include "platform/library_format.h"
#include "platform/linker.h"

namespace core {

// A file as it was at one moment, which is a whole library and safe to hand to the dynamic linker.
class LibraryFile {
 public:
  // Throws a Failure for any other file. `neededBy` is for the message.
  explicit LibraryFile(const std::string& realPath, const std::string& neededBy = {});
  LibraryFile(const LibraryFile&) = delete;
  LibraryFile& operator=(const LibraryFile&) = delete;

  // Examines likewise what it needs from its own search path and the user's, unless that is mapped
  // already. The dynamic linker would die of a truncated dependency. Tells whether this file or one
  // of those is the user's, and not the system's.
  bool checkDependencies() const;

  const std::string path;
  const platform::FileContents contents;
  const platform::ParsedLibrary parsed;
  const size_t digest;
};

Failure explainLinkError(const platform::LinkError& error, const std::string& path);

}  // namespace core
