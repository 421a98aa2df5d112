#include "platform/linker.h"

#include <dlfcn.h>
#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <cstring>

#include "platform/file.h"
#include "platform/linux/elf_file.h"
#include "platform/linux/mapped.h"

namespace platform {
namespace {

int argumentCount = 0;
char** arguments = nullptr;

// glibc gives every constructor the program's arguments, and some runtimes rely on that.
__attribute__((constructor)) void noteArguments(int count, char** values) {
  argumentCount = count;
  arguments = values;
}

// dlerror() translates its text as it is asked for it, and a plugin may have set a locale.
std::string lastError() {
  static const locale_t english = newlocale(LC_ALL_MASK, "C", nullptr);
  const locale_t previous = uselocale(english);
  const char* text = dlerror();
  uselocale(previous);
  return text != nullptr ? text : "unknown error";
}

// Stops when `visit` gives true, and tells whether it did.
template <class Visit>
bool anyObject(Visit visit) {
  const auto call = [](dl_phdr_info* info, size_t, void* data) -> int {
    return (*static_cast<Visit*>(data))(*info);
  };
  return dl_iterate_phdr(call, &visit) != 0;
}

template <class Segments>
const Elf64_Phdr* segmentAt(const Segments& first, size_t count, uintptr_t bias, const void* at) {
  const uintptr_t address = reinterpret_cast<uintptr_t>(at) - bias;
  // Most libraries of a search end here, without a look at their headers, each on a page of its
  // own.
  if (static_cast<intptr_t>(address) < 0) return nullptr;
  for (size_t index = 0; index < count; index++) {
    const Elf64_Phdr& segment = first[index];
    if (segment.p_type == PT_LOAD && address - segment.p_vaddr < segment.p_memsz) return &segment;
  }
  return nullptr;
}

template <class Visit>
void forEachTag(const MappedLibrary& library, Visit visit) {
  for (const Elf64_Phdr& segment : segmentsOf(library)) {
    if (segment.p_type != PT_DYNAMIC) continue;
    const auto* entry = reinterpret_cast<const Elf64_Dyn*>(library.base + segment.p_vaddr);
    for (; entry->d_tag != DT_NULL; entry++) visit(*entry);
  }
}

}  // namespace

LinkError::LinkError(const std::string& text) : std::runtime_error(text) {
  const std::string_view undefined = "undefined symbol: ";
  if (const size_t symbol = text.rfind(undefined); symbol != std::string::npos) {
    kind = Kind::MissingSymbol;
    subject = text.substr(symbol + undefined.size());
  } else if (const size_t end = text.rfind(": cannot open shared"); end != std::string::npos) {
    kind = Kind::MissingFile;
    subject = text.substr(0, end);
  } else if (text.find(": version `") != std::string::npos) {
    kind = Kind::MissingVersion;
  }
}

LinkError LinkError::missingImport(const std::string& name) {
  return LinkError("undefined symbol: " + name);
}

bool MappedLibrary::contains(const void* address) const {
  return std::any_of(ranges.begin(), ranges.end(), [&](const Range& range) {
    return reinterpret_cast<uintptr_t>(address) - range.start < range.size;
  });
}

bool MappedLibrary::isNeverUnmapped() const {
  return (valueOf(*this, DT_FLAGS_1) & DF_1_NODELETE) != 0;
}

bool MappedLibrary::hasConstructors() const {
  return valueOf(*this, DT_INIT_ARRAYSZ) > sizeof(void*);
}

std::vector<Elf64_Phdr> segmentsOf(const MappedLibrary& library) {
  const auto* first = static_cast<const Elf64_Phdr*>(library.headers);
  return {first, first + library.headerCount};
}

bool MappedLibrary::containsText(std::string_view text) const {
  const std::vector<Elf64_Phdr> segments = segmentsOf(*this);
  return std::any_of(segments.begin(), segments.end(), [&](const Elf64_Phdr& segment) {
    return segment.p_type == PT_LOAD && (segment.p_flags & (PF_R | PF_W)) == PF_R &&
           memmem(reinterpret_cast<const void*>(base + segment.p_vaddr), segment.p_filesz,
                  text.data(), text.size()) != nullptr;
  });
}

uint64_t valueOf(const MappedLibrary& library, int64_t tag) {
  uint64_t value = 0;
  forEachTag(library, [&](const Elf64_Dyn& entry) {
    if (entry.d_tag == tag) value = entry.d_un.d_val;
  });
  return value;
}

// glibc adds the bias to some tags in place, and only if the dynamic section is writable.
uintptr_t addressOf(const MappedLibrary& library, int64_t tag) {
  const uint64_t value = valueOf(library, tag);
  return value == 0 || library.contains(reinterpret_cast<const void*>(value))
             ? value
             : library.base + value;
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

void Handle::Close::operator()(void* handle) const { dlclose(handle); }

Handle Handle::open(const std::string& name, OpenMode mode) {
  const int flags = (mode.lazy ? RTLD_LAZY : RTLD_NOW) | (mode.global ? RTLD_GLOBAL : RTLD_LOCAL);
  Handle handle(dlopen(name.c_str(), flags));
  if (!handle) throw LinkError(lastError());
  return handle;
}

Handle Handle::find(const std::string& name, bool makeGlobal) {
  return Handle(dlopen(name.c_str(), RTLD_LAZY | RTLD_NOLOAD | (makeGlobal ? RTLD_GLOBAL : 0)));
}

Handle Handle::program() { return Handle(dlopen(nullptr, RTLD_LAZY)); }

MappedLibrary Handle::mapped() const {
  link_map* map = nullptr;
  dlinfo(handle_.get(), RTLD_DI_LINKMAP, static_cast<void*>(&map));
  return libraryAt(map->l_ld).value_or(MappedLibrary{});
}

void* Handle::symbol(const std::string& name) const { return dlsym(handle_.get(), name.c_str()); }

std::vector<uintptr_t> mappedBases() {
  std::vector<uintptr_t> bases;
  anyObject([&](const dl_phdr_info& info) {
    bases.push_back(info.dlpi_addr);
    return false;
  });
  std::sort(bases.begin(), bases.end());
  return bases;
}

bool isMapped(const MappedLibrary& library) {
  return anyObject([&](const dl_phdr_info& info) {
    return info.dlpi_addr == library.base && info.dlpi_name == library.name;
  });
}

std::optional<MappedLibrary> libraryAt(const void* address) {
  std::optional<MappedLibrary> found;
  anyObject([&](const dl_phdr_info& info) {
    if (segmentAt(info.dlpi_phdr, info.dlpi_phnum, info.dlpi_addr, address) == nullptr) {
      return false;
    }
    found = {info.dlpi_name, info.dlpi_addr, {}, info.dlpi_phdr, info.dlpi_phnum};
    for (const Elf64_Phdr& segment : segmentsOf(*found)) {
      if (segment.p_type != PT_LOAD) continue;
      found->ranges.push_back({info.dlpi_addr + segment.p_vaddr, segment.p_memsz});
    }
    return true;
  });
  return found;
}

bool isFunction(const void* address) {
  const bool isExecutable = anyObject([&](const dl_phdr_info& info) {
    const Elf64_Phdr* segment = segmentAt(info.dlpi_phdr, info.dlpi_phnum, info.dlpi_addr, address);
    return segment != nullptr && (segment->p_flags & PF_X) != 0;
  });
  if (!isExecutable) return false;
  // Some linkers put constants into the segment of the code.
  Dl_info info{};
  void* entry = nullptr;
  dladdr1(address, &info, &entry, RTLD_DL_SYMENT);
  return entry == nullptr || ELF64_ST_TYPE(static_cast<Elf64_Sym*>(entry)->st_info) != STT_OBJECT;
}

void keepMappedForever(const MappedLibrary& library) {
  if (void* handle = dlopen(library.name.c_str(), RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE)) {
    dlclose(handle);
  }
}

std::string relocatableCopy(const ParsedLibrary& file, const std::string& folder,
                            const std::function<bool(std::string_view)>& prefersOwn) {
  return relocatableCopy(file.details->elf, folder, pageSize(), prefersOwn);
}

bool shareGThread() {
  return static_cast<bool>(Handle::find("libgthread-2.0.so.0", /*makeGlobal=*/true));
}

void runConstructors(const MappedLibrary& copy, const ParsedLibrary& file) {
  const size_t size = file.details->elf.valueOf(DT_INIT_ARRAYSZ);
  using Constructor = void (*)(int, char**, char**);
  const auto* constructors = reinterpret_cast<const Constructor*>(addressOf(copy, DT_INIT_ARRAY));
  for (size_t index = 0; index < size / sizeof(Constructor); index++) {
    constructors[index](argumentCount, arguments, environ);
  }
}

size_t pageSize() { return sysconf(_SC_PAGESIZE); }

}  // namespace platform
