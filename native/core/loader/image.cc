#include "core/loader/image.h"

#include <ffi.h>

#include <algorithm>
#include <unordered_map>

namespace core {
namespace {

struct Images {
  std::recursive_mutex linkMutex;
  std::mutex stateMutex;
  std::condition_variable stateChanged;

  // Under the state lock.
  std::vector<Image*> mapped;  // without the exempt ones; the newest is last
  std::unordered_map<std::string, Image> byName;
  guint64 lastSerial = 0;
};

Images& images() {
  static auto* const all = new Images;
  return *all;
}

thread_local LoadScope* currentScope = nullptr;

// The first call is made before the guard is in place, since it may wait for a load.
bool isExempt(const platform::MappedLibrary& library) {
  static const void* const inside[] = {
      reinterpret_cast<void*>(isExempt), reinterpret_cast<void*>(ffi_call),
      platform::glibSymbol("g_free"), platform::glibSymbol("g_type_name"),
      platform::glibSymbol("g_module_name")};
  return std::any_of(std::begin(inside), std::end(inside),
                     [&](const void* it) { return library.contains(it); });
}

bool describes(const Image& image, const platform::MappedLibrary& library) {
  return image.serial != 0 && image.library.base == library.base;
}

void forget(Image& image) {
  image.serial = 0;
  image.watch.reset();
  std::vector<Image*>& mapped = images().mapped;
  mapped.erase(std::remove(mapped.begin(), mapped.end(), &image), mapped.end());
}

void updateRefusal(Image& image) {
  g_atomic_int_set(&image.isRefused, image.refusal(image.acceptsRenames) != nullptr);
}

}  // namespace

std::recursive_mutex& linkMutex() { return images().linkMutex; }
StateLock lockState() { return StateLock(images().stateMutex); }
std::condition_variable& stateChanged() { return images().stateChanged; }

void Image::makeResident(const std::string& reason) {
  if (residence.empty()) residence = reason;
}

void Image::pin(const std::string& reason) {
  makeResident(reason);
  if (!std::exchange(isPinned, true) && serial != 0) platform::keepMappedForever(library);
}

const Failure* Image::refusal(bool renames) const {
  if (rejection) return &*rejection;
  return conflict && !renames ? &*conflict : nullptr;
}

void Image::recordConflict(const Failure& failure) {
  if (!conflict) conflict = failure;
  updateRefusal(*this);
}

void Image::recordRejection(const Failure& failure) {
  if (!rejection) rejection = failure;
  updateRefusal(*this);
}

void Image::acceptRenames() {
  if (std::exchange(acceptsRenames, true)) return;
  updateRefusal(*this);
  for (Image* other : clashing) other->acceptRenames();
}

Image& imageOf(const platform::MappedLibrary& library) {
  Images& all = images();
  StateLock lock = lockState();
  Image& image = all.byName[library.name];
  if (describes(image, library)) return image;
  lock.unlock();
  const std::string path = library.sourcePath();
  const std::string residence = library.whyNeverUnmapped();
  const bool exempt = isExempt(library);
  lock.lock();
  if (describes(image, library)) return image;

  forget(image);
  static_cast<Mapping&>(image) = {};
  image.serial = ++all.lastSerial;
  image.path = path;
  image.residence = residence;
  image.library = library;
  image.isExempt = exempt;
  updateRefusal(image);
  // A constructor may register a type before its library has been handed to us.
  if (currentScope != nullptr && currentScope->path == path) {
    image.lineage = currentScope->lineage;
    image.isPlugin = currentScope->isPlugin;
  }
  if (!exempt) all.mapped.push_back(&image);
  return image;
}

Image* imageContaining(const void* address) {
  if (address == nullptr) return nullptr;
  {
    const StateLock lock = lockState();
    Image* known = imageAt(address);
    if (known != nullptr && (known->holders > 0 || known->isPinned)) return known;
  }
  const std::optional<platform::MappedLibrary> library = platform::libraryAt(address);
  return library && !isExempt(*library) ? &imageOf(*library) : nullptr;
}

Image* imageAt(const void* address) {
  const std::vector<Image*>& mapped = images().mapped;
  const auto found = std::find_if(mapped.rbegin(), mapped.rend(),
                                  [&](Image* it) { return it->library.contains(address); });
  return found == mapped.rend() ? nullptr : *found;
}

std::vector<platform::MappedLibrary> mappedVersionsOf(const std::string& lineage) {
  std::vector<platform::MappedLibrary> versions;
  for (const Image* image : images().mapped) {
    if (image->lineage == lineage) versions.push_back(image->library);
  }
  return versions;
}

void forgetUnmapped() {
  struct Candidate {
    Image* image;
    guint64 serial;
    platform::MappedLibrary library;
  };
  std::vector<Candidate> candidates;
  {
    const StateLock lock = lockState();
    for (Image* it : images().mapped) {
      if (it->holders == 0 && !it->isPinned) candidates.push_back({it, it->serial, it->library});
    }
  }
  for (const auto& [image, serial, library] : candidates) {
    if (platform::isMapped(library)) continue;
    const StateLock lock = lockState();
    if (image->serial == serial) forget(*image);
  }
}

LoadScope::LoadScope(std::string path, std::string lineage, bool isPlugin, bool acceptsRenames)
    : path(std::move(path)),
      lineage(std::move(lineage)),
      isPlugin(isPlugin),
      acceptsRenames(acceptsRenames),
      outer_(std::exchange(currentScope, this)) {}

LoadScope::~LoadScope() { currentScope = outer_; }

LoadScope* LoadScope::current() { return currentScope; }

void LoadScope::chargeTo(Image& loaded) const {
  for (Image* image : atFault) {
    if (image == &loaded) continue;
    if (image->rejection) loaded.recordRejection(*image->rejection);
    if (!image->conflict) continue;
    loaded.recordConflict(*image->conflict);
    loaded.clashing.insert(image);
  }
}

}  // namespace core
