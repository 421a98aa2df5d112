#include "core/loader/library.h"

#include <algorithm>
#include <memory>

#include "core/loader/guard.h"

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
  Image& image = imageOf(library->handle_.mapped(), false);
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
  library->images_.push_back(&imageOf(*found, false));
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
    if (--references_ > 0 || (isCopy() && image().isResident)) return false;
    std::vector<Library*>& all = openLibraries();
    all.erase(std::remove(all.begin(), all.end(), this), all.end());
  }
  return close();
}

bool Library::close() {
  const std::unique_ptr<Library> self(this);
  if (images_.empty()) return false;
  if (module_ != nullptr) {
    // GModule then neither runs g_module_unload() now nor g_module_check_init() again.
    if (isResident()) g_module_make_resident(module_);
    g_module_close(module_);
  }
  const LinkLock link(linkMutex());
  secureResidents();
  handle_ = {};
  forgetUnmapped();
  const bool isUnmapped = !platform::isMapped(image().library);
  const StateLock lock = lockState();
  for (Image* image : images_) image->holders--;
  return isUnmapped;
}

void* Library::findSymbol(const std::string& name, Library** holder) {
  // Not g_module_symbol(): that would wait for every g_module_check_init() in the process.
  void* address = handle_.symbol(name);
  // A C program has GLib in its own scope. Node has it only through us.
  if (address == nullptr && isProgram_) address = linkedSymbol(name);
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

void Library::makeGlobal() const { platform::Handle::find(image().library.name, true); }

void Library::makeResident(const std::string& reason) {
  const StateLock lock = lockState();
  image().makeResident(reason);
}

bool Library::isResident() {
  const LinkLock link(linkMutex());
  scanQuarks();
  const StateLock lock = lockState();
  if (wasMadeResident(module_)) image().makeResident("it called g_module_make_resident()");
  return image().isResident;
}

std::string Library::obstacleToUnmapping() {
  const bool resident = isResident();
  const StateLock lock = lockState();
  if (resident) return "it is resident, because " + image().residence;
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
  return references_ > 1 || image().holders > 1 ? "it is also open as a GModule" : "";
}

void Library::acceptRenames() {
  for (Image* image : images_) image->acceptRenames();
}

void Library::checkConflicts() const {
  for (const Image* image : images_) {
    if (image->conflict) throw Failure(*image->conflict);
  }
}

void Library::beginLoad() {
  for (Image* image : images_) image->loads++;
}

void Library::endLoad() {
  for (Image* image : images_) image->loads--;
}

}  // namespace core
