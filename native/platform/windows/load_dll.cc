#include "platform/windows/load_dll.h"

#include <algorithm>
#include <deque>
#include <unordered_set>

#include "platform/file.h"
#include "platform/linker.h"
#include "platform/windows/dll_search.h"
#include "platform/windows/hide_copies.h"
#include "platform/windows/private_copy.h"
#include "platform/windows/user_glib.h"

namespace platform {
namespace {

using Kind = LinkError::Kind;

LinkError linkError(Kind kind, std::string_view subject, const std::string& text) {
  LinkError error(text);
  error.kind = kind;
  error.subject = subject;
  return error;
}

// A DLL that is not mapped yet.
struct Dll {
  // Without `newBytes`, it reads the file.
  Dll(const std::string& file, bool isCopied, std::string_view newBytes = {})
      : path(realPath(file)), needsCopy(isCopied), isNewVersion(!newBytes.empty()) {
    try {
      contents = isNewVersion ? FileContents{std::string(newBytes), {}} : readLibraryFile(path);
      pe = readPe(contents.bytes);
    } catch (const FormatError& error) {
      throw LinkError(path + " " + error.what());
    } catch (const std::system_error& error) {
      throw linkError(Kind::MissingFile, file, error.code().message());
    }
  }
  Dll(const Dll&) = delete;
  Dll& operator=(const Dll&) = delete;

  const std::string& fileToMap() const { return copy ? copy->path() : path; }

  const std::string path;
  const bool needsCopy;
  const bool isNewVersion;
  FileContents contents;
  PeFile pe;
  bool isVisited = false;  // with all that it needs
  bool leadsToCycle = false;
  std::optional<PrivateCopy> copy;
  std::optional<ExpectedDll> expected;
};

// Windows names nothing when an import is missing, and Wine fails only once that is called.
template <class Has>
void checkImports(const Dll& importer, const PeDependency& dependency, const std::string& exporter,
                  Has has) {
  for (const PeImport& import : dependency.imports) {
    if (has(import)) continue;
    const std::string name =
        import.name.empty() ? "#" + std::to_string(import.ordinal) : std::string(import.name);
    throw linkError(Kind::MissingSymbol, name,
                    importer.path + " imports it from " + exporter + ", which does not export it.");
  }
}

void checkImports(const Dll& importer, const PeDependency& dependency, HMODULE exporter) {
  checkImports(importer, dependency, pathOf(exporter), [&](const PeImport& it) {
    return exportOf(exporter, it.name.empty() ? MAKEINTRESOURCEA(it.ordinal) : it.name.data());
  });
}

void checkImports(const Dll& importer, const PeDependency& dependency, const Dll& exporter) {
  std::unordered_set<std::string_view> names;
  for (const PeExport& entry : exporter.pe.exports) names.insert(entry.name);
  checkImports(importer, dependency, exporter.path, [&](const PeImport& it) {
    return it.name.empty() ? exporter.pe.findExport(it.ordinal) != nullptr
                           : names.count(it.name) != 0;
  });
}

void refuseRival(const Dll& importer, std::string_view name) {
  const UserGLib& glib = userGLib();
  if (!glib.isRival(name)) return;
  const std::string own = glib.prefix + "gobject-2.0-0.dll";
  const std::string other = glib.prefix.empty() ? "lib" + own : own.substr(glib.prefix.size());
  throw linkError(Kind::OtherGLib, name,
                  importer.path + " is linked to the GLib that has " + other +
                      ", but this process uses the one that has " + own + ", in " + glib.folder +
                      ". Two builds of GLib are two type systems. Link it to this one, or name the "
                      "other's folder in GOBJECT_HOST_GLIB before gobject-host is loaded.");
}

// While it lives, a search with LOAD_LIBRARY_SEARCH_DEFAULT_DIRS includes one more folder.
using AddedFolder = std::unique_ptr<void, decltype(&RemoveDllDirectory)>;

class Load {
 public:
  explicit Load(const DllRequest& request) : request_(request) {
    visit(dlls_.emplace_back(request.path, request.isCopied, request.newBytes), {});
  }

