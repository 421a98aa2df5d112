// The steps from a file to an open Library.
#include <algorithm>
#include <system_error>

#include "core/base/owned.h"
#include "core/loader/guard.h"
#include "core/loader/library.h"
#include "core/loader/type_claims.h"
#include "platform/search.h"

namespace core {
namespace {

using platform::Handle;

void detach(Image& image) {
  if (platform::isSystemFile(image.path)) return;
  // The dynamic linker would take a new file with the number of a deleted one for this library.
  image.identity = platform::reserveIdentity(image.path);
  if (image.identity == nullptr) return;
  try {
    platform::detachFromFile(image.library);
  } catch (const std::system_error& error) {
    g_debug("%s stays mapped from its file: %s", image.path.c_str(), error.what());
  }
}

// Old hosts were linked to libgthread, so their plugins call g_thread_init() without linking it.
// Making it global makes libglib global too, which is why that waits until a library asks.
Handle openLendingGThread(const std::string& name, platform::OpenMode mode) {
  try {
    return Handle::open(name, mode);
  } catch (const platform::LinkError& error) {
    const bool wantsGThread = error.kind == platform::LinkError::Kind::MissingSymbol &&
                              g_str_has_prefix(error.subject.c_str(), "g_thread_init");
    if (!wantsGThread || !platform::shareGThread()) throw;
  }
  return Handle::open(name, mode);
}

bool hasNewThread(const std::vector<int>& before) {
  const std::vector<int> now = platform::threadIds();
  return !std::includes(before.begin(), before.end(), now.begin(), now.end());
}

// Constructors run before the guard is in place. But a new type's name is a new quark, and its text
// is in the library that registered it.
void adoptConstructedTypes(const std::vector<Image*>& images, GQuark first) {
  for (GQuark quark = first; const char* name = g_quark_to_string(quark); quark++) {
    const GType type = g_type_from_name(name);
    if (type == G_TYPE_INVALID) continue;
    const bool isStatic = platform::libraryAt(name).has_value();
    const auto owner = std::find_if(images.begin(), images.end(), [&](const Image* it) {
      return isStatic ? it->library.contains(name)
                      : it->library.containsText({name, std::char_traits<char>::length(name) + 1});
    });
    if (owner == images.end()) continue;
    const StateLock lock = lockState();
    adoptType(**owner, type);
  }
}

// Whether the dynamic linker would answer the file's name with an older version.
bool isShadowed(const LibraryFile& file, const Handle& mapped) {
  if (!mapped) return false;
  const LinkLock link(linkMutex());
  const platform::MappedLibrary library = mapped.mapped();
  const Image& image = imageOf(library, false);
  const StateLock lock = lockState();
  return image.digest != 0 && image.digest != file.digest;
}

void writeCopy(const platform::MemoryFile& copy, const LibraryFile& file,
               const std::string& lineage) {
  // An older version that was loaded globally must not lend the new one its code and variables.
  const Handle program = Handle::program();
  const auto isInOlderVersion = [&](std::string_view name) {
    const void* address = program.symbol(std::string(name));
    const StateLock lock = lockState();
    const Image* image = address != nullptr ? imageAt(address) : nullptr;
    return image != nullptr && image->lineage == lineage;
  };
  const std::string bytes =
      platform::relocatableCopy(file.parsed, platform::folderOf(file.path), isInOlderVersion);
  copy.write(bytes.data(), bytes.size(), 0);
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
  if (file != nullptr) file->checkDependencies();
  const bool mustCopy = options.file != nullptr && (options.mustCopy || isShadowed(*file, mapped));
  if (mustCopy && !options.mayCopy) {
    throw invalidState(name + " has changed, but its host library opens the file itself and can " +
                       "only find the version that is running. Restart the process.");
  }

  auto* library = new Library;
  try {
    std::optional<platform::MemoryFile> copy;
    {
      const LinkLock link(linkMutex());
      const bool mayCopy = file != nullptr && options.mayCopy;
      if (mustCopy || (mayCopy && file->mayClashInConstructors() && !Handle::find(name))) {
        writeCopy(copy.emplace(file->path), *file, options.lineage);
        library->copyOf_ = file->contents.stamp;
      }
      library->map(name, options, file, copy ? &*copy : nullptr);
      mapped = {};
    }
    const ScopeExit endLoad([&] {
      const StateLock lock = lockState();
      library->endLoad();
    });
    if (copy) platform::runConstructors(library->image().library, file->parsed);
    library->openModule(options.mode.lazy);
    return *library;
  } catch (const std::system_error& error) {
    library->close();
    throw invalidState(name + " cannot be loaded: " + error.code().message() +
                       ". The process may be short of memory or of file descriptors.");
  } catch (...) {
    library->close();
    throw;
  }
}

// Under the link lock. On success a load has begun.
void Library::map(const std::string& name, const OpenOptions& options, const LibraryFile* file,
                  const platform::MemoryFile* copy) {
  const GQuark firstQuark = scanQuarks();
  const guint serial = g_type_get_type_registration_serial();
  const std::vector<uintptr_t> before = platform::mappedBases();
  const std::vector<int> threads = platform::threadIds();
  try {
    handle_ = openLendingGThread(copy != nullptr ? copy->uniquePath() : name, options.mode);
  } catch (const platform::LinkError& error) {
    throw explainLinkError(error, name);
  }
  collectImages(before);
  platform::useSystemLibraries(image().library, before);

  std::vector<Image*> added;
  std::copy_if(images_.begin(), images_.end(), std::back_inserter(added), [&](const Image* it) {
    return !std::binary_search(before.begin(), before.end(), it->library.base);
  });
  Image& root = image();
  const bool isNew = !added.empty() && added.front() == &root;
  {
    const StateLock lock = lockState();
    if (copy != nullptr) root.path = root.lineage = file->path;
    if (file != nullptr && root.digest == 0) root.digest = file->digest;
    if (options.file != nullptr) root.lineage = options.lineage;
    root.isPlugin |= options.file != nullptr;
    root.isLazy |= isNew && options.mode.lazy;
  }
  // The dynamic linker does not look again at a library that it has bound lazily.
  if (root.isLazy && !options.mode.lazy) {
    if (const auto missing = platform::firstUnresolvedImport(handle_)) {
      throw explainLinkError(platform::LinkError::missingImport(*missing), name);
    }
  }
  if (serial != g_type_get_type_registration_serial()) adoptConstructedTypes(added, firstQuark);

  // A thread that a constructor has started could write to a page while we move it.
  const auto hasConstructors = [](const Image* it) {
    return !platform::isSystemFile(it->path) && it->library.hasConstructors();
  };
  if (std::none_of(added.begin(), added.end(), hasConstructors) || !hasNewThread(threads)) {
    for (Image* image : added) {
      if (copy == nullptr || image != &root) detach(*image);
    }
  }

  for (Image* image : images_) {
    if (image->guardedSerial != image->serial) guard(*image);
    image->guardedSerial = image->serial;
  }
  const StateLock lock = lockState();
  if (options.acceptsRenames) acceptRenames();
  beginLoad();
}

void Library::collectImages(const std::vector<uintptr_t>& mappedBefore) {
  std::map<uintptr_t, Image*> seen;
  const auto add = [&](Image& image) {
    if (!seen.emplace(image.library.base, &image).second) return;
    images_.push_back(&image);
    const StateLock lock = lockState();
    image.holders++;
  };
  const auto identify = [&](const platform::MappedLibrary& library) -> Image& {
    if (const auto known = seen.find(library.base); known != seen.end()) return *known->second;
    return imageOf(library,
                   !std::binary_search(mappedBefore.begin(), mappedBefore.end(), library.base));
  };

  add(identify(handle_.mapped()));
  for (size_t index = 0; index < images_.size(); index++) {
    Image& image = *images_[index];
    // While we hold it, what it needs stays as we found it.
    if (image.holders == 1) {
      image.needs.clear();
      image.guardedSerial = 0;
      for (const std::string& name : image.library.needed()) {
        if (const Handle needed = Handle::find(name)) {
          image.needs.push_back(&identify(needed.mapped()));
          add(*image.needs.back());
        }
      }
    }
    for (Image* needed : image.needs) add(*needed);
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
