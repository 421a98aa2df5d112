#include "core/loader/library_file.h"

#include <algorithm>
#include <deque>
#include <set>
#include <system_error>

#include "core/loader/type_claims.h"

namespace core {
namespace {

std::string subjectOf(const std::string& path, const std::string& neededBy) {
  return neededBy.empty() ? path : path + ", which " + neededBy + " needs,";
}

platform::FileContents read(const std::string& path, const std::string& subject) {
  try {
    return platform::readLibraryFile(path);
  } catch (const std::system_error& error) {
    throw Failure("ERR_PLUGIN_NOT_FOUND", subject + " cannot be read: " + error.code().message() +
                                              ". Check that the file is there and is readable.");
  }
}

// The messages give away a copy whose symbols are hidden and stripped.
bool carriesGLib(const platform::ElfFile& elf) {
  return elf.defines("g_type_register_static") || elf.defines("g_quark_from_static_string") ||
         elf.containsText("cannot register existing type '%s'") ||
         elf.containsText("GLib (gthread-posix.c): Unexpected error from C library");
}

platform::ElfFile examine(std::string_view bytes, const std::string& path,
                          const std::string& subject) {
  platform::ElfFile elf;
  try {
    elf = platform::readElf(bytes);
  } catch (const platform::FormatError& error) {
    throw Failure("ERR_PLUGIN_FORMAT",
                  subject + " " + error.what() +
                      ". Build it for this machine with -shared -fPIC, and let the build or the "
                      "copy finish before loading it.");
  }
  if (carriesGLib(elf) && !platform::Handle::find(path)) {
    throw Failure("ERR_PLUGIN_FORMAT",
                  subject +
                      " carries its own copy of GLib. Two copies are two type systems, which "
                      "cannot use each other's types and objects. Link it dynamically to the "
                      "system's GLib: pkg-config --libs gobject-2.0, without --static.");
  }
  return elf;
}

bool isForAnotherMachine(const std::string& path) {
  try {
    platform::readElf(platform::readLibraryFile(path).bytes);
  } catch (const platform::ArchitectureError&) {
    return true;
  } catch (const std::system_error&) {
    return true;  // the dynamic linker passes over what it cannot read, too
  } catch (const platform::FormatError&) {
    return false;
  }
  return false;
}

std::optional<std::string> search(const std::string& name, std::string_view folders) {
  while (!folders.empty()) {
    const size_t length = std::min(folders.find(':'), folders.size());
    const std::string path = std::string(folders.substr(0, length)) + "/" + name;
    if (length > 0 && platform::stampOf(path) && !isForAnotherMachine(path)) return path;
    folders.remove_prefix(std::min(length + 1, folders.size()));
  }
  return std::nullopt;
}

std::string libraryPath() {
  const char* folders = g_getenv("LD_LIBRARY_PATH");
  return folders != nullptr ? folders : "";
}

struct Dependency {
  std::string name;
  std::string folders;
  std::string inheritedFolders;
  std::string neededBy;
};

// The dynamic linker's order. An RPATH, unlike a RUNPATH, also serves the libraries below.
void listNeeds(const LibraryFile& file, const std::string& inherited,
               std::deque<Dependency>& list) {
  const std::string origin = platform::folderOf(file.path);
  const bool hasRunpath = !file.elf.runpath.empty();
  const std::string rpath =
      hasRunpath ? inherited : platform::expandOrigin(file.elf.rpath, origin) + ":" + inherited;
  const std::string folders =
      hasRunpath ? libraryPath() + ":" + platform::expandOrigin(file.elf.runpath, origin)
                 : rpath + ":" + libraryPath();
  for (const std::string_view name : file.elf.needed) {
    list.push_back({platform::expandOrigin(name, origin), folders, rpath, file.path});
  }
}

bool isNameCharacter(char it) { return g_ascii_isalnum(it) || it == '_' || it == '-' || it == '+'; }

}  // namespace

LibraryFile::LibraryFile(const std::string& realPath, const std::string& neededBy)
    : path(realPath),
      contents(read(path, subjectOf(path, neededBy))),
      elf(examine(contents.bytes, path, subjectOf(path, neededBy))),
      digest(std::hash<std::string>()(contents.bytes) | 1) {}

void LibraryFile::checkDependencies() const {
  std::deque<Dependency> waiting;
  std::set<std::string> seen;
  for (listNeeds(*this, "", waiting); !waiting.empty(); waiting.pop_front()) {
    const Dependency next = waiting.front();
    if (!seen.insert(next.name).second || platform::Handle::find(next.name)) continue;
    const bool isPath = next.name.find('/') != std::string::npos;
    const auto found = isPath ? next.name : search(next.name, next.folders);
    if (!found || !platform::stampOf(*found)) continue;
    listNeeds(LibraryFile(*found, next.neededBy), next.inheritedFolders, waiting);
  }
}

bool LibraryFile::mayClashInConstructors() const {
  if (!elf.hasConstructors()) return false;
  const auto isRegistration = [](const platform::ElfSymbol& it) {
    return !it.isDefined && it.name.substr(0, 2) == "g_" &&
           it.name.find("_register_") != std::string_view::npos;
  };
  if (std::none_of(elf.symbols.begin(), elf.symbols.end(), isRegistration)) return false;

  for (const std::string_view text : elf.constants) {
    for (size_t start = 0, end = 0; end < text.size(); end++) {
      if (isNameCharacter(text[end])) continue;
      if (text[end] == '\0' && end >= start + 3) {
        const StateLock lock = lockState();
        const Claim* claim = findClaim(std::string(text.substr(start, end - start)));
        if (claim != nullptr && (claim->path != path || claim->module == nullptr)) return true;
      }
      start = end + 1;
    }
  }
  return false;
}

std::optional<std::string> findInLibraryPath(const std::string& name) {
  return search(name, libraryPath());
}

Failure explainLinkError(const platform::LinkError& error, const std::string& path) {
  using Kind = platform::LinkError::Kind;
  const std::string said = std::string(" The dynamic linker says: ") + error.what();
  if (error.kind == Kind::MissingFile && error.subject == path) {
    return {"ERR_PLUGIN_NOT_FOUND", "Cannot find " + path + "." + said};
  }
  if (error.kind == Kind::MissingFile) {
    return {"ERR_PLUGIN_DEPENDENCY",
            path + " needs the library " + error.subject +
                ", which cannot be found. Install it, add its folder to LD_LIBRARY_PATH, or put it "
                "beside the plugin and link with -Wl,-rpath,'$ORIGIN'." +
                said};
  }
  if (error.kind == Kind::MissingVersion) {
    return {"ERR_PLUGIN_DEPENDENCY",
            path + " needs a newer version of a library. Rebuild it on this system." + said};
  }
  if (error.kind == Kind::MissingSymbol) {
    return {"ERR_PLUGIN_SYMBOL",
            path + " needs the symbol '" + error.subject +
                "', which no loaded library has. Rebuild it against this system's libraries, link "
                "it to the library that has the symbol, or name that library in the preload "
                "option." +
                said};
  }
  return {"ERR_PLUGIN_FORMAT", path + " cannot be loaded." + said};
}

}  // namespace core