  // Windows takes a DLL that is mapped already for any import of its name, so it need not search.
  OwnedModule run() {
    for (Dll& dll : dlls_) prepare(dll);
    std::vector<AddedFolder> folders;
    for (const Dll* dll : inOrder_) {
      if (!dll->leadsToCycle) {
        held_.push_back(map(*dll));
        continue;
      }
      // Only Windows can map DLLs that need each other, and one of them may be the root.
      const std::wstring folder = toSystemPath(folderOf(dll->fileToMap()));
      folders.emplace_back(AddDllDirectory(folder.c_str()), RemoveDllDirectory);
    }
    OwnedModule root = map(dlls_.front(), folders.empty() ? 0 : LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    for (const Dll& dll : dlls_) {
      if (const OwnedModule copy = dll.copy ? findModule(dll.copy->path()) : nullptr) {
        hideCopiesFrom(copy.get());
      }
    }
    for (const std::string& path : delayed_) loadDelayed(path);
    return root;
  }

 private:
  void visit(Dll& dll, std::vector<std::string> folders) {
    folders.push_back(folderOf(dll.path));
    for (const PeDependency& dependency : dll.pe.dependencies) {
      refuseRival(dll, dependency.name);
      if (!isApiSet(dependency.name)) resolve(dll, dependency, folders);
    }
    dll.isVisited = true;
    if (&dll != &dlls_.front()) inOrder_.push_back(&dll);
  }

  void resolve(Dll& importer, const PeDependency& dependency,
               const std::vector<std::string>& folders) {
    const std::string name(dependency.name);
    // The importer's manifest chooses among the versions of this one.
    if (isSameName(name, "comctl32.dll")) return;
    OwnedModule mapped = findModule(name);
    Dll* exporter = mapped ? nullptr : known(name);
    if (!mapped && exporter == nullptr) {
      const std::optional<std::string> path = findDll(name, folders);
      if (dependency.isDelayed) {
        if (path && !isPartOfWindows(*path)) delayed_.push_back(*path);
        return;
      }
      if (!path) {
        // No fault yet: the program may have given Windows more places to look.
        unfound_.emplace_back(name, importer.path);
        return;
      }
      if (isPartOfWindows(*path)) {
        mapped = map(*path, *path, LOAD_LIBRARY_SEARCH_SYSTEM32);
      } else {
        visit(*(exporter = &dlls_.emplace_back(*path, isBuiltWithRoot(*path))), folders);
      }
    }
    if (dependency.isDelayed) return;
    if (mapped) {
      checkImports(importer, dependency, mapped.get());
      held_.push_back(std::move(mapped));
    } else {
      checkImports(importer, dependency, *exporter);
      importer.leadsToCycle |= exporter->leadsToCycle || !exporter->isVisited;
    }
  }

  Dll* known(const std::string& name) {
    const auto found = std::find_if(dlls_.begin(), dlls_.end(), [&](const Dll& it) {
      return isSameName(fileNameOf(it.path), name);
    });
    return found == dlls_.end() ? nullptr : &*found;
  }

  // A DLL from elsewhere is installed, and may count on where it lies.
  bool isBuiltWithRoot(const std::string& path) const {
    return request_.isCopied && isSameName(folderOf(path), folderOf(dlls_.front().path));
  }

  void prepare(Dll& dll) const {
    try {
      if (dll.needsCopy) dll.copy.emplace(dll.path, dll.contents.bytes);
    } catch (const std::system_error&) {
      // The file itself will do, although no build can replace it then.
      if (dll.isNewVersion) throw;
    }
    std::optional<Original> original;
    if (dll.copy) original = Original{dll.path, dll.contents.stamp, dll.isNewVersion};
    dll.expected.emplace(dll.fileToMap(), original, [this](const MappedDll& mapped) {
      if (mapped.original) hideCopiesFrom(mapped.module);
      if (request_.beforeItRuns) request_.beforeItRuns(mapped);
    });
  }

  OwnedModule map(const Dll& dll, DWORD flags = 0) const {
    // Nothing is to be taken from beside a copy.
    if (flags == 0 && !dll.copy) flags = LOAD_WITH_ALTERED_SEARCH_PATH;
    return map(dll.fileToMap(), dll.path, flags);
  }

  OwnedModule map(const std::string& file, const std::string& path, DWORD flags) const {
    try {
      return loadModule(toSystemPath(file), flags);
    } catch (const std::system_error& error) {
      const std::string said = error.code().message();
      if (error.code().value() == ERROR_MOD_NOT_FOUND && !unfound_.empty()) {
        const auto& [name, importer] = unfound_.front();
        throw linkError(Kind::MissingFile, name, said + ": " + name + ", for " + importer + ".");
      }
      const bool isRefusal = error.code().value() == ERROR_DLL_INIT_FAILED;
      throw linkError(isRefusal ? Kind::Refused : Kind::Other, path, said + ": " + path + ".");
    }
  }

  // The first call would look for it beside the program alone, and crash. Like any DLL that is
  // delay-loaded it stays for good, and its absence is no fault before that call.
  void loadDelayed(const std::string& path) const {
    if (findModule(fileNameOf(path))) return;
    try {
      static_cast<void>(
          loadDll({path, isBuiltWithRoot(path), {}, request_.beforeItRuns}).release());
    } catch (const LinkError&) {
      return;
    }
  }

  const DllRequest& request_;
  std::deque<Dll> dlls_;       // the first is the root
  std::vector<Dll*> inOrder_;  // each after those that it needs, and without the root
  std::vector<OwnedModule> held_;
  std::vector<std::string> delayed_;
  std::vector<std::pair<std::string, std::string>> unfound_;  // a name, and who needs it
};

}  // namespace

OwnedModule loadDll(const DllRequest& request) { return Load(request).run(); }

}  // namespace platform
