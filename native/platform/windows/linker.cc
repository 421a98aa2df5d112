#include "platform/linker.h"

#include <algorithm>
#include <mutex>

#include "platform/search.h"
#include "platform/windows/dll_search.h"
#include "platform/windows/hide_copies.h"
#include "platform/windows/load_dll.h"
#include "platform/windows/pin.h"
#include "platform/windows/private_copy.h"
#include "platform/windows/user_glib.h"

namespace platform {
namespace {

HMODULE moduleOf(const MappedLibrary& library) { return reinterpret_cast<HMODULE>(library.base); }

MappedLibrary describe(const MappedDll& dll) {
  MappedLibrary library;
  library.name = dll.path;
  library.base = reinterpret_cast<uintptr_t>(dll.module);
  library.ranges = {{library.base, dll.size}};
  return library;
}

// Windows binds each import to one DLL, so being global only means that the program's handle, and
// so GModule.self(), finds a DLL's exports.
class GlobalDlls {
 public:
  static GlobalDlls& get() {
    static auto* const all = new GlobalDlls;
    return *all;
  }

  void add(HMODULE module) {
    const std::lock_guard lock(mutex_);
    if (std::count(modules_.begin(), modules_.end(), module) == 0) modules_.push_back(module);
  }

  void forgetUnmapped() {
    const auto isGone = [](HMODULE module) { return !dllAt(module); };
    const std::lock_guard lock(mutex_);
    modules_.erase(std::remove_if(modules_.begin(), modules_.end(), isGone), modules_.end());
  }

  std::vector<OwnedModule> retainAll() {
    std::unique_lock lock(mutex_);
    const std::vector<HMODULE> modules = modules_;
    lock.unlock();  // before the loader lock
    std::vector<OwnedModule> retained;
    for (HMODULE module : modules) {
      if (OwnedModule it = moduleAt(module)) retained.push_back(std::move(it));
    }
    return retained;
  }

