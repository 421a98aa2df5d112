// The steps from a file to an open Library.
#include <algorithm>
#include <system_error>

#include "core/base/owned.h"
#include "core/loader/library.h"
#include "core/loader/residence.h"
#include "core/loader/type_claims.h"
#include "platform/search.h"

namespace core {
namespace {

using platform::Handle;

// Whether the dynamic linker would answer the file's name with an older version.
bool isShadowed(const LibraryFile& file, const Handle& mapped) {
  if (!mapped) return false;
  const platform::MappedLibrary library = mapped.mapped();
  const Image& image = imageOf(library);
  const StateLock lock = lockState();
  return image.digest != 0 && image.digest != file.digest;
}

// For a library that has only just been mapped. One of the system's that came as a dependency is
// not worth watching: it is shared with other processes, and no build replaces it.
void takeOver(Image& image, bool isRoot, bool hasRun) {
  {
    const StateLock lock = lockState();
    if (!std::exchange(image.isForeign, false)) return;
    if (image.lineage.empty()) setLineage(image, image.path);
    if (!isRoot && platform::isSystemFile(image.path)) {
      image.makeResident("it is a library of the system that came as a dependency");
    }
  }
  watchCalls(image, hasRun);
}

}  // namespace

Library& Library::open(const std::string& name, const OpenOptions& options) {
  if (Library* copy = options.file == nullptr ? retainCopyOf(name) : nullptr) {
    if (options.mode.global) copy->makeGlobal();
    const StateLock lock = lockState();
    if (options.acceptsRenames) copy->acceptRenames();
    return *copy;
  }

  // While we hold it, a library that is mapped already needs no file.
  Handle mapped = Handle::find(name);
  std::optional<LibraryFile> ownFile;
  if (options.file == nullptr && !mapped) {
    const auto path = g_path_is_absolute(name.c_str()) ? name : platform::findLibrary(name);
    if (path) ownFile.emplace(platform::realPath(*path));
  }
  const LibraryFile* file = ownFile ? &*ownFile : options.file;
  platform::OpenRequest request;
  request.name = name;
  request.mode = options.mode;
  request.hasUserFiles = file != nullptr && file->checkDependencies();
  if (options.file != nullptr && (options.mustCopy || isShadowed(*options.file, mapped))) {
    if (!options.mayCopy) {
      throw invalidState(name + " has changed, but its host library opens the file itself and " +
                         "can only find the version that is running. Restart the process.");
    }
    request.newVersion = &options.file->parsed;
  }

  auto* library = new Library;
  for (Library* provider : options.providers) {
    provider->retain(Hold::Module);
    library->providers_.push_back(provider);
    request.providers.push_back(provider->image().library.name);
  }
  const std::string path = file != nullptr ? file->path : name;
  const bool isPlugin = options.file != nullptr;
  const LoadScope scope(path, isPlugin ? options.lineage : path, isPlugin, options.acceptsRenames);
  try {
    library->map(request, options, file);
    mapped = {};
    library->openModule(options.mode.lazy);
    const StateLock lock = lockState();
    scope.chargeTo(library->image());
    return *library;
  } catch (const std::system_error& error) {
    library->close();
    throw invalidState(name + " cannot be loaded: " + error.what() + ".");
  } catch (...) {
    library->close();
    throw;
  }
}

void Library::map(platform::OpenRequest& request, const OpenOptions& options,
                  const LibraryFile* file) {
  const LinkLock link(linkMutex());
  forgetUnmapped();
  if (request.newVersion != nullptr) {
    const StateLock lock = lockState();
    request.olderVersions = mappedVersionsOf(options.lineage);
    copyOf_ = file->contents.stamp;
  }
  request.beforeConstructors = [&](const std::vector<platform::MappedLibrary>& added) {
    for (const platform::MappedLibrary& library : added) {
      Image& image = imageOf(library);
      takeOver(image, image.path == LoadScope::current()->path, /*hasRun=*/false);
    }
  };
  const std::vector<uintptr_t> before = platform::mappedBases();
  try {
    handle_ = Handle::open(request);
  } catch (const platform::LinkError& error) {
    throw explainLinkError(error, request.name);
  }
  collectImages();

  Image& root = image();
  const auto isNew = [&](const Image& it) {
    return !std::binary_search(before.begin(), before.end(), it.library.base);
  };
  for (Image* image : images_) {
    if (isNew(*image)) takeOver(*image, image == &root, image->library.hasConstructors());
  }
  // If other code mapped it, that code answers for what the library has done so far.
  watchCalls(root, /*hasRun=*/false);
  {
    const StateLock lock = lockState();
    if (file != nullptr && root.digest == 0) root.digest = file->digest;
    if (options.file != nullptr) setLineage(root, options.lineage);
    root.isPlugin |= options.file != nullptr;
    root.isLazy |= isNew(root) && options.mode.lazy;
    if (options.acceptsRenames) acceptRenames();
  }
  // The dynamic linker does not look again at a library that it has bound lazily.
  if (root.isLazy && !options.mode.lazy) {
    if (const auto missing = handle_.firstUnresolvedImport()) {
      throw explainLinkError(platform::LinkError::missingImport(*missing), request.name);
    }
  }
}

// Under the link lock.
void Library::collectImages() {
  const auto hold = [&](Image& image) {
    if (std::find(images_.begin(), images_.end(), &image) != images_.end()) return;
    images_.push_back(&image);
    const StateLock lock = lockState();
    image.holders++;
  };
  hold(imageOf(handle_.mapped()));
  for (size_t index = 0; index < images_.size(); index++) {
    Image& image = *images_[index];
    // While we hold it, what it needs stays as we found it.
    if (image.holders == 1) {
      std::vector<Image*> needs;
      for (const std::string& name : image.library.needed()) {
        if (const Handle needed = Handle::find(name)) needs.push_back(&imageOf(needed.mapped()));
      }
      const StateLock lock = lockState();
      image.needs = std::move(needs);
    }
    for (Image* needed : image.needs) hold(*needed);
  }
}

// This runs g_module_check_init(), once, while GModule's lock makes other callers wait.
void Library::openModule(bool lazy) {
  const int flags = G_MODULE_BIND_LOCAL | (lazy ? G_MODULE_BIND_LAZY : 0);
  GError* error = nullptr;
  GModule* module =
      g_module_open_full(image().library.name.c_str(), static_cast<GModuleFlags>(flags), &error);
  const OwnedError owned(error);
  const StateLock lock = lockState();
  module_ = module;
  if (module != nullptr) return noteOpen();

  const std::string_view marker = "initialization check failed: ";
  const std::string text = error != nullptr ? error->message : "no reason given";
  const size_t words = text.find(marker);
  if (words == std::string::npos) throw explainLinkError(platform::LinkError(text), image().path);
  throw Failure("ERR_PLUGIN_INIT", image().path + " refused to load. Its g_module_check_init() " +
                                       "says: " + text.substr(words + marker.size()));
}

}  // namespace core
