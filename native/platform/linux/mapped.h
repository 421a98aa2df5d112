// The ELF structures of a library that is mapped. Nothing here waits for the dynamic linker's lock.
#pragma once

#include <elf.h>

#include <functional>
#include <vector>

#include "platform/linker.h"

namespace platform {

size_t pageSize();

// In the order of loading. A library is not unmapped while it is being visited.
void forEachLibrary(const std::function<void(const MappedLibrary&)>& visit);
// The library of this name, and those that were loaded after it.
std::vector<MappedLibrary> librariesFrom(const std::string& name);

// How many libraries the process has unmapped so far.
uint64_t unmappedCount();

std::vector<Elf64_Phdr> segmentsOf(const MappedLibrary& library);
// A dynamic tag's value, and the address that it stands for. Zero if there is no such tag.
uint64_t valueOf(const MappedLibrary& library, int64_t tag);
uintptr_t addressOf(const MappedLibrary& library, int64_t tag);
// The PROT_ flags that the dynamic linker has left on this address.
int protectionAt(const MappedLibrary& library, uintptr_t address);

// The library's own definitions of a name: one for each symbol version.
std::vector<Elf64_Sym*> definitionsOf(const MappedLibrary& library, std::string_view name);

// A word into which the dynamic linker has put the address of a symbol.
struct Slot {
  enum class Kind {
    Call,      // of the procedure linkage table: only ever jumped through
    Address,   // of the global offset table: code may also take the address from it
    Variable,  // in the library's data
  };

  void** address;
  Kind kind;
  const Elf64_Sym& symbol;
  const char* name;

  void* value() const;
  bool isOwn() const { return symbol.st_shndx != SHN_UNDEF; }
};
void forEachSlot(const MappedLibrary& library, const std::function<void(const Slot&)>& visit);

struct WordChange {
  void** address;
  void* value;
};
// Writes to the library's memory, read-only or not, while other threads use it.
// Throws std::system_error.
void writeWords(const MappedLibrary& library, const std::vector<WordChange>& changes);

}  // namespace platform
