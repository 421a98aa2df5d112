#include "platform/search.h"

#include <algorithm>
#include <cstdlib>
#include <system_error>

#include "platform/file.h"
#include "platform/linux/elf_file.h"

namespace platform {
namespace {

using Folders = std::vector<std::string>;

void append(Folders& folders, std::string_view list) {
  while (!list.empty()) {
    const size_t length = std::min(list.find(':'), list.size());
    if (length > 0) folders.emplace_back(list.substr(0, length));
    list.remove_prefix(std::min(length + 1, list.size()));
  }
}

void appendLibraryPath(Folders& folders) {
  if (const char* list = std::getenv("LD_LIBRARY_PATH")) append(folders, list);
}

bool isForAnotherMachine(const std::string& path) {
  try {
    readElf(readLibraryFile(path).bytes);
  } catch (const ArchitectureError&) {
    return true;
  } catch (const std::system_error&) {
    return true;  // the dynamic linker passes over what it cannot read, too
  } catch (const FormatError&) {
    return false;
  }
  return false;
}

}  // namespace

// The dynamic linker's order. An RPATH, unlike a RUNPATH, also serves the libraries below.
std::vector<Dependency> dependenciesOf(const ParsedLibrary& library, const std::string& path,
                                       const Folders& inheritedFolders) {
  const ElfFile& elf = library.details->elf;
  const std::string origin = folderOf(path);
  Folders rpath;
  if (elf.runpath.empty()) append(rpath, expandOrigin(elf.rpath, origin));
  rpath.insert(rpath.end(), inheritedFolders.begin(), inheritedFolders.end());
  Folders folders = elf.runpath.empty() ? rpath : Folders();
  appendLibraryPath(folders);
  append(folders, expandOrigin(elf.runpath, origin));

  std::vector<Dependency> dependencies;
  dependencies.reserve(elf.needed.size());
  for (const std::string_view name : elf.needed) {
    dependencies.push_back({expandOrigin(name, origin), folders, rpath});
  }
  return dependencies;
}

std::optional<std::string> findDependency(const Dependency& dependency) {
  if (dependency.name.find('/') != std::string::npos) {
    return stampOf(dependency.name) ? std::optional(dependency.name) : std::nullopt;
  }
  for (const std::string& folder : dependency.folders) {
    const std::string path = folder + "/" + dependency.name;
    if (stampOf(path) && !isForAnotherMachine(path)) return path;
  }
  return std::nullopt;
}

std::optional<std::string> findLibrary(const std::string& name) {
  Dependency wanted{name, {}, {}};
  appendLibraryPath(wanted.folders);
  return findDependency(wanted);
}

bool isSystemFile(const std::string& path) {
  return path.rfind("/usr/lib", 0) == 0 || path.rfind("/lib", 0) == 0;
}

}  // namespace platform
