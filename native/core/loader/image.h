// What the loader knows about each library that it has opened, has found below one that it opened,
// or has seen register a type.
#pragma once

#include <glib-object.h>

#include <condition_variable>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/base/failure.h"
#include "platform/imports.h"
#include "platform/linker.h"

namespace core {

// The loader's two locks, in the order of taking. The link lock lets one thread at a time map or
// unmap a library. The state lock is a leaf: plugins take it from under any lock of GLib or of the
// system, so its holder calls no plugin and no GModule function, and uses no platform::Handle.
using LinkLock = std::lock_guard<std::recursive_mutex>;
using StateLock = std::unique_lock<std::mutex>;
std::recursive_mutex& linkMutex();
StateLock lockState();
std::condition_variable& stateChanged();

struct Image;

// What lasts for as long as the library stays mapped. All is under the state lock.
struct Mapping {
  guint64 serial = 0;     // 0 once it has been unmapped
  std::string path;       // of the user's file
  std::string lineage;    // equal for all versions of one plugin; empty unless we opened it
  size_t digest = 0;      // of the file as it was mapped; 0 if unknown
  bool isForeign = true;  // other code mapped it first
  bool isLazy = false;
  bool isPlugin = false;
  std::vector<Image*> needs;

  int holders = 0;    // open libraries that are it or need it
  int functions = 0;  // JavaScript's functions and pointers into it

  std::string residence;  // why it must stay mapped, if it must
  bool isPinned = false;  // the system has been told so
  std::shared_ptr<platform::ImportWatch> watch;

  bool acceptsRenames = false;
  std::optional<Failure> conflict;   // the first clash of names, which renaming mends
  std::optional<Failure> rejection;  // the first type that GLib could not register under any name
  std::set<Image*> clashing;         // other libraries that clashed while it was being loaded
  std::vector<const void*> entryPoints;  // that have run, or that we alone will run
};

// Never freed, since claims and JavaScript's functions point to it. The next library of its name
// reuses it.
struct Image : Mapping {
  platform::MappedLibrary library;  // changes only with a new mapping
  bool isExempt = false;            // GLib, libffi or this addon, which own no type of a plugin
  gint isRefused = 0;               // nonzero while refusal() gives something
  void* typeFinder = nullptr;       // its own g_type_from_name(), once it has a renamed type

  // These take the state lock as given.
  bool isResident() const { return !residence.empty(); }
  // We will not unmap it.
  void makeResident(const std::string& reason);
  // Nobody will.
  void pin(const std::string& reason);
  // Why it cannot be used. Null if it can.
  const Failure* refusal(bool renames) const;
  void recordConflict(const Failure& failure);
  void recordRejection(const Failure& failure);
  void acceptRenames();
};

// Without the state lock. The library must stay mapped meanwhile.
Image& imageOf(const platform::MappedLibrary& library);
// The same by an address. Null for the heap, a stack and the exempt libraries.
Image* imageContaining(const void* address);
// Under the state lock, and only among the libraries that are known already.
Image* imageAt(const void* address);
std::vector<platform::MappedLibrary> mappedVersionsOf(const std::string& lineage);
// Without the state lock.
void forgetUnmapped();

// For as long as it lives, what happens on this thread is part of loading one library.
class LoadScope {
 public:
  LoadScope(std::string path, std::string lineage, bool isPlugin, bool acceptsRenames);
  LoadScope(const LoadScope&) = delete;
  LoadScope& operator=(const LoadScope&) = delete;
  ~LoadScope();

  static LoadScope* current();
  // Under the state lock. Makes the library answer for what went wrong meanwhile in any other.
  void chargeTo(Image& loaded) const;

  const std::string path;
  const std::string lineage;
  const bool isPlugin;
  const bool acceptsRenames;
  std::vector<Image*> atFault;

 private:
  LoadScope* const outer_;
};

}  // namespace core