 private:
  std::mutex mutex_;
  std::vector<HMODULE> modules_;
};

// Breadth first, as on Linux. Of Windows' own DLLs only those count that are imported directly.
void* findSymbol(std::vector<OwnedModule> modules, const char* name) {
  const auto add = [&](OwnedModule module) {
    if (module && std::find(modules.begin(), modules.end(), module) == modules.end()) {
      modules.push_back(std::move(module));
    }
  };
  for (size_t index = 0; index < modules.size(); index++) {
    HMODULE module = modules[index].get();
    if (void* address = exportOf(module, name)) return address;
    if (isPartOfWindows(pathOf(module))) continue;
    for (const std::string& needed : neededByMappedPe(module)) add(findModule(needed));
  }
  return nullptr;
}

std::string pathOfName(const std::string& name) {
  const std::vector<std::string> names = dllNamesFor(name);
  for (const std::string& fileName : names) {
    if (const std::optional<std::string> path = findDll(fileName, {})) return *path;
  }
  LinkError error("there is no " + names.front() + " in GLib's folder, in Windows' or on PATH.");
  error.kind = LinkError::Kind::MissingFile;
  error.subject = name;
  throw error;
}

}  // namespace

LinkError::LinkError(const std::string& text) : std::runtime_error(text) {}

LinkError LinkError::missingImport(const std::string& name) {
  LinkError error("no DLL exports " + name + ".");
  error.kind = Kind::MissingSymbol;
  error.subject = name;
  return error;
}

bool MappedLibrary::contains(const void* address) const {
  return !ranges.empty() && reinterpret_cast<uintptr_t>(address) - base < ranges.front().size;
}

std::string MappedLibrary::sourcePath() const {
  const std::optional<MappedDll> dll = dllAt(moduleOf(*this));
  return dll && dll->original ? dll->original->path : realPath(name);
}

std::vector<std::string> MappedLibrary::needed() const { return neededByMappedPe(moduleOf(*this)); }

std::string MappedLibrary::whyNeverUnmapped() const { return ""; }

// Its runtime's DllMain does not tell whether it calls any code of the author's.
bool MappedLibrary::hasConstructors() const { return true; }

void Handle::Close::operator()(void* handle) const {
  finishPinning();
  FreeLibrary(static_cast<HMODULE>(handle));
  GlobalDlls::get().forgetUnmapped();
  for (const std::string& copy : takeUnmappedCopies()) removeCopy(copy);
}

Handle Handle::open(const OpenRequest& request) {
  const bool isNewVersion = request.newVersion != nullptr;
  if (Handle mapped = isNewVersion ? Handle() : find(request.name, request.mode.global)) {
    return mapped;
  }
  DllRequest dll;
  const bool isPath = fileNameOf(request.name) != request.name;
  dll.path = isPath ? request.name : pathOfName(request.name);
  dll.isCopied = isNewVersion || (isPath && !isSystemFile(dll.path));
  if (isNewVersion) dll.newBytes = request.newVersion->bytes;
  dll.beforeItRuns = [&](const MappedDll& mapped) {
    if (request.beforeConstructors) request.beforeConstructors({describe(mapped)});
  };
  OwnedModule module = loadDll(dll);
  if (request.mode.global) GlobalDlls::get().add(module.get());

  // After the first load, so that a copy from an earlier run can serve again.
  static std::once_flag cleanUp;
  if (dll.isCopied) std::call_once(cleanUp, removeUnusedCopies);
  return Handle(module.release());
}

Handle Handle::find(const std::string& name, bool makeGlobal) {
  OwnedModule module;
  for (const std::string& fileName : dllNamesFor(name)) {
    if (!module) module = findModule(fileName);
  }
  if (!module && fileNameOf(name) != name) {
    if (const std::optional<MappedDll> copy = copyOf(name)) module = findModule(copy->path);
  }
  if (module && makeGlobal) GlobalDlls::get().add(module.get());
  return Handle(module.release());
}

Handle Handle::program() { return Handle(moduleAt(GetModuleHandleW(nullptr)).release()); }

MappedLibrary Handle::mapped() const { return describe(dllAt(handle_.get()).value()); }

void* Handle::symbol(const std::string& name) const {
  if (!handle_) return nullptr;
  if (void* address = exportOf(static_cast<HMODULE>(handle_.get()), name.c_str())) return address;
  std::vector<OwnedModule> modules;
  if (handle_.get() == GetModuleHandleW(nullptr)) {
    modules = GlobalDlls::get().retainAll();
    modules.push_back(moduleAt(userGLib().glib));  // which leads to the C runtime
  } else {
    modules.push_back(moduleAt(handle_.get()));
  }
  return findSymbol(std::move(modules), name.c_str());
}

// Windows binds every import when it loads a DLL.
std::optional<std::string> Handle::firstUnresolvedImport() const { return std::nullopt; }

void* glibSymbol(const std::string& name) { return userGLib().symbol(name.c_str()); }

std::vector<uintptr_t> mappedBases() {
  std::vector<uintptr_t> bases;
  for (const MappedDll& dll : mappedDlls())
    bases.push_back(reinterpret_cast<uintptr_t>(dll.module));
  std::sort(bases.begin(), bases.end());
  return bases;
}

bool isMapped(const MappedLibrary& library) {
  const std::optional<MappedDll> dll = dllAt(moduleOf(library));
  return dll && dll->path == library.name;
}

bool isFunction(const void* address) { return isExecutable(address); }

std::optional<MappedLibrary> libraryAt(const void* address) {
  const std::optional<MappedDll> dll = dllAt(address);
  return dll ? std::optional(describe(*dll)) : std::nullopt;
}

void keepMappedForever(const MappedLibrary& library) { pinWithoutWaiting(moduleOf(library)); }

void startLinker(void (*)()) {
  startPinning();
  // GModule loads what GIO and GStreamer ask for, and GLib tells a DLL where it is installed.
  hideCopiesFrom(userGLib().gmodule);
  hideCopiesFrom(userGLib().glib);
}

// A DLL names the DLL of each of its imports, so the program's exports never stand in for them.
void useSystemLibraries(const std::vector<uintptr_t>&) {}

}  // namespace platform
