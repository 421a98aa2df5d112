#include "platform/linker.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>

#include "platform/linux/lifetime.h"
#include "platform/linux/mapped.h"

namespace platform {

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

void Handle::Close::operator()(void* handle) const { closeLibrary(handle); }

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

std::optional<std::string> Handle::firstUnresolvedImport() const {
  void* scope = providers_ ? providers_.get() : handle_.get();
  const Handle global = program();
  std::optional<std::string> missing;
  forEachSlot(mapped(), [&](const Slot& slot) {
    if (missing || slot.kind != Slot::Kind::Call || slot.isOwn()) return;
    if (ELF64_ST_BIND(slot.symbol.st_info) == STB_WEAK) return;
    if (dlsym(scope, slot.name) == nullptr && global.symbol(slot.name) == nullptr) {
      missing = slot.name;
    }
  });
  return missing;
}

// GLib is not in the global scope, but among the libraries that the addon is linked to.
void* glibSymbol(const std::string& name) {
  static void* const addon = [] {
    const std::optional<MappedLibrary> own = libraryAt(reinterpret_cast<void*>(glibSymbol));
    return own ? dlopen(own->name.c_str(), RTLD_LAZY | RTLD_NOLOAD) : nullptr;
  }();
  return dlsym(addon, name.c_str());
}

bool isFunction(const void* address) {
  const std::optional<MappedLibrary> library = libraryAt(address);
  if (!library || (protectionAt(*library, reinterpret_cast<uintptr_t>(address)) & PROT_EXEC) == 0) {
    return false;
  }
  // Some linkers put constants into the segment of the code.
  Dl_info info{};
  void* entry = nullptr;
  dladdr1(address, &info, &entry, RTLD_DL_SYMENT);
  return entry == nullptr || ELF64_ST_TYPE(static_cast<Elf64_Sym*>(entry)->st_info) != STT_OBJECT;
}

}  // namespace platform
