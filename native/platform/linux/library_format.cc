#include "platform/library_format.h"

#include "platform/linux/elf_file.h"

namespace platform {
namespace {

// The messages give away a copy whose symbols are hidden and stripped.
bool hasOwnGLib(const ElfFile& elf) {
  return elf.defines("g_type_register_static") || elf.defines("g_quark_from_static_string") ||
         elf.containsText("cannot register existing type '%s'") ||
         elf.containsText("GLib (gthread-posix.c): Unexpected error from C library");
}

}  // namespace

ParsedLibrary parseLibrary(std::string_view bytes) {
  ParsedLibrary library;
  library.bytes = bytes;
  library.details = std::make_shared<FormatDetails>(FormatDetails{readElf(bytes)});
  const ElfFile& elf = library.details->elf;
  for (const ElfSymbol& symbol : elf.symbols) {
    if (symbol.isDefined) library.exports.push_back({symbol.name, symbol.isFunction});
  }
  library.needed = elf.needed;
  library.hasOwnGLib = hasOwnGLib(elf);
  return library;
}

}  // namespace platform
