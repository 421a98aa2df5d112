// Node exports a zlib of its own, which the dynamic linker prefers to the one that a library was
// linked to. It compresses to other bytes, so an encoder would not write what it does elsewhere.
#include <glib.h>

#include <algorithm>
#include <set>

#include "platform/linker.h"

namespace platform {
namespace {

constexpr char kZlib[] = "libz.so.1";

std::vector<MappedLibrary> newUsersOfZlib(const MappedLibrary& root,
                                          const std::vector<uintptr_t>& before) {
  std::vector<MappedLibrary> users;
  std::set<std::string> seen;
  for (std::vector<MappedLibrary> pending = {root}; !pending.empty();) {
    const MappedLibrary object = std::move(pending.back());
    pending.pop_back();
    if (std::binary_search(before.begin(), before.end(), object.base)) continue;
    for (const std::string& name : object.needed()) {
      if (name == kZlib) users.push_back(object);
      const Handle needed = seen.insert(name).second ? Handle::find(name) : Handle();
      if (needed) pending.push_back(needed.mapped());
    }
  }
  return users;
}

}  // namespace

// A library that was mapped before is left alone: it may be halfway through a stream, which the
// other zlib would ruin.
void useSystemLibraries(const MappedLibrary& opened, const std::vector<uintptr_t>& mappedBefore) {
  try {
    const std::vector<MappedLibrary> users = newUsersOfZlib(opened, mappedBefore);
    const Handle zlib = users.empty() ? Handle() : Handle::find(kZlib);
    if (!zlib) return;
    const MappedLibrary object = zlib.mapped();
    const auto inZlib = [&](const char* name) -> void* {
      void* address = zlib.symbol(name);
      return object.contains(address) ? address : nullptr;
    };
    // Its functions call each other by their exported names.
    rebindImports(object, inZlib, true);
    for (const MappedLibrary& user : users) rebindImports(user, inZlib);
  } catch (const std::exception& error) {
    g_debug("%s keeps Node's zlib: %s", opened.name.c_str(), error.what());
  }
}

}  // namespace platform
