// Opening a library through a stub: a tiny library, made for the occasion, that needs the real one.
// The stub's constructor gives us a moment after relocation and before any of the library's code.
// And the other libraries that the stub needs are in the real one's scope without being global.
#include <dlfcn.h>
#include <glib.h>
#include <link.h>

#include <algorithm>
#include <clocale>
#include <cstring>

#include "platform/file.h"
#include "platform/linux/elf_file.h"
#include "platform/linux/lifetime.h"
#include "platform/linux/machine.h"
#include "platform/linux/mapped.h"
#include "platform/linux/pages.h"
#include "platform/linux/system_zlib.h"
#include "platform/search.h"

namespace platform {
namespace {

constexpr char kGThread[] = "libgthread-2.0.so.0";

// dlerror() translates its text as it is asked for it, and a plugin may have set a locale.
LinkError lastError() {
  static const locale_t english = newlocale(LC_ALL_MASK, "C", nullptr);
  const locale_t previous = uselocale(english);
  const char* text = dlerror();
  uselocale(previous);
  return LinkError(text != nullptr ? text : "unknown error");
}

int flagsOf(OpenMode mode) {
  return (mode.lazy ? RTLD_LAZY : RTLD_NOW) | (mode.global ? RTLD_GLOBAL : RTLD_LOCAL);
}

void* openOrThrow(const std::string& name, int flags) {
  void* handle = dlopen(name.c_str(), flags);
  if (handle == nullptr) throw lastError();
  return handle;
}

std::shared_ptr<PrivateFile> copyOfNewVersion(const OpenRequest& request) {
  const ElfFile& file = request.newVersion->details->elf;
  const std::string folder = folderOf(request.name);
  std::vector<Handle> others;
  for (const std::string_view name : file.needed) {
    others.push_back(Handle::find(expandOrigin(name, folder)));
  }
  for (const std::string& name : request.providers) others.push_back(Handle::find(name));
  const Handle global = Handle::program();

  const auto prefersOwn = [&](const ElfSymbol& symbol) {
    const std::string name(symbol.name);
    // g++ makes the statics of inline functions and templates unique in the process. One that
    // a dependency has too is meant to be shared with it.
    if (symbol.isUnique) {
      return std::none_of(others.begin(), others.end(),
                          [&](const Handle& it) { return it && it.symbol(name) != nullptr; });
    }
    // An older version that was loaded globally must not lend the new one its code and variables.
    const void* address = global.symbol(name);
    return std::any_of(request.olderVersions.begin(), request.olderVersions.end(),
                       [&](const MappedLibrary& it) { return it.contains(address); });
  };
  const std::string bytes = relocatableCopy(file, folder, pageSize(), prefersOwn);
  return std::make_shared<PrivateFile>(contentsOf(bytes), request.name,
                                       PrivateFile::Purpose::Library);
}

// Makes $ORIGIN mean `folder` in the library's own calls of dlopen(). glibc has a getter for that,
// but no setter. It keeps the text in its link_map, just before the bounds of the mapping.
void setOrigin(const MappedLibrary& library, const std::string& folder) {
  const uintptr_t start = roundDown(library.base, pageSize());
  Dl_info info{};
  void* map = nullptr;
  if (dladdr1(reinterpret_cast<void*>(start), &info, &map, RTLD_DL_LINKMAP) == 0) return;
  constexpr size_t kWordsToSearch = 128;
  auto* words = static_cast<uintptr_t*>(map);
  for (size_t index = sizeof(link_map) / sizeof(void*); index < kWordsToSearch; index++) {
    const uintptr_t end = words[index + 1];
    if (words[index] != start || !library.contains(reinterpret_cast<void*>(end - 1))) continue;
    auto*& origin = reinterpret_cast<char*&>(words[index - 1]);
    if (origin == nullptr || origin != folderOf(library.name)) continue;
    if (char* text = strdup(folder.c_str())) std::free(std::exchange(origin, text));
    return;
  }
  g_debug("$ORIGIN in %s means the folder of that copy", library.name.c_str());
}

struct Opening {
  const OpenRequest& request;
  std::shared_ptr<PrivateFile> copy;
  std::shared_ptr<PrivateFile> stub;

