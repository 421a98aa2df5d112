// The addon delay-loads Node and GLib, because it cannot know their file names: Node's functions
// are in node.exe, electron.exe or any renamed program, and GLib has two sets of names.
// The linker's own delay-loading will not do: it cannot import a variable, and it crashes at the
// first call of a function that is missing. So scripts/windows/late-imports.sh makes a slot for
// each import, and this file fills them all at once.
#include <array>
#include <cstring>

#include "platform/start.h"
#include "platform/windows/noted_waits.h"
#include "platform/windows/user_glib.h"

struct LateImport {
  void* address;
  const char* name;  // null ends the table
};
extern "C" LateImport late_node_imports[];
extern "C" LateImport late_glib_imports[];

namespace platform {
namespace {

// This runs when Windows maps the addon, before Node calls into it.
__attribute__((constructor)) void linkNode() {
  const std::array<HMODULE, 2> hosts = {GetModuleHandleW(nullptr),
                                        GetModuleHandleW(L"libnode.dll")};
  for (LateImport* import = late_node_imports; import->name != nullptr; import++) {
    for (HMODULE host : hosts) {
      if (import->address == nullptr && host != nullptr) {
        import->address = exportOf(host, import->name);
      }
    }
  }
}

void* findInGLib(const UserGLib& glib, const char* name) {
  if (void* address = glib.symbol(name)) return address;
  throw std::runtime_error("gobject-host needs GLib 2.70 or later, and the GLib in " + glib.folder +
                           " has no " + name +
                           ". Upgrade it, or name another in GOBJECT_HOST_GLIB.");
}

bool fillGLibImports() {
  const UserGLib& glib = userGLib();
  for (LateImport* import = late_glib_imports; import->name != nullptr; import++) {
    import->address = findInGLib(glib, import->name);
  }
  // GLib keeps pointers into the addon, and Node unmaps it when its last worker ends.
  pinModule(late_glib_imports);
  watchWaits(late_node_imports[0].address);
  return true;
}

}  // namespace

void linkGLib() { [[maybe_unused]] static const bool isLinked = fillGLibImports(); }

const void* behindImport(const void* address) {
  // jmp *distance(%rip)
  const auto* code = static_cast<const unsigned char*>(address);
  if (code[0] != 0xff || code[1] != 0x25) return address;
  int32_t distance = 0;
  std::memcpy(&distance, code + 2, sizeof distance);
  const void* slot = code + 2 + sizeof distance + distance;
  for (const LateImport* import = late_glib_imports; import->name != nullptr; import++) {
    if (slot == &import->address) return import->address;
  }
  return address;
}

}  // namespace platform
