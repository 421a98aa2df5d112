// Reads and rewrites shared libraries as bytes. Nothing here touches a file or the process.
#pragma once

#include <elf.h>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "platform/library_format.h"

namespace platform {

struct ElfSymbol {
  std::string_view name;
  bool isDefined;
  bool isFunction;
  bool isUnique;  // the dynamic linker allows one definition of it in the process
  size_t offset;  // of its entry in the file
};

struct ElfTag {
  Elf64_Dyn entry;
  size_t offset;
};

// All views point into `bytes`.
struct ElfFile {
  std::string_view bytes;
  std::vector<Elf64_Phdr> segments;
  std::vector<ElfTag> tags;
  std::string_view strings;
  std::vector<ElfSymbol> symbols;
  std::vector<std::string_view> needed;
  std::string_view rpath;
  std::string_view runpath;
  std::vector<std::string_view> constants;  // the read-only segments
  size_t nameBytes = 0;                     // of all the names above

  // Zero if there is no such tag.
  uint64_t valueOf(int64_t tag) const;
  bool defines(std::string_view name) const;
  bool containsText(std::string_view text) const;
};

struct FormatDetails {
  ElfFile elf;
};

// Accepts any bytes. Throws FormatError unless they are a whole shared library for this machine.
ElfFile readElf(std::string_view bytes);

std::string expandOrigin(std::string_view text, const std::string& folder);

// The library, changed so that the dynamic linker finds its dependencies as if it lay in `folder`.
// It uses its own definition of each symbol that `prefersOwn` picks.
std::string relocatableCopy(const ElfFile& file, const std::string& folder, size_t pageSize,
                            const std::function<bool(const ElfSymbol&)>& prefersOwn);

// A library with no code that needs these libraries, in this order. The dynamic linker calls
// `first` when it has mapped and relocated them all, before any of their constructors.
std::string stubLibrary(const std::vector<std::string>& needed, void (*first)(), size_t pageSize);

}  // namespace platform
