#include "platform/linker.h"

#include <dlfcn.h>
#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <cstring>

#include "platform/file.h"
#include "platform/linux/elf_file.h"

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
void forEachTag(const Object& object, Visit visit) {
  for (const Elf64_Phdr& segment : object.segments) {
    if (segment.p_type != PT_DYNAMIC) continue;
    const auto* entry = reinterpret_cast<const Elf64_Dyn*>(object.bias + segment.p_vaddr);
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

bool Object::contains(const void* address) const {
  return segmentAt(segments, segments.size(), bias, address) != nullptr;
}

bool Object::containsText(std::string_view text) const {
  return std::any_of(segments.begin(), segments.end(), [&](const Elf64_Phdr& segment) {
    return segment.p_type == PT_LOAD && (segment.p_flags & (PF_R | PF_W)) == PF_R &&
           memmem(reinterpret_cast<const void*>(bias + segment.p_vaddr), segment.p_filesz,
                  text.data(), text.size()) != nullptr;
  });
}

uint64_t Object::valueOf(int64_t tag) const {
  uint64_t value = 0;
  forEachTag(*this, [&](const Elf64_Dyn& entry) {
    if (entry.d_tag == tag) value = entry.d_un.d_val;
  });
  return value;
}

// glibc adds the bias to some tags in place, and only if the dynamic section is writable.
uintptr_t Object::addressOf(int64_t tag) const {
  const uint64_t value = valueOf(tag);
  return value == 0 || contains(reinterpret_cast<const void*>(value)) ? value : bias + value;
}

std::vector<std::string> Object::needed() const {
  const uintptr_t strings = addressOf(DT_STRTAB);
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

Object Handle::object() const {
  link_map* map = nullptr;
  dlinfo(handle_.get(), RTLD_DI_LINKMAP, static_cast<void*>(&map));
  return objectAt(map->l_ld).value_or(Object{});
}

void* Handle::symbol(const std::string& name) const { return dlsym(handle_.get(), name.c_str()); }

std::vector<uintptr_t> mappedBiases() {
  std::vector<uintptr_t> biases;
  anyObject([&](const dl_phdr_info& info) {
    biases.push_back(info.dlpi_addr);
    return false;
  });
  std::sort(biases.begin(), biases.end());
  return biases;
}

bool isMapped(const Object& object) {
  return anyObject([&](const dl_phdr_info& info) {
    return info.dlpi_addr == object.bias && info.dlpi_name == object.name;
  });
}

std::optional<Object> objectAt(const void* address) {
  std::optional<Object> found;
  anyObject([&](const dl_phdr_info& info) {
    if (segmentAt(info.dlpi_phdr, info.dlpi_phnum, info.dlpi_addr, address) == nullptr) {
      return false;
    }
    found = {info.dlpi_name, info.dlpi_addr, {info.dlpi_phdr, info.dlpi_phdr + info.dlpi_phnum}};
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

void keepMappedForever(const Object& object) {
  if (void* handle = dlopen(object.name.c_str(), RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE)) {
    dlclose(handle);
  }
}

void runConstructors(const Object& object, size_t size) {
  using Constructor = void (*)(int, char**, char**);
  const auto* constructors = reinterpret_cast<const Constructor*>(object.addressOf(DT_INIT_ARRAY));
  for (size_t index = 0; index < size / sizeof(Constructor); index++) {
    constructors[index](argumentCount, arguments, environ);
  }
}

size_t pageSize() { return sysconf(_SC_PAGESIZE); }

}  // namespace platform
