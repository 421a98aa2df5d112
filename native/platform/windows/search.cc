#include "platform/search.h"

#include "platform/file.h"
#include "platform/windows/dll_search.h"
#include "platform/windows/user_glib.h"

namespace platform {

std::vector<Dependency> dependenciesOf(const ParsedLibrary& library, const std::string& path,
                                       const std::vector<std::string>& inheritedFolders) {
  std::vector<std::string> folders = inheritedFolders;
  folders.push_back(folderOf(path));
  std::vector<Dependency> dependencies;
  for (const std::string_view name : library.needed) {
    if (isApiSet(name) || userGLib().isRival(name)) continue;
    dependencies.push_back({std::string(name), folders, folders});
  }
  return dependencies;
}

std::optional<std::string> findDependency(const Dependency& dependency) {
  const std::optional<std::string> path = findDll(dependency.name, dependency.folders);
  return path && !isPartOfWindows(*path) ? path : std::nullopt;
}

std::optional<std::string> findLibrary(const std::string& name) {
  for (const std::string& fileName : dllNamesFor(name)) {
    if (auto path = findDependency({fileName, {}, {}})) return path;
  }
  return std::nullopt;
}

// What is installed with GLib finds its data, and its own plugins, from where its DLL is.
bool isSystemFile(const std::string& path) {
  const std::string& glib = userGLib().folder;
  const bool hasPrefix = isSameName(fileNameOf(glib), "bin");
  return isPartOfWindows(path) || isSameName(folderOf(path), glib) ||
         (hasPrefix && isInFolder(path, joinPath(folderOf(glib), "lib")));
}

}  // namespace platform
