// Running a plugin's own code: its entry point and its shutdown.
#include <algorithm>

#include "core/base/owned.h"
#include "core/loader/all_types.h"
#include "core/loader/plugin.h"

namespace core {
namespace {

template <class Visit>
void forEachDynamicType(const Visit& visit) {
  forEachType([&](GType type) {
    if (GTypePlugin* plugin = g_type_get_plugin(type)) visit(type, plugin);
  });
}

// What a library registered before the guard was in place, as far as GLib still uses its text as
// the name.
void adoptEarlierStaticTypes(Image& owner) {
  forEachType([&](GType type) {
    if (!owner.library.contains(g_type_name(type))) return;
    const StateLock lock = lockState();
    adoptType(owner, type);
  });
}

void adoptTypesOf(GTypeModule* module, Image& owner) {
  forEachDynamicType([&](GType type, GTypePlugin* plugin) {
    if (plugin != reinterpret_cast<GTypePlugin*>(module)) return;
    const StateLock lock = lockState();
    adoptType(owner, type);
  });
}

// A library that stays mapped keeps its providers, so a preload gets the earlier ones only if it
// needs them.
Library& openPreload(const std::string& name, const OpenOptions& options) {
  OpenOptions alone = options;
  alone.providers.clear();
  try {
    return Library::open(name, alone);
  } catch (const Failure& failure) {
    if (options.providers.empty() || failure.code() != "ERR_PLUGIN_SYMBOL") throw;
  }
  return Library::open(name, options);
}

bool passesMappedName(const LoadSpec& loadSpec) {
  return std::any_of(loadSpec.hostArguments.begin(), loadSpec.hostArguments.end(),
                     [](const HostArgument& it) { return it.kind == kHostFile; });
}

}  // namespace

void Plugin::start(const LibraryFile& file) {
  OpenOptions options;
  options.mode.global = loadSpec_.has(kLoadSpecGlobal);
  options.acceptsRenames = acceptsRenames_;
  // The plugin's library takes references of its own.
  const ScopeExit releasePreloads([&] {
    std::vector<Library*>& opened = options.providers;
    for (; !opened.empty(); opened.pop_back()) opened.back()->release(Library::Hold::Module);
  });
  for (const std::string& name : loadSpec_.preload) {
    Library& preload = openPreload(name, options);
    options.providers.push_back(&preload);
    const StateLock lock = lockState();
    preload.checkConflicts(acceptsRenames_);
  }

  options.file = &file;
  options.lineage = lineage_;
  options.mustCopy = &first_ != this;
  options.mayCopy =
      !loadSpec_.isHosted() || !loadSpec_.entry.empty() || passesMappedName(loadSpec_);
  Library& library = Library::open(file.path, options);

  const LoadScope scope(file.path, lineage_, /*isPlugin=*/true, acceptsRenames_);
  StateLock lock = lockState();
  library_ = &library;
  claimsOf(module_).loading = &library.image();
  lock.unlock();
  const ScopeExit endLoad([&] {
    const StateLock relock = lockState();
    scope.chargeTo(library.image());
    claimsOf(module_).loading = nullptr;
  });
  if (library.image().isForeign) adoptEarlierStaticTypes(library.image());
  if (!adoptForeignModule()) runEntry();
}

void Plugin::runEntry() {
  const auto find = [&](const std::string& name) -> void* {
    void* address = name.empty() ? nullptr : library_->ownSymbol(name);
    return address != nullptr && platform::isFunction(address) ? address : nullptr;
  };
  void* entry = find(loadSpec_.entry);
  if (entry == nullptr && !loadSpec_.entry.empty()) {
    throw Failure("ERR_PLUGIN_ENTRY", path_ + " no longer exports its entry point '" +
                                          loadSpec_.entry + "'. Put back a file that does.");
  }
  void* shutdown = find(loadSpec_.shutdown);
  if (entry != nullptr) {
    const StateLock lock = lockState();
    library_->image().entryPoints = {entry, shutdown};
  }

  // The types that are registered with the host's module meanwhile are the plugin's.
  GTypeModule* lent = nullptr;
  const ScopeExit endLoan([&] {
    const StateLock lock = lockState();
    if (lent != nullptr) claimsOf(lent).loading = nullptr;
  });
  if (loadSpec_.isHosted()) {
    void* result = callHost(loadSpec_, path_, library_->image().library.name);
    if (loadSpec_.has(kLoadSpecHostGivesModule)) lent = G_TYPE_MODULE(result);
    StateLock lock = lockState();
    if (lent != nullptr) claimsOf(lent).loading = &library_->image();
    lock.unlock();
    if (lent != nullptr && entry != nullptr) {
      lent->use_count++;  // so that GLib never has the host load the plugin a second time
    } else if (lent != nullptr && !g_type_module_use(lent)) {
      throw Failure("ERR_PLUGIN_INIT", loadSpec_.hostLibrary + " could not load " + path_ + ".");
    }
    lock.lock();
    library_->image().makeResident(loadSpec_.hostLibrary + " holds on to it");
    hostObject_ = result;
    hostModule_ = lent;
  }
  if (entry == nullptr) return;

  if (!loadSpec_.has(kLoadSpecEntryGivesBoolean)) {
    reinterpret_cast<void (*)(GTypeModule*)>(entry)(module());
  } else if (!reinterpret_cast<gboolean (*)(GTypeModule*)>(entry)(module())) {
    throw Failure("ERR_PLUGIN_INIT",
                  path_ + " refused to load: its " + loadSpec_.entry + "() returned FALSE.");
  }
  shutdown_ = reinterpret_cast<void (*)(GTypeModule*)>(shutdown);
}

// A host library may have loaded the file before us, as GIO does with its modules. The entry point
// has then run, and its module is the plugin's.
bool Plugin::adoptForeignModule() {
  Image& image = library_->image();
  if (!image.isForeign && !library_->isResident()) return false;
  GTypeModule* owner = nullptr;
  forEachDynamicType([&](GType type, GTypePlugin* plugin) {
    if (owner != nullptr || !G_IS_TYPE_MODULE(plugin)) return;
    GTypeModule* module = G_TYPE_MODULE(plugin);
    if (Plugin::of(module) != nullptr || module->use_count == 0) return;
    GTypeInfo info{};
    GTypeValueTable values{};
    g_type_plugin_complete_type_info(plugin, type, &info, &values);
    if (image.library.contains(reinterpret_cast<void*>(info.class_init))) owner = module;
  });
  if (owner == nullptr || !g_type_module_use(owner)) return false;

  library_->makeResident(std::string("a ") + G_OBJECT_TYPE_NAME(owner) + " loaded it first");
  adoptTypesOf(owner, image);
  const StateLock lock = lockState();
  hostModule_ = owner;
  return true;
}

bool Plugin::stop() {
  if (shutdown_ != nullptr) shutdown_(module_);
  return closeLibrary();
}

bool Plugin::closeLibrary() {
  StateLock lock = lockState();
  Library* library = std::exchange(library_, nullptr);
  shutdown_ = nullptr;
  if (library != nullptr) {
    library->image().entryPoints.clear();
    // A failing entry point or a shutdown hook may have made GLib set up one of its classes.
    if (module_->use_count > 1) library->image().makeResident("one of its classes has been used");
  }
  ModuleClaims& record = claimsOf(module_);
  for (Claim* claim : record.types) claim->isCurrent = false;
  for (auto& [pair, isCurrent] : record.interfaces) isCurrent = false;
  lock.unlock();

  return library != nullptr && library->release(Library::Hold::Module);
}

}  // namespace core
