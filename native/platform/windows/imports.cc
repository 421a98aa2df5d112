#include "platform/imports.h"

#include <algorithm>

#include "platform/windows/dll_table.h"
#include "platform/windows/patch.h"
#include "platform/windows/user_glib.h"

namespace platform {
namespace {

HMODULE moduleOf(const MappedLibrary& library) { return reinterpret_cast<HMODULE>(library.base); }

void redirectInExporters(const std::vector<Redirection>& redirections) {
  HMODULE module = nullptr;
  PeFile exporter;
  for (const Redirection& redirection : redirections) {
    const std::optional<MappedDll> dll = dllAt(redirection.original);
    if (!dll) continue;
    if (dll->module != module) exporter = readMappedPe(module = dll->module);
    if (const PeExport* entry = exporter.findExport(redirection.name)) {
      redirectExport(module, *entry, redirection.hook);
    }
  }
}

bool importsAnyOf(HMODULE module, const std::vector<std::string>& fileNames) {
  const std::vector<std::string> needed = neededByMappedPe(module);
  return std::find_first_of(needed.begin(), needed.end(), fileNames.begin(), fileNames.end(),
                            isSameName) != needed.end();
}

}  // namespace

void redirectExports(const std::vector<Redirection>& given) {
  std::vector<Redirection> redirections = given;
  for (Redirection& it : redirections) {
    if (it.original != nullptr) it.original = const_cast<void*>(behindImport(it.original));
  }
  // The exports come first, so that a DLL that is being loaded meanwhile is not missed.
  redirectInExporters(redirections);

  std::vector<std::string> exporters;
  for (const Redirection& redirection : redirections) {
    const std::optional<MappedDll> dll = dllAt(redirection.original);
    if (dll && (exporters.empty() || exporters.back() != fileNameOf(dll->path))) {
      exporters.push_back(fileNameOf(dll->path));
    }
  }
  for (HMODULE module : mappedModules()) {
    const OwnedModule held = moduleAt(module);
    if (held.get() != module || !importsAnyOf(module, exporters)) continue;
    for (const ImportSlot& import : importSlotsOf(module)) {
      for (const Redirection& it : redirections) {
        if (*import.slot == it.original) writeSlot(import.slot, it.hook);
      }
    }
  }
}

void rebindImports(const MappedLibrary& library,
                   const std::function<void*(const char*)>& replacement, bool) {
  for (const ImportSlot& import : importSlotsOf(moduleOf(library))) {
    if (void* function = replacement(import.name)) writeSlot(import.slot, function);
  }
}

bool importsFrom(const MappedLibrary& user, const MappedLibrary& provider) {
  // By name, since a watched slot no longer holds the provider's address.
  const std::string name = fileNameOf(provider.name);
  const std::optional<MappedDll> first = dllNamed(name);
  return first && first->module == moduleOf(provider) && importsAnyOf(moduleOf(user), {name});
}

}  // namespace platform
