// The GLib that this process uses. It is the user's, and has one of two sets of file names:
// libgobject-2.0-0.dll from MinGW's builds, and gobject-2.0-0.dll from MSVC's.
#pragma once

#include "platform/windows/module.h"

namespace platform {

// These DLLs stay mapped for good.
struct UserGLib {
  HMODULE gobject = nullptr;
  HMODULE glib = nullptr;
  HMODULE gmodule = nullptr;
  HMODULE gthread = nullptr;  // null if it is not installed
  std::string prefix;         // "lib" or nothing
  std::string folder;

  // Null if no part exports it.
  void* symbol(const char* name) const;
  // Whether it is the file name of a part of GLib, from a build with the other names.
  bool isRival(std::string_view name) const;
};

// Finds and loads GLib on the first call. Throws std::runtime_error with a whole message.
const UserGLib& userGLib();

// The GLib function that `address` jumps to, if it is the addon's own address for one.
const void* behindImport(const void* address);

}  // namespace platform
