// Only dlopen() can mark a library as never to be unmapped, and it waits for every load in the
// process. So the mark is put off until it matters: we stand in for dlclose(), which waits
// likewise.
#include "platform/linux/lifetime.h"

#include <dlfcn.h>

#include <algorithm>
#include <atomic>
#include <list>
#include <mutex>
#include <set>

#include "platform/file.h"
#include "platform/imports.h"
#include "platform/linux/mapped.h"

namespace platform {
namespace {

struct Lifetimes {
  std::mutex mutex;  // never held during a call of the dynamic linker
  std::set<std::string> toKeep;
  std::list<std::shared_ptr<Backing>> backings;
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
  const auto backings = copyOf(&Lifetimes::backings);
  const std::vector<uintptr_t> bases = mappedBases();
  for (const auto& backing : backings) {
    if (std::binary_search(bases.begin(), bases.end(), backing->library.base)) continue;
    const std::lock_guard lock(lifetimes().mutex);
    lifetimes().backings.remove(backing);
  }
}

// A profiler reads a library's symbols after the process has ended. So a copy that the dynamic
// linker opened by name is left for the next process to remove.
__attribute__((destructor)) void removeFilesAtExit() {
  const std::unique_lock lock(lifetimes().mutex, std::try_to_lock);
  if (!lock) return;
  for (const auto& backing : lifetimes().backings) {
    if (backing->file && backing->source.empty()) backing->file->remove();
  }
}

}  // namespace

void keepWhileMapped(Backing backing) {
  const std::lock_guard lock(lifetimes().mutex);
  lifetimes().backings.push_back(std::make_shared<Backing>(std::move(backing)));
}

std::string MappedLibrary::sourcePath() const {
  {
    const std::lock_guard lock(lifetimes().mutex);
    for (const auto& backing : lifetimes().backings) {
      if (!backing->source.empty() && backing->library.name == name) return backing->source;
    }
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
  redirectExports(
      {{"dlclose", dlsym(RTLD_DEFAULT, "dlclose"), reinterpret_cast<void*>(closeLibrary)}});
}

}  // namespace platform
