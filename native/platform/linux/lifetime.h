// What is kept for a library for as long as it stays mapped.
#pragma once

#include <memory>
#include <string>

#include "platform/linker.h"
#include "platform/linux/private_file.h"

namespace platform {

struct Backing {
  MappedLibrary library;
  std::shared_ptr<PrivateFile> file;
  // The user's file. Without this, a new file could get its inode number, and the dynamic linker
  // would take that file for this library.
  std::shared_ptr<void> original;
  // The user's path, if the dynamic linker knows the library by the name of `file`.
  std::string source;
};

void keepWhileMapped(Backing backing);

// As dlclose(), for the addon's own handles.
int closeLibrary(void* handle);

}  // namespace platform
