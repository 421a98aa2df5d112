// The names that a backtrace has even without libdw.
#include <cxxabi.h>

#include <cstdlib>
#include <cstring>
#include <memory>

#include "platform/backtrace.h"
#include "platform/linux/elf_file.h"

namespace platform {

std::string exportAt(const ParsedLibrary& library, uint64_t offset) {
  const ElfFile& file = library.details->elf;
  for (const ElfSymbol& symbol : file.symbols) {
    if (!symbol.isDefined || !symbol.isFunction) continue;
    Elf64_Sym entry;
    std::memcpy(&entry, file.bytes.data() + symbol.offset, sizeof entry);
    if (offset - entry.st_value < entry.st_size) return std::string(symbol.name);
  }
  return {};
}

std::string demangle(const std::string& name) {
  // The demangler also takes the codes of types, and would turn a function `f` into `float`.
  if (name.compare(0, 2, "_Z") != 0) return name;
  const std::unique_ptr<char, decltype(&std::free)> plain(
      abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr), &std::free);
  return plain ? plain.get() : name;
}

}  // namespace platform
