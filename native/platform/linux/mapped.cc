#include "platform/linux/mapped.h"

#include <link.h>
#include <sys/mman.h>

#include <algorithm>
#include <exception>
#include <mutex>

#include "platform/file.h"
#include "platform/linux/descriptor.h"
#include "platform/linux/elf_file.h"
#include "platform/linux/machine.h"

namespace platform {
namespace {

// Stops when `visit` gives true, and tells whether it did.
template <class Visit>
bool anyLibrary(Visit visit) {
  const auto call = [](dl_phdr_info* info, size_t, void* data) -> int {
    return (*static_cast<Visit*>(data))(*info);
  };
  return dl_iterate_phdr(call, &visit) != 0;
}

// Not dlpi_addr, which is 0 for each library that lies at the fixed base that it was linked for.
uintptr_t baseOf(const dl_phdr_info& info) {
  const auto* first = std::find_if(info.dlpi_phdr, info.dlpi_phdr + info.dlpi_phnum,
                                   [](const Elf64_Phdr& it) { return it.p_type == PT_LOAD; });
  return info.dlpi_addr + first->p_vaddr;
}

MappedLibrary toLibrary(const dl_phdr_info& info) {
  MappedLibrary library{info.dlpi_name, baseOf(info),    {},
                        info.dlpi_phdr, info.dlpi_phnum, info.dlpi_addr};
  for (const Elf64_Phdr& segment : segmentsOf(library)) {
    if (segment.p_type != PT_LOAD) continue;
    library.ranges.push_back({info.dlpi_addr + segment.p_vaddr, segment.p_memsz});
  }
  return library;
}

bool contains(const dl_phdr_info& info, const void* at) {
  const uintptr_t address = reinterpret_cast<uintptr_t>(at) - info.dlpi_addr;
  // Most libraries of a search end here, without a look at their headers, each on a page of its
  // own.
  if (static_cast<intptr_t>(address) < 0) return false;
  return std::any_of(info.dlpi_phdr, info.dlpi_phdr + info.dlpi_phnum, [&](const Elf64_Phdr& it) {
    return it.p_type == PT_LOAD && address - it.p_vaddr < it.p_memsz;
  });
}

template <class Visit>
void forEachTag(const MappedLibrary& library, Visit visit) {
  for (const Elf64_Phdr& segment : segmentsOf(library)) {
    if (segment.p_type != PT_DYNAMIC) continue;
    const auto* entry = reinterpret_cast<const Elf64_Dyn*>(library.bias + segment.p_vaddr);
    for (; entry->d_tag != DT_NULL; entry++) visit(*entry);
  }
}

// The indices of the symbols that the library's hash table gives for the name.
std::vector<uint32_t> candidatesFor(const MappedLibrary& library, std::string_view name) {
  std::vector<uint32_t> indices;
  if (const auto* table = reinterpret_cast<const uint32_t*>(addressOf(library, DT_GNU_HASH))) {
    uint32_t hash = 5381;
    for (const unsigned char letter : name) hash = hash * 33 + letter;
    const uint32_t* buckets = table + 4 + size_t{2} * table[2];
    const uint32_t* chains = buckets + table[0];
    for (uint32_t index = buckets[hash % table[0]]; index != 0; index++) {
      indices.push_back(index);
      if ((chains[index - table[1]] & 1) != 0) break;
    }
  } else if (const auto* old = reinterpret_cast<const uint32_t*>(addressOf(library, DT_HASH))) {
    for (uint32_t index = 1; index < old[1]; index++) indices.push_back(index);
  }
  return indices;
}

}  // namespace

size_t pageSize() { return sysconf(_SC_PAGESIZE); }

bool MappedLibrary::contains(const void* address) const {
  return std::any_of(ranges.begin(), ranges.end(), [&](const Range& range) {
    return reinterpret_cast<uintptr_t>(address) - range.start < range.size;
  });
}

std::vector<std::string> MappedLibrary::needed() const {
  const uintptr_t strings = addressOf(*this, DT_STRTAB);
  std::vector<std::string> names;
  forEachTag(*this, [&](const Elf64_Dyn& entry) {
    if (entry.d_tag != DT_NEEDED) return;
    const auto* text = reinterpret_cast<const char*>(strings + entry.d_un.d_val);
    names.push_back(expandOrigin(text, folderOf(name)));
  });
  return names;
}

std::string MappedLibrary::whyNeverUnmapped() const {
  if ((valueOf(*this, DT_FLAGS_1) & DF_1_NODELETE) != 0) return "it is linked with -z nodelete";
  const char* unique = nullptr;
  forEachSlot(*this, [&](const Slot& slot) {
    if (ELF64_ST_BIND(slot.symbol.st_info) == STB_GNU_UNIQUE && contains(slot.value())) {
      unique = slot.name;
    }
  });
  if (unique == nullptr) return {};
  return std::string("g++ gave it the unique symbol ") + unique +
         ", which the dynamic linker never unmaps (compile it with -fno-gnu-unique)";
}

// The compiler's own constructor, which every library has, does not count.
bool MappedLibrary::hasConstructors() const {
  return valueOf(*this, DT_INIT_ARRAYSZ) > sizeof(void*);
}

void forEachLibrary(const std::function<void(const MappedLibrary&)>& visit) {
  std::exception_ptr error;
  anyLibrary([&](const dl_phdr_info& info) {
    try {
      visit(toLibrary(info));
    } catch (...) {
      error = std::current_exception();  // it must not unwind through the dynamic linker
    }
    return error != nullptr;
  });
  if (error) std::rethrow_exception(error);
}

std::vector<MappedLibrary> librariesFrom(const std::string& name) {
  std::vector<MappedLibrary> libraries;
  anyLibrary([&](const dl_phdr_info& info) {
    if (!libraries.empty() || info.dlpi_name == name) libraries.push_back(toLibrary(info));
    return false;
  });
  return libraries;
}

std::vector<uintptr_t> mappedBases() {
  std::vector<uintptr_t> bases;
  anyLibrary([&](const dl_phdr_info& info) {
    bases.push_back(baseOf(info));
    return false;
  });
  std::sort(bases.begin(), bases.end());
  return bases;
}

uint64_t unmappedCount() {
  uint64_t count = 0;
  anyLibrary([&](const dl_phdr_info& info) {
    count = info.dlpi_subs;
    return true;
  });
  return count;
}

bool isMapped(const MappedLibrary& library) {
  return anyLibrary([&](const dl_phdr_info& info) {
    return info.dlpi_addr == library.bias && info.dlpi_name == library.name;
  });
}

std::optional<MappedLibrary> libraryAt(const void* address) {
  std::optional<MappedLibrary> found;
  anyLibrary([&](const dl_phdr_info& info) {
    if (contains(info, address)) found = toLibrary(info);
    return found.has_value();
  });
  return found;
}

std::vector<Elf64_Phdr> segmentsOf(const MappedLibrary& library) {
  const auto* first = static_cast<const Elf64_Phdr*>(library.headers);
  return {first, first + library.headerCount};
}

uint64_t valueOf(const MappedLibrary& library, int64_t tag) {
  uint64_t value = 0;
  forEachTag(library, [&](const Elf64_Dyn& entry) {
    if (entry.d_tag == tag) value = entry.d_un.d_val;
  });
  return value;
}

// glibc adds the base to some tags in place, and only if the dynamic section is writable.
uintptr_t addressOf(const MappedLibrary& library, int64_t tag) {
  const uint64_t value = valueOf(library, tag);
  const bool isFinal = value == 0 || library.contains(reinterpret_cast<const void*>(value));
  return isFinal ? value : library.bias + value;
}

int protectionAt(const MappedLibrary& library, uintptr_t address) {
  const size_t page = pageSize();
  int protection = PROT_NONE;
  for (const Elf64_Phdr& segment : segmentsOf(library)) {
    const uintptr_t start = library.bias + segment.p_vaddr;
    const uintptr_t end = start + segment.p_memsz;
    if (address < roundDown(start, page)) continue;
    if (segment.p_type == PT_GNU_RELRO && address < roundDown(end, page)) return PROT_READ;
    if (segment.p_type != PT_LOAD || address >= roundUp(end, page)) continue;
    protection = ((segment.p_flags & PF_R) != 0 ? PROT_READ : 0) |
                 ((segment.p_flags & PF_W) != 0 ? PROT_WRITE : 0) |
                 ((segment.p_flags & PF_X) != 0 ? PROT_EXEC : 0);
  }
  return protection;
}

std::vector<Elf64_Sym*> definitionsOf(const MappedLibrary& library, std::string_view name) {
  auto* symbols = reinterpret_cast<Elf64_Sym*>(addressOf(library, DT_SYMTAB));
  const auto* strings = reinterpret_cast<const char*>(addressOf(library, DT_STRTAB));
  std::vector<Elf64_Sym*> found;
  for (const uint32_t index : candidatesFor(library, name)) {
    Elf64_Sym& symbol = symbols[index];
    if (symbol.st_shndx != SHN_UNDEF && strings + symbol.st_name == name) found.push_back(&symbol);
  }
  return found;
}

// The word may be a variable that another thread is writing to.
__attribute__((no_sanitize("address", "thread"))) void* Slot::value() const {
  return __atomic_load_n(address, __ATOMIC_RELAXED);
}

void forEachSlot(const MappedLibrary& library, const std::function<void(const Slot&)>& visit) {
  const auto* symbols = reinterpret_cast<const Elf64_Sym*>(addressOf(library, DT_SYMTAB));
  const auto* strings = reinterpret_cast<const char*>(addressOf(library, DT_STRTAB));
  for (const auto& [start, size] : {std::pair{DT_RELA, DT_RELASZ}, {DT_JMPREL, DT_PLTRELSZ}}) {
    const auto* table = reinterpret_cast<const Elf64_Rela*>(addressOf(library, start));
    const size_t count = valueOf(library, size) / sizeof(Elf64_Rela);
    // Those without a symbol come first, and a large program has a million of them.
    const size_t first = start == DT_RELA ? valueOf(library, DT_RELACOUNT) : 0;
    for (size_t index = first; index < count; index++) {
      const Elf64_Rela& relocation = table[index];
      const Elf64_Word type = ELF64_R_TYPE(relocation.r_info);
      if (type != kMachine.jumpSlot && type != kMachine.globalData && type != kMachine.absolute) {
        continue;
      }
      if (relocation.r_offset % sizeof(void*) != 0) continue;  // in a packed struct
      const Slot::Kind kind = type == kMachine.jumpSlot     ? Slot::Kind::Call
                              : type == kMachine.globalData ? Slot::Kind::Address
                                                            : Slot::Kind::Variable;
      const Elf64_Sym& symbol = symbols[ELF64_R_SYM(relocation.r_info)];
      visit({reinterpret_cast<void**>(library.bias + relocation.r_offset), kind, symbol,
             strings + symbol.st_name});
    }
  }
}

void writeWords(const MappedLibrary& library, const std::vector<WordChange>& changes) {
  // One thread must not make a page read-only again while another is writing to it.
  static auto* const mutex = new std::mutex;
  const std::lock_guard lock(*mutex);
  const size_t size = pageSize();
  const auto pageOf = [&](const WordChange& it) {
    return roundDown(reinterpret_cast<uintptr_t>(it.address), size);
  };
  for (auto change = changes.begin(); change != changes.end();) {
    const uintptr_t page = pageOf(*change);
    const int protection = protectionAt(library, page);
    const auto protect = [&](int flags) {
      if ((protection & PROT_WRITE) != 0) return;
      if (mprotect(reinterpret_cast<void*>(page), size, flags) != 0) throwSystemError();
    };
    protect(protection | PROT_WRITE);
    for (; change != changes.end() && pageOf(*change) == page; ++change) {
      __atomic_store_n(change->address, change->value, __ATOMIC_RELEASE);
    }
    protect(protection);
  }
}

}  // namespace platform
