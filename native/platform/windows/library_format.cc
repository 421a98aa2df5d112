#include "platform/library_format.h"

#include "platform/windows/pe_file.h"

namespace platform {
namespace {

// The messages give away a copy that exports nothing. A DLL that only forwards to GLib has none.
bool hasOwnGLib(const PeFile& file) {
  return file.containsText("cannot register existing type '%s'") ||
         file.containsText("GLib (gthread-win32.c): Unexpected error from C library");
}

}  // namespace

ParsedLibrary parseLibrary(std::string_view bytes) {
  ParsedLibrary library;
  library.details = std::make_shared<FormatDetails>(FormatDetails{readPe(bytes)});
  const PeFile& file = library.details->file;
  library.bytes = bytes;
  for (const PeExport& entry : file.exports) {
    if (entry.name.empty()) continue;
    const PeSection* section = file.sectionAt(entry.address);
    const bool isFunction = entry.isForwarded || (section != nullptr && section->isCode);
    library.exports.push_back({entry.name, isFunction});
  }
  for (const PeDependency& it : file.dependencies) library.needed.push_back(it.name);
  library.hasOwnGLib = hasOwnGLib(file);
  return library;
}

}  // namespace platform
