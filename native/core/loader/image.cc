#include "core/loader/image.h"

#include <gmodule.h>

#include <algorithm>
#include <unordered_map>

#include "platform/file.h"

namespace core {
namespace {

struct Images {
  std::recursive_mutex linkMutex;
  std::mutex stateMutex;
  std::condition_variable stateChanged;

  std::vector<Image*> mapped;  // changes under both locks; the newest is last
  // Under the link lock.
  std::unordered_map<std::string, Image> byName;
  guint64 lastSerial = 0;
  GQuark nextQuark = 1;
};

Images& images() {
  static auto* const all = new Images;
  return *all;
}

// The guard itself calls into these, and holds its locks meanwhile.
bool isBelowGuard(const platform::MappedLibrary& library) {
  return library.contains(reinterpret_cast<void*>(isBelowGuard)) ||
         library.contains(reinterpret_cast<void*>(g_quark_to_string)) ||
         library.contains(reinterpret_cast<void*>(g_type_from_name)) ||
         library.contains(reinterpret_cast<void*>(g_module_open));
}

}  // namespace

std::recursive_mutex& linkMutex() { return images().linkMutex; }
StateLock lockState() { return StateLock(images().stateMutex); }
std::condition_variable& stateChanged() { return images().stateChanged; }

void Image::makeResident(const std::string& reason) {
  if (!isResident.exchange(true)) residence = reason;
}

void Image::recordConflict(const Failure& failure) {
  if (!conflict) conflict = failure;
  g_atomic_int_set(&isRefused, !acceptsRenames);
}

void Image::acceptRenames() {
  acceptsRenames = true;
  g_atomic_int_set(&isRefused, 0);
}

Image& imageOf(const platform::MappedLibrary& library, bool isNew) {
  Images& all = images();
  Image& image = all.byName[library.name];
  if (!isNew && image.serial != 0 && image.library.base == library.base) return image;

  const std::string path = platform::realPath(library.name);
  image.isExempt = isBelowGuard(library);
  image.isKeptByLinker = library.isNeverUnmapped();
  image.needs.clear();
  image.identity.reset();
  if (!isNew) all.nextQuark = 1;  // it may have made quarks long ago

  const StateLock lock = lockState();
  static_cast<Mapping&>(image) = {};
  image.serial = ++all.lastSerial;
  image.path = image.lineage = path;
  image.isForeign = !isNew;
  image.library = library;
  image.isResident = false;
  g_atomic_int_set(&image.isRefused, 0);
  if (image.isKeptByLinker) image.makeResident("it is linked with -z nodelete");
  all.mapped.erase(std::remove(all.mapped.begin(), all.mapped.end(), &image), all.mapped.end());
  if (!image.isExempt) all.mapped.push_back(&image);
  return image;
}

Image* imageAt(const void* address) {
  const std::vector<Image*>& mapped = images().mapped;
  const auto found = std::find_if(mapped.rbegin(), mapped.rend(),
                                  [&](Image* it) { return it->library.contains(address); });
  return found == mapped.rend() ? nullptr : *found;
}

GQuark scanQuarks() {
  GQuark& next = images().nextQuark;
  for (; const char* text = g_quark_to_string(next); next++) {
    const StateLock lock = lockState();
    Image* image = imageAt(text);
    if (image == nullptr || image->isResident) continue;
    image->makeResident(std::string("GLib keeps its static string '") + text + "' as a quark");
  }
  return next;
}

void secureResidents() {
  scanQuarks();
  for (Image* image : images().mapped) {
    if (!image->isResident || image->isKeptByLinker) continue;
    platform::keepMappedForever(image->library);
    image->isKeptByLinker = true;
  }
}

void forgetUnmapped() {
  const std::vector<uintptr_t> bases = platform::mappedBases();
  const auto forgetIfGone = [&](Image* image) {
    if (std::binary_search(bases.begin(), bases.end(), image->library.base)) return false;
    image->identity.reset();
    image->serial = 0;
    return true;
  };
  const StateLock lock = lockState();
  std::vector<Image*>& mapped = images().mapped;
  mapped.erase(std::remove_if(mapped.begin(), mapped.end(), forgetIfGone), mapped.end());
}

void* linkedSymbol(const std::string& name) {
  const auto addon = platform::libraryAt(reinterpret_cast<void*>(linkedSymbol));
  return addon ? platform::Handle::find(addon->name).symbol(name) : nullptr;
}

}  // namespace core
