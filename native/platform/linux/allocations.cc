// Each library's imports of malloc() and its kin are rebound to the functions below. The addon's
// own imports stay as they are, so these functions reach the real allocator, be it a sanitizer's.
#include "platform/allocations.h"

#include <link.h>
#include <malloc.h>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <string_view>

#include "platform/imports.h"
#include "platform/linker.h"
#include "platform/linux/stack_walk.h"

namespace platform {
namespace {

constexpr size_t kMaxFrames = 32;

struct Libraries {
  MappedLibrary program;
  MappedLibrary addon;
  // They allocate on behalf of their callers, as strdup() and operator new do.
  std::vector<MappedLibrary> runtimes;
};

std::atomic<const AllocationObserver*> current{nullptr};
const Libraries* libraries = nullptr;  // set once, before `current`
thread_local bool isReporting = false;

template <class Report>
void report(Report tell) {
  const AllocationObserver* observer = current;
  if (observer == nullptr || isReporting) return;
  const int error = errno;
  isReporting = true;
  tell(*observer);
  isReporting = false;
  errno = error;
}

// Empty if Node or the addon is allocating for itself.
Stack callersOfAllocator() {
  Stack stack;
  bool hasLeftHook = false;
  walkStack([&](uintptr_t address, bool) {
    const auto holds = [&](const MappedLibrary& it) {
      return it.contains(reinterpret_cast<const void*>(address));
    };
    if (holds(libraries->program)) return false;
    if (stack.empty() && holds(libraries->addon)) return !hasLeftHook;
    hasLeftHook = true;
    const auto& runtimes = libraries->runtimes;
    if (stack.empty() && std::any_of(runtimes.begin(), runtimes.end(), holds)) return true;
    stack.push_back(address);
    return stack.size() < kMaxFrames;
  });
  return stack;
}

void* allocated(void* block, size_t size) {
  if (block == nullptr) return nullptr;
  report([&](const AllocationObserver& observer) {
    const Stack stack = callersOfAllocator();
    if (!stack.empty()) observer.onAllocated(block, size, stack);
  });
  return block;
}

// Before the real call, because another thread may get the same address right after it.
void freeing(void* block) {
  if (block != nullptr) report([&](const AllocationObserver& it) { it.onFreed(block); });
}

void* onMalloc(size_t size) { return allocated(malloc(size), size); }
void* onCalloc(size_t count, size_t size) { return allocated(calloc(count, size), count * size); }
void* onMemalign(size_t step, size_t size) { return allocated(memalign(step, size), size); }

int onPosixMemalign(void** block, size_t step, size_t size) {
  const int error = posix_memalign(block, step, size);
  if (error == 0) allocated(*block, size);
  return error;
}

void* onRealloc(void* block, size_t size) {
  freeing(block);
  return allocated(realloc(block, size), size);
}

void onFree(void* block) {
  freeing(block);
  free(block);
}

std::vector<MappedLibrary> mappedLibraries() {
  std::vector<const void*> headers;
  const auto note = [](dl_phdr_info* info, size_t, void* data) {
    static_cast<std::vector<const void*>*>(data)->push_back(info->dlpi_phdr);
    return 0;
  };
  dl_iterate_phdr(note, &headers);
  std::vector<MappedLibrary> all;
  for (const void* address : headers) {
    if (auto library = libraryAt(address)) all.push_back(std::move(*library));
  }
  return all;
}

template <size_t Count>
bool isNamed(const MappedLibrary& library, const std::array<std::string_view, Count>& starts) {
  const std::string_view file = std::string_view(library.name).substr(library.name.rfind('/') + 1);
  return std::any_of(starts.begin(), starts.end(),
                     [&](std::string_view start) { return file.substr(0, start.size()) == start; });
}

// Rebinding the allocator itself would make it call us, and us call it, without end.
bool isAllocator(const MappedLibrary& library) {
  return isNamed<6>(library, {"ld-linux", "libc_malloc_debug.", "libasan.", "liblsan.", "libtsan.",
                              "libclang_rt."});
}

const Libraries* classify(const std::vector<MappedLibrary>& all) {
  auto* sorted = new Libraries;
  for (const MappedLibrary& library : all) {
    if (library.name.empty()) sorted->program = library;
    if (library.contains(&current)) sorted->addon = library;
    if (isAllocator(library) || isNamed<2>(library, {"libc.so", "libstdc++.so"})) {
      sorted->runtimes.push_back(library);
    }
  }
  // The child of a fork has one thread, and another may have held the observer's lock.
  pthread_atfork(nullptr, nullptr, [] { current = nullptr; });
  return sorted;
}

}  // namespace

bool observeAllocations(const AllocationObserver* observer) {
  current = nullptr;
  if (observer == nullptr) return true;
  const std::array<std::pair<std::string_view, void*>, 7> hooks = {{
      {"malloc", reinterpret_cast<void*>(&onMalloc)},
      {"calloc", reinterpret_cast<void*>(&onCalloc)},
      {"realloc", reinterpret_cast<void*>(&onRealloc)},
      {"free", reinterpret_cast<void*>(&onFree)},
      {"memalign", reinterpret_cast<void*>(&onMemalign)},
      {"aligned_alloc", reinterpret_cast<void*>(&onMemalign)},
      {"posix_memalign", reinterpret_cast<void*>(&onPosixMemalign)},
  }};
  const auto hookFor = [&](const char* name) -> void* {
    for (const auto& [function, hook] : hooks) {
      if (function == name) return hook;
    }
    return nullptr;
  };
  const std::vector<MappedLibrary> all = mappedLibraries();
  if (libraries == nullptr) libraries = classify(all);
  for (const MappedLibrary& library : all) {
    if (library.name.empty() || library.contains(&current) || isAllocator(library)) continue;
    // The C library calls its own malloc() as it would call an import.
    rebindImports(library, hookFor, /*withOwnSymbols=*/true);
  }
  current = observer;
  return true;
}

}  // namespace platform
