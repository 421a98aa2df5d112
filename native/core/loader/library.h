// One opening of a library: checked, mapped, watched, and only then shown to GModule.
#pragma once

#include <gmodule.h>

#include <set>
#include <string>
#include <vector>

#include "core/loader/image.h"
#include "core/loader/library_file.h"

namespace core {

class Library;

struct OpenOptions {
  platform::OpenMode mode;
  bool acceptsRenames = false;
  // Libraries whose exports it may use without being linked to them. It retains them.
  std::vector<Library*> providers;

  // For a plugin, which must be exactly this and not an older version under the same name.
  const LibraryFile* file = nullptr;
  std::string lineage;
  bool mustCopy = false;
  bool mayCopy = true;
};

// Whoever opens or retains a library releases it, on any thread and under no lock of ours.
class Library {
 public:
  enum class Hold { Module, Function };

  // `name` is a real path, or a bare name for the dynamic linker to search. A conflict does not
  // make this fail: see checkConflicts().
  static Library& open(const std::string& name, const OpenOptions& options);
  static Library& program();

  void retain(Hold hold);
  // True if this unmapped the library.
  bool release(Hold hold);

  // Null if there is no such symbol. Else `holder` has been retained for a function.
  void* findSymbol(const std::string& name, Library** holder);
  // Not one of a dependency.
  void* ownSymbol(const std::string& name) const;

  void makeGlobal() const;
  void makeResident(const std::string& reason);
  bool isResident();
  // Why releasing it would not unmap it, as far as we can tell beforehand. Empty if nothing.
  std::string obstacleToUnmapping();

  // Under the state lock.
  void acceptRenames();
  // Without `renames`, a conflict counts even if another caller has accepted it.
  void checkConflicts(bool renames) const;

  Image& image() const { return *images_.front(); }
  const std::vector<Image*>& images() const { return images_; }
  bool isCopy() const { return copyOf_.has_value(); }

 private:
  Library() = default;

  static Library& openProgram();
  static Library* retainCopyOf(const std::string& path);
  static Library* retainHolderOf(const void* address);
  void map(platform::OpenRequest& request, const OpenOptions& options, const LibraryFile* file);
  void collectImages();
  void openModule(bool lazy);
  void noteOpen();
  // Under the state lock. The libraries that closing this one would leave without a holder.
  std::set<Image*> leavingImages() const;
  // Under the state lock. Pins those of them that must stay.
  void pinResidents();
  bool close();

  platform::Handle handle_;
  GModule* module_ = nullptr;
  std::vector<Image*> images_;  // itself, then all that it needs
  std::vector<Library*> providers_;
  std::optional<platform::FileStamp> copyOf_;
  bool isProgram_ = false;
  int references_ = 1;  // under the state lock
};

}  // namespace core
