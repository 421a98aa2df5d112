#include "platform/linux/system_zlib.h"

#include <glib.h>

#include <algorithm>

#include "platform/linux/mapped.h"

namespace platform {
namespace {

constexpr std::string_view kZlib = "libz.so.1";

bool isZlib(const MappedLibrary& library) {
  const uint64_t name = valueOf(library, DT_SONAME);
  return name != 0 && reinterpret_cast<const char*>(addressOf(library, DT_STRTAB) + name) == kZlib;
}

void bindTo(const MappedLibrary& zlib, const MappedLibrary& user) {
  std::vector<WordChange> changes;
  forEachSlot(user, [&](const Slot& slot) {
    if (slot.isOwn() && user.base != zlib.base) return;
    const std::vector<Elf64_Sym*> found = definitionsOf(zlib, slot.name);
    if (found.empty() || ELF64_ST_TYPE(found.front()->st_info) != STT_FUNC) return;
    auto* target = reinterpret_cast<void*>(zlib.bias + found.front()->st_value);
    // What lies in no library is the thunk of an ImportWatch, which was made after this was done.
    if (slot.value() != target && libraryAt(slot.value()))
      changes.push_back({slot.address, target});
  });
  writeWords(user, changes);
}

}  // namespace

void useSystemZlib(const std::vector<MappedLibrary>& added) noexcept {
  try {
    std::optional<MappedLibrary> zlib;
    for (const MappedLibrary& library : added) {
      if (!needsZlib(library)) continue;
      if (!zlib) {
        forEachLibrary([&](const MappedLibrary& it) {
          if (!zlib && isZlib(it)) zlib = it;
        });
        if (!zlib) return;
        bindTo(*zlib, *zlib);  // its functions call each other by their exported names
      }
      bindTo(*zlib, library);
    }
  } catch (const std::exception& error) {
    g_debug("A library keeps Node's zlib: %s", error.what());
  }
}

bool needsZlib(const MappedLibrary& library) {
  const std::vector<std::string> needed = library.needed();
  return std::find(needed.begin(), needed.end(), kZlib) != needed.end();
}

}  // namespace platform
