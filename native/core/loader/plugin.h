// One version of one plugin file, for the whole process. It is never freed: GLib keeps its module.
#pragma once

#include <glib-object.h>

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "core/loader/library.h"
#include "core/loader/load_spec.h"
#include "core/loader/type_claims.h"

namespace core {

class Plugin {
 public:
  // Gives a plugin that is loaded, with a use for the caller, who must unuse(). `loadSpec` may be
  // null if isRunning() was true. With `replaces`, the path of a running version, it is the file as
  // it is now.
  static Plugin& use(const std::string& path, const LoadSpec* loadSpec, bool acceptsRenames,
                     const char* replaces);
  // Whether use() would give a version that is loaded, without reading the file.
  static bool isRunning(const std::string& path);
  // Null for a module of somebody else's.
  static Plugin* of(GTypeModule* module);

  // Only a caller that asks for it unloads the plugin: one that merely ends, as a worker does, must
  // not make the next run the entry point again. Gives the reason why it is still mapped, or "".
  std::string unuse(bool unload);
  std::string whyStillMapped() const;

  // A use on behalf of a type. It loads the plugin again if need be, or throws.
  void useModule();
  void unuseModule();
  // Throws unless the latest load registered the type or, if one is given, its interface.
  void checkProvides(GType type, GType interface) const;

  // Unloads the plugins that were waiting only for a library or a function to be released.
  static void retryUnloads();

  // For the GTypeModule (plugin_module.cc). GLib calls these, perhaps under its class lock.
  void useForGLib();
  bool loadForGLib();
  void unloadForGLib();
  // Null if the type or the interface is as good as GLib believes.
  std::optional<Failure> awaitRegistration(GType type, GType interface);

  // Under the state lock. The library is there for as long as the caller has a use.
  const LoadSpec& loadSpec() const { return loadSpec_; }
  Library* library() const { return library_; }
  GTypeModule* module() const { return hostModule_ != nullptr ? hostModule_ : module_; }
  void* hostObject() const { return hostObject_; }

 private:
  enum class Phase { Unloaded, Loading, Loaded, Unloading };

  Plugin(const std::string& path, Plugin* predecessor);

  static Plugin* find(const std::string& path, const std::optional<platform::FileStamp>& stamp);
  Plugin& latest();
  Plugin& successorFor(const LibraryFile& file);
  bool isOutdated(const std::optional<platform::FileStamp>& stamp) const;
  bool isBusy() const { return phase_ == Phase::Loading || phase_ == Phase::Unloading; }
  bool isBusyElsewhere() const { return isBusy() && worker_ != std::this_thread::get_id(); }
  void setPhase(Phase phase);
  std::string reasonForStaying() const;
  std::optional<Failure> missing(GType type, GType interface) const;

  // These unlock while the plugin's code runs. The caller has counted its own use.
  void load(StateLock& lock, const LibraryFile* file);
  std::string giveUpUse(StateLock& lock);

  // Without the lock, by the thread that set the phase.
  void start(const LibraryFile& file);
  void runEntry();
  bool adoptForeignModule();
  // These tell whether the library was unmapped.
  bool stop();
  bool closeLibrary();

  GTypeModule* const module_;
  Plugin& first_;  // the oldest version
  const std::string lineage_;

  // Under the state lock, as is the module's use_count.
  Phase phase_ = Phase::Unloaded;
  std::thread::id worker_;  // that is loading or unloading it
  std::string path_;
  std::set<std::string> aliases_;  // where reloads found the same bytes
  LoadSpec loadSpec_;
  bool acceptsRenames_ = false;
  platform::FileStamp stamp_;
  size_t digest_ = 0;  // 0 until it has been loaded
  Plugin* successor_ = nullptr;
  bool wasAccepted_ = false;  // a caller has been given it
  std::optional<Failure> lastFailure_;
  int callers_ = 0;
  // One use is nobody's, and only keeps the plugin loaded: until a caller asks to unload it, or
  // until it can be unloaded.
  enum class Spare { None, Parked, Waiting } spare_ = Spare::None;
  std::string obstacle_;

  Library* library_ = nullptr;
  void (*shutdown_)(GTypeModule*) = nullptr;
  GTypeModule* hostModule_ = nullptr;
  void* hostObject_ = nullptr;
};

// The real GTypeModule of a plugin.
GType pluginModuleType();
GTypeModule* newPluginModule(Plugin& plugin, const std::string& name);

}  // namespace core
