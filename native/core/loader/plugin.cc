// Who uses a plugin, and which version of it they get.
#include "core/loader/plugin.h"

#include <algorithm>
#include <chrono>

#include "core/base/foreign_exception.h"
#include "core/base/owned.h"
#include "core/base/thread_state.h"

namespace core {
namespace {

// GLib may call us under its class lock, which the thread that we wait for may need.
constexpr std::chrono::seconds kLongestWaitUnderGLib{5};

// Under the state lock. The newest is last.
std::vector<Plugin*>& allPlugins() {
  static auto* const plugins = new std::vector<Plugin*>;
  return *plugins;
}

}  // namespace

Plugin::Plugin(const std::string& path, Plugin* predecessor)
    : module_(newPluginModule(*this, path)),
      first_(predecessor != nullptr ? predecessor->first_ : *this),
      lineage_(predecessor != nullptr ? predecessor->lineage_ : path),
      path_(path) {
  claimsOf(module_).isOurs = true;
  allPlugins().push_back(this);
}

// A file's number identifies it only while the file is mapped, or has not changed.
Plugin* Plugin::find(const std::string& path, const std::optional<platform::FileStamp>& stamp) {
  const auto isSameFile = [&](const Plugin* it) {
    const bool isMapped = it->library_ != nullptr && !it->library_->isCopy();
    return stamp && (*stamp == it->stamp_ || (isMapped && stamp->isSameFile(it->stamp_)));
  };
  const auto hasPath = [&](const Plugin* it) {
    return it->path_ == path || it->lineage_ == path || it->aliases_.count(path) != 0;
  };
  const std::vector<Plugin*>& all = allPlugins();
  auto found = std::find_if(all.begin(), all.end(), isSameFile);
  if (found == all.end()) found = std::find_if(all.begin(), all.end(), hasPath);
  return found == all.end() ? nullptr : &(*found)->first_.latest();
}

Plugin& Plugin::latest() {
  Plugin* found = this;
  for (Plugin* next = successor_; next != nullptr; next = next->successor_) {
    if (next->wasAccepted_) found = next;
  }
  return *found;
}

// A version that was refused for a conflict stays loaded, so that asking again runs nothing again.
// The record of one that failed to load serves the next attempt.
Plugin& Plugin::successorFor(const LibraryFile& file) {
  Plugin* last = this;
  while (last->successor_ != nullptr) last = last->successor_;
  if (last == this || (last->digest_ != 0 && last->digest_ != file.digest)) {
    last = last->successor_ = new Plugin(file.path, this);
  }
  if (last->phase_ == Phase::Unloaded) last->loadSpec_ = loadSpec_;
  return *last;
}

// Every caller has unloaded this version or been refused it, and the file has changed since.
bool Plugin::isOutdated(const std::optional<platform::FileStamp>& stamp) const {
  if (phase_ != Phase::Loaded || callers_ > 0 || !stamp || *stamp == stamp_) return false;
  return spare_ != Spare::Parked || g_atomic_int_get(&library_->image().isRefused) != 0;
}

bool Plugin::isRunning(const std::string& path) {
  const auto stamp = platform::stampOf(path);
  const StateLock lock = lockState();
  const Plugin* plugin = find(path, stamp);
  return plugin != nullptr && plugin->phase_ == Phase::Loaded && !plugin->isOutdated(stamp);
}

void Plugin::setPhase(Phase phase) {
  phase_ = phase;
  worker_ = std::this_thread::get_id();
  stateChanged().notify_all();
}

Plugin& Plugin::use(const std::string& path, const LoadSpec* loadSpec, bool acceptsRenames,
                    const char* replaces) {
  g_type_class_unref(g_type_class_ref(pluginModuleType()));  // not under our lock
  const auto stamp = platform::stampOf(path);
  std::optional<LibraryFile> file;
  StateLock lock = lockState();
  Plugin* plugin = nullptr;
  for (;;) {
    plugin = find(path, stamp);
    // A symbolic link may have been pointed at another file.
    if (plugin == nullptr && replaces != nullptr) plugin = find(replaces, std::nullopt);
    const bool isLoaded = plugin != nullptr && plugin->phase_ == Phase::Loaded;
    const bool wantsFile = !isLoaded || replaces != nullptr || plugin->isOutdated(stamp);
    if (isLoaded && wantsFile && file && file->digest != plugin->digest_) {
      plugin = &plugin->successorFor(*file);
    }
    if (plugin != nullptr && plugin->isBusy()) {
      if (!plugin->isBusyElsewhere()) {
        throw invalidState(path + " cannot be loaded from inside its own entry point or shutdown.");
      }
      stateChanged().wait(lock);
    } else if (wantsFile && !file) {
      lock.unlock();
      file.emplace(path);
      lock.lock();
    } else {
      break;
    }
  }
  if (plugin == nullptr && loadSpec == nullptr) {
    throw invalidState(path + " was replaced while it was being loaded. Load it again.");
  }
  if (plugin == nullptr) plugin = new Plugin(path, nullptr);

  if (std::exchange(plugin->spare_, Spare::None) == Spare::None) plugin->module_->use_count++;
  if (plugin->phase_ == Phase::Unloaded) {
    plugin->path_ = path;
    plugin->acceptsRenames_ = acceptsRenames;
    if (loadSpec != nullptr) plugin->loadSpec_ = *loadSpec;
    try {
      plugin->load(lock, file ? &*file : nullptr);
    } catch (...) {
      plugin->module_->use_count--;
      throw;
    }
  } else if (file && file->digest == plugin->digest_ && plugin->library_->isCopy()) {
    plugin->stamp_ = file->contents.stamp;
  }
  if (replaces != nullptr && path != plugin->path_) plugin->aliases_.insert(path);
  plugin->callers_++;

  if (acceptsRenames) {
    plugin->acceptsRenames_ = true;
    plugin->library_->acceptRenames();
  }
  try {
    plugin->library_->checkConflicts(acceptsRenames);
    plugin->wasAccepted_ = true;
  } catch (const Failure&) {
    lock.unlock();
    plugin->unuse(false);
    throw;
  }
  return *plugin;
}

void Plugin::load(StateLock& lock, const LibraryFile* file) {
  const bool isSuperseded = &latest() != this;
  if (file != nullptr) stamp_ = file->contents.stamp;  // so that other links to it find us
  setPhase(Phase::Loading);
  lock.unlock();
  try {
    std::optional<LibraryFile> ownFile;
    if (file == nullptr) file = &ownFile.emplace(path_);
    if (isSuperseded && file->digest != digest_) {
      throw invalidState("This version of " + path_ +
                         " was unloaded, and reload() has replaced it. Use the types of the Plugin "
                         "that reload() returned.");
    }
    start(*file);
    lock.lock();
    stamp_ = file->contents.stamp;
    digest_ = file->digest;
    lastFailure_.reset();
    setPhase(Phase::Loaded);
  } catch (...) {
    closeLibrary();
    lock.lock();
    setPhase(Phase::Unloaded);
    throw;
  }
}

std::string Plugin::unuse(bool unload) {
  StateLock lock = lockState();
  callers_--;
  if (!unload && spare_ == Spare::None && callers_ == 0) {
    spare_ = Spare::Parked;
    return obstacle_ = "no caller has asked to unload it";
  }
  return giveUpUse(lock);
}

std::string Plugin::whyStillMapped() const {
  const StateLock lock = lockState();
  return reasonForStaying();
}

std::string Plugin::reasonForStaying() const {
  if (callers_ > 0) return "another caller of loadPlugin() still uses it";
  if (phase_ == Phase::Unloaded || (spare_ != Spare::None && module_->use_count == 1)) {
    return obstacle_;
  }
  if (isBusy()) return "another thread is loading or unloading it just now";
  return "a class of one of its types has been used, which GLib keeps for ever, or its GTypeModule "
         "is still in use";
}

std::string Plugin::giveUpUse(StateLock& lock) {
  if (module_->use_count == 1 && phase_ == Phase::Loaded) {
    setPhase(Phase::Unloading);
    lock.unlock();
    const std::string obstacle = library_->obstacleToUnmapping();
    lock.lock();
    obstacle_ = obstacle;
    if (obstacle.empty() && module_->use_count == 1) {
      const Image& image = library_->image();
      lock.unlock();
      const bool isUnmapped = stop();
      lock.lock();
      if (!isUnmapped) {
        obstacle_ = image.isResident() ? "it is resident, because " + image.residence
                                       : "other code in this process keeps it mapped";
      }
      setPhase(Phase::Unloaded);
    } else {
      setPhase(Phase::Loaded);
    }
  }
  // Shutting down what stays mapped would gain nothing, and run the entry point twice on one set of
  // variables.
  if (module_->use_count == 1 && phase_ == Phase::Loaded) {
    spare_ = Spare::Waiting;
  } else {
    module_->use_count--;
  }
  return reasonForStaying();
}

void Plugin::retryUnloads() {
  StateLock lock = lockState();
  for (size_t index = 0;;) {
    const auto isWaiting = [](const Plugin* it) {
      return it->spare_ == Spare::Waiting && it->phase_ == Phase::Loaded &&
             !it->library_->image().isResident();
    };
    const std::vector<Plugin*>& all = allPlugins();
    while (index < all.size() && !isWaiting(all[index])) index++;
    if (index >= all.size()) return;
    Plugin& plugin = *all[index++];
    plugin.spare_ = Spare::None;
    // It may have been what kept an earlier one.
    if (plugin.giveUpUse(lock).empty()) index = 0;
  }
}

void Plugin::useModule() {
  StateLock lock = lockState();
  stateChanged().wait(lock, [&] { return !isBusyElsewhere(); });
  if (phase_ == Phase::Unloading) {
    throw invalidState(path_ + " cannot be used from inside its own shutdown.");
  }
  module_->use_count++;
  if (phase_ != Phase::Unloaded) return;
  try {
    load(lock, nullptr);
  } catch (...) {
    module_->use_count--;
    throw;
  }
}

void Plugin::unuseModule() {
  StateLock lock = lockState();
  if (module_->use_count == 0) return;
  // The use that is left over must not be the spare one, if that is only waiting to go.
  if (spare_ == Spare::Waiting && module_->use_count == 2 && !isBusy()) {
    spare_ = Spare::None;
    module_->use_count--;
  }
  giveUpUse(lock);
}

// It does not wait for a load: the entry point may itself be waiting for GLib's class lock.
void Plugin::useForGLib() {
  StateLock lock = lockState();
  stateChanged().wait_for(lock, kLongestWaitUnderGLib,
                          [&] { return phase_ != Phase::Unloading || !isBusyElsewhere(); });
  module_->use_count++;
  if (phase_ != Phase::Unloaded) return;
  try {
    load(lock, nullptr);
  } catch (...) {
    lastFailure_ = explainCurrentException();
  }
}

// C code has called g_type_module_use(), which has counted the use.
bool Plugin::loadForGLib() {
  try {
    useModule();
    const StateLock lock = lockState();
    module_->use_count--;
    return true;
  } catch (...) {
    ThreadState::current().reportFault(explainCurrentException());
  }
  return false;
}

// C code has called g_type_module_unuse(), which has taken away the last use.
void Plugin::unloadForGLib() {
  StateLock lock = lockState();
  module_->use_count++;
  giveUpUse(lock);
}

std::optional<Failure> Plugin::missing(GType type, GType interface) const {
  const ModuleClaims& record = claimsOf(module_);
  std::string what = std::string("the type '") + g_type_name(type) + "'";
  if (interface == G_TYPE_INVALID) {
    const Claim* claim = findClaim(g_type_name(type));
    if (claim == nullptr || claim->module != module_ || claim->isCurrent) return std::nullopt;
    what += std::string(" as a child of '") + g_type_name(claim->parent) + "'";
  } else {
    const auto added = record.interfaces.find({type, interface});
    if (added == record.interfaces.end() || added->second) return std::nullopt;
    what = std::string("the interface '") + g_type_name(interface) + "' of " + what;
  }
  if (lastFailure_) return lastFailure_;
  return Failure("ERR_PLUGIN_INIT", path_ + " was loaded again, but no longer registers " + what +
                                        ". Put back a file that does, or stop using the type.");
}

void Plugin::checkProvides(GType type, GType interface) const {
  const StateLock lock = lockState();
  if (const auto failure = missing(type, interface)) throw Failure(*failure);
}

std::optional<Failure> Plugin::awaitRegistration(GType type, GType interface) {
  StateLock lock = lockState();
  stateChanged().wait_for(lock, kLongestWaitUnderGLib,
                          [&] { return !isBusyElsewhere() || !missing(type, interface); });
  return missing(type, interface);
}

}  // namespace core
