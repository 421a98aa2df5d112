#include "core/loader/library.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <memory>

#include "core/base/owned.h"
#include "core/loader/residence.h"

namespace core {
namespace {

// Under the state lock.
std::vector<Library*>& openLibraries() {
  static auto* const libraries = new std::vector<Library*>;
  return *libraries;
}

}  // namespace

// One serves all callers, who mostly never close it.
Library& Library::program() {
  static std::atomic<Library*> known{nullptr};
  if (Library* first = nullptr; known == nullptr) {
    Library& opened = openProgram();
    if (!known.compare_exchange_strong(first, &opened)) opened.release(Hold::Module);
  }
  known.load()->retain(Hold::Module);
  return *known;
}

Library& Library::openProgram() {
  auto* library = new Library;
  library->isProgram_ = true;
  library->handle_ = platform::Handle::program();
  library->module_ = g_module_open(nullptr, G_MODULE_BIND_LAZY);
  const LinkLock link(linkMutex());
  Image& image = imageOf(library->handle_.mapped());
  library->images_.push_back(&image);
  const StateLock lock = lockState();
  image.holders++;
  image.makeResident("it is the program");
  return *library;
}

void Library::noteOpen() { openLibraries().push_back(this); }

// The dynamic linker does not know which file a copy came from, and would map that a second time.
Library* Library::retainCopyOf(const std::string& path) {
  const auto stamp = platform::stampOf(path);
  const StateLock lock = lockState();
  const auto found = std::find_if(openLibraries().rbegin(), openLibraries().rend(),
                                  [&](Library* it) { return stamp && it->copyOf_ == stamp; });
  if (found == openLibraries().rend()) return nullptr;
  (*found)->references_++;
  return *found;
}

// For a symbol of the global scope, which may lie in any library.
Library* Library::retainHolderOf(const void* address) {
  {
    const StateLock lock = lockState();
    const Image* image = imageAt(address);
    for (Library* library : openLibraries()) {
      if (&library->image() != image) continue;
      library->references_++;
      library->image().functions++;
      return library;
    }
  }
  const LinkLock link(linkMutex());
  const auto found = platform::libraryAt(address);
  platform::Handle handle = found ? platform::Handle::find(found->name) : platform::Handle();
  if (!handle) return nullptr;
  auto* library = new Library;
  library->handle_ = std::move(handle);
  library->images_.push_back(&imageOf(*found));
  const StateLock lock = lockState();
  library->image().holders++;
  library->image().functions++;
  return library;
}

void Library::retain(Hold hold) {
  const StateLock lock = lockState();
  references_++;
  if (hold == Hold::Function) image().functions++;
}

bool Library::release(Hold hold) {
  {
    const StateLock lock = lockState();
    if (hold == Hold::Function) image().functions--;
    // A copy that stays mapped must stay findable.
    if (--references_ > 0 || (isCopy() && image().isResident())) return false;
    std::vector<Library*>& all = openLibraries();
    all.erase(std::remove(all.begin(), all.end(), this), all.end());
  }
  return close();
}

std::set<Image*> Library::leavingImages() const {
  std::map<Image*, int> holds;
  std::map<const Library*, int> references;
  const auto count = [&](const Library& library) {
    for (Image* image : library.images_) holds[image]++;
    for (const Library* provider : library.providers_) references[provider]++;
  };
  count(*this);
  // A provider is itself held only by those that come after it.
  for (auto it = providers_.rbegin(); it != providers_.rend(); ++it) {
    if (references[*it] == (*it)->references_) count(**it);
  }
  std::set<Image*> leaving;
  for (const auto& [image, number] : holds) {
    if (number == image->holders && !image->isExempt) leaving.insert(image);
  }
  return leaving;
}

void Library::pinResidents() {
  const std::set<Image*> leaving = leavingImages();
  for (Image* image : leaving) {
    reviewCalls(*image);
    reviewClasses(*image);
  }
  // What stays keeps what it needs, and that in turn keeps those that have called it.
  for (bool hasChanged = true; std::exchange(hasChanged, false);) {
    for (Image* image : images_) {
      if (leaving.count(image) == 0 || image->isPinned) continue;
      if (!image->isResident()) image->makeResident(callThatKeeps(*image, leaving));
      if (!image->isResident()) continue;
      image->pin(image->residence);
      for (Image* needed : image->needs) needed->makeResident(image->path + " needs it");
      hasChanged = true;
    }
  }
  if (!image().isResident()) return;
  for (Library* provider : providers_) provider->image().makeResident(image().path + " needs it");
}

bool Library::close() {
  const std::unique_ptr<Library> self(this);
  const ScopeExit releaseProviders([&] {
    for (; !providers_.empty(); providers_.pop_back()) providers_.back()->release(Hold::Module);
  });
  if (images_.empty()) return false;
  if (module_ != nullptr) {
    StateLock lock = lockState();
    pinResidents();
    const bool staysMapped = image().isResident();
    lock.unlock();
    // GModule then neither runs g_module_unload() now nor g_module_check_init() again.
    if (staysMapped) g_module_make_resident(module_);
    g_module_close(module_);
  }
  const LinkLock link(linkMutex());
  StateLock lock = lockState();
  pinResidents();  // g_module_unload() has made calls of its own
  for (Image* image : images_) image->holders--;
  const platform::MappedLibrary mapped = image().library;
  lock.unlock();
  handle_ = {};
  forgetUnmapped();
  return !platform::isMapped(mapped);
}

void* Library::findSymbol(const std::string& name, Library** holder) {
  // Not g_module_symbol(): that would wait for every g_module_check_init() in the process.
  void* address = handle_.symbol(name);
  for (const Library* provider : providers_) {
    if (address == nullptr) address = provider->handle_.symbol(name);
  }
  // A C program has GLib in its own scope. Node has it only through us.
  if (address == nullptr && isProgram_) address = platform::glibSymbol(name);
  if (address == nullptr || holder == nullptr) return address;
  *holder = isProgram_ ? retainHolderOf(address) : nullptr;
  if (*holder == nullptr) {
    retain(Hold::Function);
    *holder = this;
  }
  return address;
}

void* Library::ownSymbol(const std::string& name) const {
  void* address = handle_.symbol(name);
  return image().library.contains(address) ? address : nullptr;
}

void Library::makeGlobal() const {
  for (const Library* provider : providers_) provider->makeGlobal();
  platform::Handle::find(image().library.name, /*makeGlobal=*/true);
}

void Library::makeResident(const std::string& reason) {
  const StateLock lock = lockState();
  image().makeResident(reason);
}

bool Library::isResident() {
  const StateLock lock = lockState();
  reviewCalls(image());
  return image().isResident();
}

std::string Library::obstacleToUnmapping() {
  const StateLock lock = lockState();
  for (Image* image : images_) reviewCalls(*image);
  reviewClasses(image());
  // The system keeps a library that another is bound to, as happens with C++'s inline functions.
  for (const Image* other : images_) {
    if (other == &image() || other->isForeign || !other->isResident() || image().isResident())
      continue;
    if (platform::importsFrom(other->library, image().library)) {
      image().makeResident(other->path + ", which stays mapped, uses its code");
    }
  }
  if (image().isResident()) return "it is resident, because " + image().residence;
  if (image().functions > 0) {
    return "a function from module.func() or a pointer from module.symbol() keeps it mapped, "
           "until that is disposed of or collected";
  }
  for (const Library* other : openLibraries()) {
    const auto& needs = other->images_;
    if (&other->image() != &image() && std::count(needs.begin(), needs.end(), &image()) > 0) {
      return other->image().path + " needs it";
    }
  }
  if (references_ > 1 || image().holders > 1) return "it is also open as a GModule";
  return callThatKeeps(image(), leavingImages());
}

void Library::acceptRenames() {
  for (Image* image : images_) image->acceptRenames();
}

void Library::checkConflicts(bool renames) const {
  for (const Image* image : images_) {
    if (const Failure* failure = image->refusal(renames && image->acceptsRenames)) {
      throw Failure(*failure);
    }
  }
}

}  // namespace core
