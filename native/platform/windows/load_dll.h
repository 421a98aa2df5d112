#pragma once

#include "platform/windows/dll_table.h"
#include "platform/windows/module.h"

namespace platform {

struct DllRequest {
  std::string path;
  // Whether it runs from a private copy, as do the DLLs beside it that it needs.
  bool isCopied = false;
  // If not empty, the bytes of a new version, which is mapped whatever is mapped already.
  std::string_view newBytes;
  ExpectedDll::Listener beforeItRuns;
};

// Maps a DLL with those that it needs. Throws LinkError, or std::system_error if there is no place
// for the copy of a new version.
OwnedModule loadDll(const DllRequest& request);

}  // namespace platform
