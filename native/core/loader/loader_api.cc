#include "core/loader/loader_api.h"

#include "core/base/foreign_exception.h"
#include "core/base/shared_record.h"
#include "core/loader/guard.h"
#include "core/loader/plugin.h"

namespace core {
namespace {

// No exception may pass into another copy of the addon, whose classes may differ.
template <class Body>
auto reporting(GError** error, const Body& body) noexcept {
  try {
    return body();
  } catch (...) {
    const Failure failure = explainCurrentException();
    g_set_error_literal(error, g_quark_from_string(failure.code().c_str()), 0, failure.what());
  }
  return decltype(body())();
}

void release(Library* library, Library::Hold hold) {
  library->release(hold);
  Plugin::retryUnloads();
}

void closeLibrary(Library* library) { release(library, Library::Hold::Module); }
void releaseSymbol(Library* holder) { release(holder, Library::Hold::Function); }

void checkLibrary(Library* library, GError** error) {
  reporting(error, [&] {
    const StateLock lock = lockState();
    library->checkConflicts(/*renames=*/true);
  });
}

Library* openLibrary(const char* name, guint flags, GError** error) {
  Library* library = reporting(error, [&] {
    OpenOptions options;
    options.mode = {(flags & kOpenLazy) != 0, (flags & kOpenGlobal) != 0};
    options.acceptsRenames = (flags & kOpenRenames) != 0;
    return name == nullptr ? &Library::program() : &Library::open(name, options);
  });
  if (library != nullptr) checkLibrary(library, error);
  if (library == nullptr || *error == nullptr) return library;
  closeLibrary(library);
  return nullptr;
}

void makeResident(Library* library) { library->makeResident("makeResident() was called on it"); }
gboolean isResident(Library* library) { return library->isResident(); }

void forEachType(Library* library, VisitType visit, void* data) {
  const StateLock lock = lockState();
  for (const Image* image : library->images()) {
    for (const Claim* claim : claimsOf(*image)) {
      if (claim->type == G_TYPE_INVALID || (claim->module != nullptr && !claim->isCurrent))
        continue;
      visit(data, claim->declared.c_str(), claim->type, claim->owner == &library->image());
    }
  }
}

void* findSymbol(Library* library, const char* name, Library** holder) {
  return library->findSymbol(name, holder);
}

const gint* refusalFlag(Library* library) { return &library->image().isRefused; }

gboolean isPluginRunning(const char* path) { return Plugin::isRunning(path); }

LoadSpec toLoadSpec(const LoadSpecData& data) {
  LoadSpec loadSpec{data.convention,
                    data.entry,
                    data.shutdown,
                    data.flags,
                    {data.preload, data.preload + data.preloadCount},
                    data.hostLibrary,
                    data.hostFunction,
                    {}};
  for (guint index = 0; index < data.hostArgumentCount; index++) {
    const HostArgumentData& argument = data.hostArguments[index];
    loadSpec.hostArguments.push_back({argument.kind, argument.text, argument.number});
  }
  return loadSpec;
}

Plugin* usePlugin(const char* path, const char* replaces, const LoadSpecData* data, guint flags,
                  PluginInfo* info, GError** error) {
  return reporting(error, [&] {
    const auto loadSpec = data != nullptr ? std::optional(toLoadSpec(*data)) : std::nullopt;
    Plugin& plugin =
        Plugin::use(path, loadSpec ? &*loadSpec : nullptr, (flags & kOpenRenames) != 0, replaces);
    if ((flags & kOpenGlobal) != 0) plugin.library()->makeGlobal();
    const StateLock lock = lockState();
    *info = {plugin.loadSpec().convention.c_str(), plugin.loadSpec().entry.c_str(),
             plugin.library(), plugin.module(), plugin.hostObject()};
    return &plugin;
  });
}

char* unusePlugin(Plugin* plugin, gboolean unload) {
  const std::string reason = plugin->unuse(unload);
  if (reason.empty()) Plugin::retryUnloads();
  return g_strdup(reason.c_str());
}

char* whyStillMapped(Plugin* plugin) { return g_strdup(plugin->whyStillMapped().c_str()); }

// GLib counts the uses of a module without a lock. One lock for each, since loads nest.
std::recursive_mutex& mutexOf(GTypeModule* module) {
  static const GQuark key = g_quark_from_string("gobject-host-use-lock");
  const StateLock lock = lockState();
  auto* mutex = static_cast<std::recursive_mutex*>(g_object_get_qdata(G_OBJECT(module), key));
  if (mutex == nullptr) {
    mutex = new std::recursive_mutex;
    g_object_set_qdata_full(G_OBJECT(module), key, mutex,
                            [](gpointer it) { delete static_cast<std::recursive_mutex*>(it); });
  }
  return *mutex;
}

void unuseModule(GTypeModule* module) {
  if (Plugin* plugin = Plugin::of(module)) return plugin->unuseModule();
  const std::lock_guard lock(mutexOf(module));
  if (module->use_count > 0) g_type_module_unuse(module);
}

void useForeignModule(GTypeModule* module) {
  const std::lock_guard lock(mutexOf(module));
  if (G_TYPE_MODULE_GET_CLASS(module)->load != nullptr && g_type_module_use(module)) return;
  throw Failure("ERR_PLUGIN_INIT",
                std::string("The ") + G_OBJECT_TYPE_NAME(module) + " '" +
                    (module->name != nullptr ? module->name : "") +
                    "' failed to load, or did not register all the types that it had before.");
}

void useModule(GTypeModule* module, GType type, GType interface, GError** error) {
  reporting(error, [&] {
    Plugin* plugin = Plugin::of(module);
    if (plugin == nullptr) return useForeignModule(module);
    plugin->useModule();
    try {
      if (type != G_TYPE_INVALID) plugin->checkProvides(type, interface);
    } catch (const Failure&) {
      plugin->unuseModule();
      throw;
    }
  });
}

void checkType(GType type, GError** error) {
  reporting(error, [&] { checkTypeIsSound(type); });
}

constexpr LoaderApi kOwnLoader = {
    sizeof(LoaderApi), openLibrary,    closeLibrary, makeResident, isResident,      forEachType,
    findSymbol,        releaseSymbol,  refusalFlag,  checkLibrary, isPluginRunning, usePlugin,
    unusePlugin,       whyStillMapped, useModule,    unuseModule,  checkType,
};

struct ChosenLoader {
  static constexpr const char* kName = "loader-1";
  gsize address;  // of its LoaderApi
};

}  // namespace

void startLoader() {
  loader();
  installGuard();  // the loader may be that of a release that guards only what it has opened
}

const LoaderApi& loader() {
  gsize& address = sharedRecord<ChosenLoader>().address;
  if (g_once_init_enter(&address)) {
    installGuard();
    g_once_init_leave(&address, reinterpret_cast<gsize>(&kOwnLoader));
  }
  return *reinterpret_cast<const LoaderApi*>(address);
}

}  // namespace core