  const std::string& name() const { return copy ? copy->path() : request.name; }
  void prepareLibraries() const;
};

thread_local const Opening* currentOpening = nullptr;

void Opening::prepareLibraries() const {
  // The dynamic linker appends to its list, and holds its lock, so these are exactly the new ones.
  std::vector<MappedLibrary> added = librariesFrom(stub->path());
  if (added.empty()) return;
  keepWhileMapped({added.front(), stub, nullptr, {}});
  added.erase(added.begin());
  // One library of a load can be first. If one of these asks for that, their code has run by now.
  const bool hasRun = std::any_of(added.begin(), added.end(), [](const MappedLibrary& it) {
    return (valueOf(it, DT_FLAGS_1) & DF_1_INITFIRST) != 0;
  });

  for (const MappedLibrary& library : added) {
    if (copy && library.name == copy->path()) {
      keepWhileMapped({library, copy, nullptr, request.name});
      setOrigin(library, folderOf(request.name));
    } else if (!hasRun && !isSystemFile(library.sourcePath())) {
      try {
        runFromPrivateCopy(library);
      } catch (const std::system_error& error) {
        g_debug("%s stays mapped from its file: %s", library.name.c_str(), error.what());
      }
    }
  }
  useSystemZlib(added);
  if (!hasRun && request.beforeConstructors) request.beforeConstructors(added);
}

void stubConstructor() noexcept { currentOpening->prepareLibraries(); }

// Null if there is no place for a stub, and the request can do without.
void* openStub(Opening& opening, std::vector<std::string> needed) {
  const bool isRequired = opening.copy || !needed.empty();
  const auto purpose =
      needed.empty() ? PrivateFile::Purpose::BriefStub : PrivateFile::Purpose::Stub;
  needed.push_back(opening.name());
  const std::string bytes = stubLibrary(needed, stubConstructor, pageSize());
  try {
    opening.stub = std::make_shared<PrivateFile>(contentsOf(bytes), "/gobject-host-stub", purpose);
  } catch (const std::system_error& error) {
    if (isRequired) throw;
    g_debug("%s stays mapped from its file: %s", opening.name().c_str(), error.what());
    return nullptr;
  }
  const Opening* outer = std::exchange(currentOpening, &opening);
  void* stub = dlopen(opening.stub->path().c_str(), flagsOf(opening.request.mode));
  currentOpening = outer;
  if (stub == nullptr) throw lastError();
  return stub;
}

}  // namespace

Handle Handle::open(const OpenRequest& request) {
  Opening opening{request, request.newVersion != nullptr ? copyOfNewVersion(request) : nullptr, {}};
  const auto openWith = [&](const std::vector<std::string>& providers) {
    const bool wantsStub = opening.copy || request.hasUserFiles || !providers.empty();
    std::unique_ptr<void, Close> stub(wantsStub ? openStub(opening, providers) : nullptr);
    const std::vector<uintptr_t> before = stub ? std::vector<uintptr_t>() : mappedBases();
    Handle handle(openOrThrow(opening.name(), flagsOf(request.mode)));
    if (!stub) useSystemLibraries(before);
    // dlsym(RTLD_DEFAULT) and lazy binding still need the scope.
    if (!providers.empty()) handle.providers_ = std::move(stub);
    return handle;
  };
  try {
    return openWith(request.providers);
  } catch (const LinkError& error) {
    // Old hosts were linked to libgthread, so their plugins call g_thread_init() without linking
    // it.
    if (error.subject.rfind("g_thread_init", 0) != 0) throw;
  }
  std::vector<std::string> providers = request.providers;
  providers.emplace_back(kGThread);
  return openWith(providers);
}

// A library that another thread is loading is in the list before it is relocated. Holding one waits
// for that load, and keeps the library mapped meanwhile.
void useSystemLibraries(const std::vector<uintptr_t>& mappedBefore) {
  std::vector<std::string> names;
  forEachLibrary([&](const MappedLibrary& it) {
    if (std::binary_search(mappedBefore.begin(), mappedBefore.end(), it.base)) return;
    if (needsZlib(it)) names.push_back(it.name);
  });
  for (const std::string& name : names) {
    if (const Handle held = Handle::find(name)) useSystemZlib({held.mapped()});
  }
}

}  // namespace platform
