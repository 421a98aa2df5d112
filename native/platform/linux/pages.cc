// Changes to a library's memory after the dynamic linker has finished with it.
#include <dirent.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <system_error>

#include "platform/file.h"
#include "platform/linker.h"
#include "platform/linux/machine.h"
#include "platform/linux/mapped.h"

namespace platform {
namespace {

struct Range {
  uintptr_t start = 0;
  uintptr_t end = 0;

  bool contains(uintptr_t address) const { return address >= start && address < end; }
  void* data() const { return reinterpret_cast<void*>(start); }
  size_t size() const { return end - start; }
};

// The pages that the dynamic linker made read-only after relocating them.
Range sealedPages(const MappedLibrary& library) {
  for (const Elf64_Phdr& segment : segmentsOf(library)) {
    if (segment.p_type != PT_GNU_RELRO) continue;
    const uintptr_t start = library.base + segment.p_vaddr;
    return {roundDown(start, pageSize()), roundDown(start + segment.p_memsz, pageSize())};
  }
  return {};
}

void protect(const Range& range, int protection) {
  if (range.size() > 0 && mprotect(range.data(), range.size(), protection) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
}

bool isInWritableSegment(const MappedLibrary& library, uint64_t address) {
  const std::vector<Elf64_Phdr> segments = segmentsOf(library);
  return std::any_of(segments.begin(), segments.end(), [&](const Elf64_Phdr& it) {
    return it.p_type == PT_LOAD && (it.p_flags & PF_W) != 0 && address - it.p_vaddr < it.p_memsz;
  });
}

template <class Visit>
void forEachImport(const MappedLibrary& library, Visit visit, bool withOwnSymbols = false) {
  const auto* symbols = reinterpret_cast<const Elf64_Sym*>(addressOf(library, DT_SYMTAB));
  const auto* strings = reinterpret_cast<const char*>(addressOf(library, DT_STRTAB));
  for (const auto& [start, size] : {std::pair{DT_RELA, DT_RELASZ}, {DT_JMPREL, DT_PLTRELSZ}}) {
    const auto* table = reinterpret_cast<const Elf64_Rela*>(addressOf(library, start));
    const size_t count = valueOf(library, size) / sizeof(Elf64_Rela);
    for (size_t index = 0; index < count; index++) {
      const Elf64_Rela& relocation = table[index];
      const Elf64_Word type = ELF64_R_TYPE(relocation.r_info);
      if (type != kMachine.jumpSlot && type != kMachine.globalData && type != kMachine.absolute) {
        continue;
      }
      const Elf64_Sym& symbol = symbols[ELF64_R_SYM(relocation.r_info)];
      if (symbol.st_shndx != SHN_UNDEF && !withOwnSymbols) continue;
      visit(relocation, symbol, strings + symbol.st_name);
    }
  }
}

}  // namespace

void rebindImports(const MappedLibrary& library,
                   const std::function<void*(const char*)>& replacement, bool withOwnSymbols) {
  std::vector<std::pair<void**, void*>> changes;
  const Range sealed = sealedPages(library);
  const auto note = [&](const Elf64_Rela& relocation, const Elf64_Sym&, const char* name) {
    void* target = relocation.r_addend == 0 ? replacement(name) : nullptr;
    if (target == nullptr || !isInWritableSegment(library, relocation.r_offset)) return;
    auto* slot = reinterpret_cast<void**>(library.base + relocation.r_offset);
    // A function pointer outside the sealed pages is a variable, which the library may have set.
    const bool isVariable = ELF64_R_TYPE(relocation.r_info) == kMachine.absolute &&
                            !sealed.contains(reinterpret_cast<uintptr_t>(slot));
    if (*slot == target || (isVariable && *slot != Handle::find(library.name).symbol(name))) return;
    changes.emplace_back(slot, target);
  };
  forEachImport(library, note, withOwnSymbols);
  if (changes.empty()) return;

  protect(sealed, PROT_READ | PROT_WRITE);
  // A library that was mapped before may be calling through these slots right now.
  for (const auto& [slot, target] : changes) __atomic_store_n(slot, target, __ATOMIC_RELEASE);
  protect(sealed, PROT_READ);
}

std::optional<std::string> firstUnresolvedImport(const Handle& library) {
  const Handle program = Handle::program();
  std::optional<std::string> missing;
  const auto check = [&](const Elf64_Rela& relocation, const Elf64_Sym& symbol, const char* name) {
    if (missing || ELF64_R_TYPE(relocation.r_info) != kMachine.jumpSlot) return;
    if (ELF64_ST_BIND(symbol.st_info) == STB_WEAK) return;
    if (library.symbol(name) == nullptr && program.symbol(name) == nullptr) missing = name;
  };
  forEachImport(library.mapped(), check);
  return missing;
}

// Having written to a page is not enough: truncating a file takes away private copies too.
void detachFromFile(const MappedLibrary& library) {
  const MemoryFile copy(library.name);
  const Range sealed = sealedPages(library);
  const auto replace = [&](const Range& range, int protection) {
    if (range.start >= range.end) return;
    const size_t offset = range.start - library.base;
    copy.write(range.data(), range.size(), offset);
    if (mmap(range.data(), range.size(), protection, MAP_PRIVATE | MAP_FIXED, copy.descriptor(),
             static_cast<off_t>(offset)) == MAP_FAILED) {
      throw std::system_error(errno, std::generic_category());
    }
  };
  for (const Elf64_Phdr& segment : segmentsOf(library)) {
    if (segment.p_type != PT_LOAD || segment.p_filesz == 0) continue;
    const uintptr_t start = roundDown(library.base + segment.p_vaddr, pageSize());
    const uintptr_t end = roundUp(library.base + segment.p_vaddr + segment.p_filesz, pageSize());
    const int protection = PROT_READ | ((segment.p_flags & PF_W) != 0 ? PROT_WRITE : 0) |
                           ((segment.p_flags & PF_X) != 0 ? PROT_EXEC : 0);
    const Range readOnly = {std::clamp(sealed.start, start, end),
                            std::clamp(sealed.end, start, end)};
    replace({start, readOnly.start}, protection);
    replace(readOnly, PROT_READ);
    replace({readOnly.end, end}, protection);
  }
}

std::vector<int> threadIds() {
  std::vector<int> ids;
  DIR* folder = opendir("/proc/self/task");
  if (folder == nullptr) return ids;
  while (const dirent* entry = readdir(folder)) ids.push_back(std::atoi(entry->d_name));
  closedir(folder);
  std::sort(ids.begin(), ids.end());
  return ids;
}

}  // namespace platform
