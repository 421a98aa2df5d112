#include "platform/windows/user_glib.h"

#include <algorithm>
#include <array>
#include <optional>

#include "platform/file.h"
#include "platform/library_format.h"

namespace platform {
namespace {

constexpr std::array<const char*, 2> kPrefixes = {"lib", ""};
constexpr std::array<const char*, 5> kParts = {"gobject", "glib", "gmodule", "gthread", "gio"};
const char* const kVariable = "GOBJECT_HOST_GLIB";

std::string nameOf(const std::string& prefix, const char* part) {
  return prefix + part + "-2.0-0.dll";
}

bool isPart(const std::string& prefix, std::string_view name) {
  return std::any_of(kParts.begin(), kParts.end(),
                     [&](const char* part) { return isSameName(name, nameOf(prefix, part)); });
}

// Nothing unless it is the path of GObject's DLL.
std::optional<std::string> prefixOf(const std::string& path) {
  for (const char* prefix : kPrefixes) {
    if (isSameName(fileNameOf(path), nameOf(prefix, "gobject"))) return prefix;
  }
  return std::nullopt;
}

// Why the file cannot be loaded, to continue a sentence about it. Empty if it looks sound.
std::string faultOf(const std::string& path) {
  try {
    readPe(readLibraryFile(path).bytes);
    return "";
  } catch (const FormatError& error) {
    return error.what();
  } catch (const std::system_error& error) {
    return "cannot be read: " + error.code().message();
  }
}

std::optional<std::string> findIn(const std::string& folder) {
  for (const char* prefix : kPrefixes) {
    const std::string path = joinPath(folder, nameOf(prefix, "gobject"));
    if (stampOf(path)) return realPath(path);
  }
  return std::nullopt;
}

// The first that was loaded, so that every copy of the addon takes the same.
std::optional<std::string> findInProcess() {
  for (HMODULE module : mappedModules()) {
    if (const std::string path = pathOf(module); prefixOf(path)) return path;
  }
  return std::nullopt;
}

std::optional<std::string> findByVariable() {
  const std::string value = environmentVariable(kVariable);
  if (value.empty()) return std::nullopt;
  if (prefixOf(value) && stampOf(value)) return realPath(value);
  for (const std::string& folder : {value, joinPath(value, "bin")}) {
    if (auto path = findIn(folder)) return path;
  }
  throw std::runtime_error(std::string(kVariable) + " is " + value +
                           ", which is neither libgobject-2.0-0.dll, gobject-2.0-0.dll nor a "
                           "folder that holds one of them. Correct the variable, or remove it.");
}

// GStreamer's installer sets a variable for each build. Its default folder differs by version.
std::vector<std::string> foldersOfGStreamer() {
  std::vector<std::string> folders;
  for (const char* build : {"MSVC_X86_64", "MINGW_X86_64", "X86_64"}) {
    const std::string root = environmentVariable(std::string("GSTREAMER_1_0_ROOT_") + build);
    if (!root.empty()) folders.push_back(joinPath(root, "bin"));
  }
  for (const auto& [variable, below] :
       {std::pair("ProgramFiles", ""), {"LOCALAPPDATA", "\\Programs"}, {"SystemDrive", ""}}) {
    const std::string root = environmentVariable(variable);
    if (root.empty()) continue;
    for (const char* build : {"msvc_x86_64", "mingw_x86_64"}) {
      folders.push_back(root + below + R"(\gstreamer\1.0\)" + build + "\\bin");
    }
  }
  return folders;
}

std::string findInstalled() {
  std::string passedOver;
  for (const auto& folders : {foldersOfPath(), foldersOfGStreamer()}) {
    for (const std::string& folder : folders) {
      const std::optional<std::string> path = findIn(folder);
      if (!path) continue;
      const std::string fault = faultOf(*path);
      if (fault.empty()) return *path;
      passedOver += " " + *path + " " + fault + ".";
    }
  }
  throw std::runtime_error(
      "gobject-host needs GLib, and neither PATH nor an installation of GStreamer has "
      "libgobject-2.0-0.dll or gobject-2.0-0.dll for x64." +
      passedOver +
      " Install GLib with MSYS2 (pacman -S mingw-w64-ucrt-x86_64-glib2), with GStreamer's "
      "installer (https://gstreamer.freedesktop.org/download/) or with gvsbuild. Then add its "
      "bin folder to PATH, or name that folder in " +
      kVariable + ".");
}

std::string explain(const std::string& path, const std::system_error& error) {
  if (std::string fault = faultOf(path); !fault.empty()) return fault;
  const std::string bytes = readLibraryFile(path).bytes;
  for (const PeDependency& dependency : readPe(bytes).dependencies) {
    const std::string name(dependency.name);
    if (dependency.isDelayed || stampOf(joinPath(folderOf(path), name))) continue;
    try {
      loadModule(toUtf16(name), 0);
    } catch (const std::system_error&) {
      return "needs " + name + ", which cannot be found";
    }
  }
  return "cannot be loaded: " + error.code().message();
}

OwnedModule loadPart(const UserGLib& found, const char* part) {
  const std::string name = nameOf(found.prefix, part);
  if (OwnedModule mapped = findModule(name)) return mapped;
  const std::string path = joinPath(found.folder, name);
  try {
    return loadModule(toSystemPath(path), LOAD_WITH_ALTERED_SEARCH_PATH);
  } catch (const std::system_error& error) {
    throw std::runtime_error("gobject-host cannot use the GLib in " + found.folder + ": " + name +
                             " " + explain(path, error) + ". Repair that installation, or name " +
                             "another in " + kVariable + ".");
  }
}

UserGLib load() {
  std::optional<std::string> path = findInProcess();
  if (!path) path = findByVariable();
  if (!path) path = findInstalled();

  UserGLib found;
  found.prefix = *prefixOf(*path);
  found.folder = folderOf(*path);
  OwnedModule glib = loadPart(found, "glib");
  OwnedModule gobject = loadPart(found, "gobject");
  OwnedModule gmodule = loadPart(found, "gmodule");
  if (stampOf(joinPath(found.folder, nameOf(found.prefix, "gthread")))) {
    found.gthread = loadPart(found, "gthread").release();
  }
  found.glib = glib.release();
  found.gobject = gobject.release();
  found.gmodule = gmodule.release();
  return found;
}

}  // namespace

void* UserGLib::symbol(const char* name) const {
  for (HMODULE part : {gobject, glib, gmodule, gthread}) {
    if (void* address = part != nullptr ? exportOf(part, name) : nullptr) return address;
  }
  return nullptr;
}

bool UserGLib::isRival(std::string_view name) const {
  return isPart(prefix.empty() ? "lib" : "", name);
}

const UserGLib& userGLib() {
  static const auto* const found = new UserGLib(load());
  return *found;
}

}  // namespace platform
