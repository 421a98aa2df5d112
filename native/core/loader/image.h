// What the loader knows about each library that it has mapped, or found below one that it mapped.
#pragma once

#include <glib-object.h>

#include <atomic>
#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "core/base/failure.h"
#include "platform/linker.h"

namespace core {

// The loader's two locks, in the order of taking. The link lock makes mapping and guarding a
// library one step. The state lock is a leaf: plugins take it from under any of GLib's locks, so
// its holder calls no plugin, no GModule function and nothing of the dynamic linker.
using LinkLock = std::lock_guard<std::recursive_mutex>;
using StateLock = std::unique_lock<std::mutex>;
std::recursive_mutex& linkMutex();
StateLock lockState();
std::condition_variable& stateChanged();

// What lasts for as long as the library stays mapped. All is under the state lock.
struct Mapping {
  guint64 serial = 0;
  std::string path;        // the real one, also for a copy in memory
  std::string lineage;     // equal for all versions of one plugin
  size_t digest = 0;       // of the file as it was mapped; 0 if unknown
  bool isForeign = false;  // other code mapped it first
  bool isLazy = false;
  bool isPlugin = false;

  int holders = 0;    // open libraries that are it or need it
  int functions = 0;  // JavaScript's functions and pointers into it
  int loads = 0;      // callers that will look at `conflict` when their load ends

  std::string residence;  // why it must stay mapped, if it must
  bool acceptsRenames = false;
  std::optional<Failure> conflict;       // the first
  std::vector<const void*> entryPoints;  // that have run, or that we alone will run
};

// Never freed, since the guard's thunks point to it. The next library of its name reuses it.
struct Image : Mapping {
  platform::MappedLibrary library;  // changes under both locks, and only with a new mapping
  std::atomic<bool> isResident{false};
  // Nonzero while `conflict` is set and renaming is not accepted.
  gint isRefused = 0;

  // Under the link lock.
  bool isExempt = false;  // GLib or this addon
  bool isKeptByLinker = false;
  guint64 guardedSerial = 0;
  std::vector<Image*> needs;
  std::shared_ptr<void> identity;
  std::map<const void*, void*> thunks;

  // These take the state lock as given.
  void makeResident(const std::string& reason);
  void recordConflict(const Failure& failure);
  void acceptRenames();
};

// Under the link lock. `isNew` says that we have only just mapped it.
Image& imageOf(const platform::MappedLibrary& library, bool isNew);
// Under the state lock. Null for the heap, a stack, GLib itself and libraries unknown to us.
Image* imageAt(const void* address);

// Under the link lock: makes resident each library whose text has become a quark, by whatever way.
// Gives the first quark that does not exist yet.
GQuark scanQuarks();
// Under the link lock, before and after a reference to any library is dropped.
void secureResidents();
void forgetUnmapped();

// Searches the libraries that the addon is linked to, which are not in the global scope.
void* linkedSymbol(const std::string& name);

}  // namespace core
