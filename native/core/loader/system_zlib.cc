#include "core/loader/system_zlib.h"

#include <algorithm>
#include <set>

#include "core/loader/image.h"

namespace core {
namespace {

using platform::Handle;
using platform::Object;

constexpr char kZlib[] = "libz.so.1";

std::vector<Object> newUsersOfZlib(const Object& root, const std::vector<uintptr_t>& before) {
  std::vector<Object> users;
  std::set<std::string> seen;
  for (std::vector<Object> pending = {root}; !pending.empty();) {
    const Object object = std::move(pending.back());
    pending.pop_back();
    if (std::binary_search(before.begin(), before.end(), object.bias)) continue;
    for (const std::string& name : object.needed()) {
      if (name == kZlib) users.push_back(object);
      const Handle needed = seen.insert(name).second ? Handle::find(name) : Handle();
      if (needed) pending.push_back(needed.object());
    }
  }
  return users;
}

}  // namespace

void useSystemZlib(const Object& opened, const std::vector<uintptr_t>& mappedBefore) noexcept {
  try {
    const std::vector<Object> users = newUsersOfZlib(opened, mappedBefore);
    const Handle zlib = users.empty() ? Handle() : Handle::find(kZlib);
    if (!zlib) return;
    const Object object = zlib.object();
    const auto inZlib = [&](const char* name) -> void* {
      void* address = zlib.symbol(name);
      return object.contains(address) ? address : nullptr;
    };
    const LinkLock link(linkMutex());
    // Its functions call each other by their exported names.
    platform::rebindImports(object, inZlib, true);
    for (const Object& user : users) platform::rebindImports(user, inZlib);
  } catch (const std::exception& error) {
    g_debug("%s keeps Node's zlib: %s", opened.name.c_str(), error.what());
  }
}

}  // namespace core
