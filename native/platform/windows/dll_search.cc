#include "platform/windows/dll_search.h"

#include "platform/file.h"
#include "platform/library_format.h"
#include "platform/windows/user_glib.h"

namespace platform {
namespace {

// Windows' own order, less the working folder. GLib's folder need not be on PATH.
std::vector<std::string> commonFolders() {
  std::vector<std::string> folders = {folderOf(pathOf(nullptr)), systemFolder(), userGLib().folder};
  for (const std::string& folder : foldersOfPath()) folders.push_back(folder);
  return folders;
}

bool isForAnotherMachine(const std::string& path) {
  try {
    readPe(readLibraryFile(path).bytes);
  } catch (const ArchitectureError&) {
    return true;
  } catch (const std::runtime_error&) {
    return false;  // whoever reads it next will report that
  }
  return false;
}

}  // namespace

std::vector<std::string> dllNamesFor(const std::string& name) {
  const size_t suffix = name.rfind(".so.");
  if (name.substr(0, 3) != "lib" || suffix == std::string::npos || fileNameOf(name) != name)
    return {name};
  const std::string stem = name.substr(3, suffix - 3) + "-" + name.substr(suffix + 4) + ".dll";
  if (userGLib().prefix.empty()) return {stem, "lib" + stem};
  return {"lib" + stem, stem};
}

std::optional<std::string> findDll(const std::string& name, std::vector<std::string> folders) {
  for (const std::string& folder : commonFolders()) folders.push_back(folder);
  std::optional<std::string> unfit;
  for (const std::string& folder : folders) {
    const std::string path = joinPath(folder, name);
    if (!stampOf(path)) continue;
    if (isPartOfWindows(path) || !isForAnotherMachine(path)) return path;
    if (!unfit) unfit = path;
  }
  return unfit;
}

bool isApiSet(std::string_view name) {
  return isSameName(name.substr(0, 7), "api-ms-") || isSameName(name.substr(0, 7), "ext-ms-");
}

bool isPartOfWindows(const std::string& path) { return isSameName(folderOf(path), systemFolder()); }

}  // namespace platform
