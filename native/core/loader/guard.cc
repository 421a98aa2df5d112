#include "core/loader/guard.h"

#include <gmodule.h>

#include <algorithm>
#include <system_error>

#include "core/base/shared_record.h"
#include "core/loader/image.h"

namespace core {
namespace {

struct Guard {
  static constexpr const char* kName = "guard-1";
  gsize isInstalled;
};

gboolean alreadyDone() { return TRUE; }

// A host library that scans its plugin folder, as GIO does, would run the entry point of a loaded
// plugin again with a module of its own, and wipe out the plugin's type ids.
gboolean findSymbol(GModule* module, const gchar* name, gpointer* symbol) {
  const void* returnAddress = RETURN_ADDRESS();
  if (!g_module_symbol(module, name, symbol)) return FALSE;
  const StateLock lock = lockState();
  Image* image = imageAt(*symbol);
  const Image* caller = imageAt(returnAddress);
  if (image == nullptr || image == caller) return TRUE;
  const std::vector<const void*>& entries = image->entryPoints;
  if (std::find(entries.begin(), entries.end(), *symbol) == entries.end()) return TRUE;
  image->makeResident((caller != nullptr ? caller->path : "other code") + " has loaded it too");
  *symbol = reinterpret_cast<gpointer>(alreadyDone);
  return TRUE;
}

// What one of our libraries opens by itself, as GStreamer does its plugins, is treated as it was.
GModule* openFor(const void* returnAddress, const gchar* name, GModuleFlags flags, GError** error) {
  StateLock lock = lockState();
  const Image* caller = imageAt(returnAddress);
  const bool isOurs = caller != nullptr && caller->holders > 0;
  const bool acceptsRenames = isOurs && caller->acceptsRenames;
  lock.unlock();
  if (!isOurs || name == nullptr) return g_module_open_full(name, flags, error);

  const std::vector<uintptr_t> before = platform::mappedBases();
  std::optional<LoadScope> scope;
  if (acceptsRenames) scope.emplace("", "", /*isPlugin=*/false, acceptsRenames);
  GModule* module = g_module_open_full(name, flags, error);
  if (module == nullptr) return nullptr;
  platform::useSystemLibraries(before);
  if (!acceptsRenames) return module;
  if (const auto opened = platform::Handle::find(g_module_name(module))) {
    Image& image = imageOf(opened.mapped());
    const StateLock relock = lockState();
    image.acceptRenames();
  }
  return module;
}

GModule* openModule(const gchar* name, GModuleFlags flags) {
  return openFor(RETURN_ADDRESS(), name, flags, nullptr);
}

GModule* openModuleFull(const gchar* name, GModuleFlags flags, GError** error) {
  return openFor(RETURN_ADDRESS(), name, flags, error);
}

}  // namespace

std::vector<platform::Redirection> moduleHooks() {
  return {redirection("g_module_symbol", findSymbol), redirection("g_module_open", openModule),
          redirection("g_module_open_full", openModuleFull)};
}

void installGuard() {
  gsize& isInstalled = sharedRecord<Guard>().isInstalled;
  if (!g_once_init_enter(&isInstalled)) return;
  imageContaining(reinterpret_cast<void*>(installGuard));  // finds the exempt libraries
  try {
    platform::startLinker(forgetUnmapped);
    std::vector<platform::Redirection> hooks = typeHooks();
    for (const platform::Redirection& hook : moduleHooks()) hooks.push_back(hook);
    platform::redirectExports(hooks);
  } catch (const std::system_error& error) {
    g_warning("A clash of type names can hang this process, because GLib cannot be guarded: %s",
              error.what());
  }
  g_once_init_leave(&isInstalled, 1);
}

}  // namespace core
