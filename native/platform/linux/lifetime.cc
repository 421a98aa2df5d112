// Only dlopen() can mark a library as never to be unmapped, and it waits for every load in the
// process. So the mark is put off until it matters: we stand in for dlclose(), which waits
// likewise.
#include "platform/linux/lifetime.h"

#include <dlfcn.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <mutex>
#include <set>

#include "platform/file.h"
#include "platform/imports.h"
#include "platform/linux/mapped.h"

namespace platform {
namespace {

// A program that is not position-independent, as Bun, stands for a function whose address it takes.
// dlsym() then gives the program's stub, which jumps through a slot that we are about to rebind.
void* definitionOf(const char* name) {
  void* address = dlsym(RTLD_DEFAULT, name);
  Dl_info unused{};
  void* symbol = nullptr;
  const bool isStub = dladdr1(address, &unused, &symbol, RTLD_DL_SYMENT) != 0 &&
                      symbol != nullptr && static_cast<Elf64_Sym*>(symbol)->st_shndx == SHN_UNDEF;
  return isStub ? dlsym(RTLD_NEXT, name) : address;
}

struct Lifetimes {
  std::mutex mutex;  // never held during a call of the dynamic linker
  std::set<std::string> toKeep;
  std::map<uint64_t, Backing> backings;  // by the order in which they came
  uint64_t backingCount = 0;
  std::map<std::string, std::string> sources;  // by the name of the copy
  std::atomic<void (*)()> afterClosing{nullptr};
};

Lifetimes& lifetimes() {
  static auto* const all = new Lifetimes;
  return *all;
}

template <class Member>
auto copyOf(Member Lifetimes::*member) {
  const std::lock_guard lock(lifetimes().mutex);
  return lifetimes().*member;
}

// A name stays in the set until it is done, so that no other thread's dlclose() can overtake.
void markKeptLibraries() {
  for (const std::string& name : copyOf(&Lifetimes::toKeep)) {
    if (void* kept = dlopen(name.c_str(), RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE)) dlclose(kept);
    const std::lock_guard lock(lifetimes().mutex);
    lifetimes().toKeep.erase(name);
  }
}

void releaseUnmapped() {
  // One that comes after this may be of a library that is not yet among `bases`.
  const uint64_t count = copyOf(&Lifetimes::backingCount);
  const std::vector<uintptr_t> bases = mappedBases();
  std::vector<Backing> released;  // their files are removed after the lock has been given up
  const std::lock_guard lock(lifetimes().mutex);
  std::map<uint64_t, Backing>& backings = lifetimes().backings;
  for (auto it = backings.begin(); it != backings.end() && it->first < count;) {
    if (std::binary_search(bases.begin(), bases.end(), it->second.library.base)) {
      ++it;
      continue;
    }
    lifetimes().sources.erase(it->second.library.name);
    released.push_back(std::move(it->second));
    it = backings.erase(it);
  }
}

// A profiler reads a library's symbols after the process has ended. So a copy that the dynamic
// linker opened by name is left for the next process to remove.
__attribute__((destructor)) void removeFilesAtExit() {
  const std::unique_lock lock(lifetimes().mutex, std::try_to_lock);
  if (!lock) return;
  for (const auto& [number, backing] : lifetimes().backings) {
    if (backing.file && backing.source.empty()) backing.file->remove();
  }
}

}  // namespace

void keepWhileMapped(Backing backing) {
  const std::lock_guard lock(lifetimes().mutex);
  if (!backing.source.empty()) lifetimes().sources[backing.library.name] = backing.source;
  lifetimes().backings.emplace(lifetimes().backingCount++, std::move(backing));
}

std::string MappedLibrary::sourcePath() const {
  {
    const std::lock_guard lock(lifetimes().mutex);
    const auto found = lifetimes().sources.find(name);
    if (found != lifetimes().sources.end()) return found->second;
  }
  return realPath(name);
}

void keepMappedForever(const MappedLibrary& library) {
  const std::lock_guard lock(lifetimes().mutex);
  lifetimes().toKeep.insert(library.name);
}

int closeLibrary(void* handle) {
  markKeptLibraries();
  const uint64_t before = unmappedCount();
  const int result = dlclose(handle);
  if (unmappedCount() == before) return result;
  releaseUnmapped();
  if (const auto afterClosing = lifetimes().afterClosing.load()) afterClosing();
  return result;
}

void startLinker(void (*afterClosing)()) {
  lifetimes().afterClosing = afterClosing;
  redirectExports({{"dlclose", definitionOf("dlclose"), reinterpret_cast<void*>(closeLibrary)}});
}

}  // namespace platform
