#include "core/check/heap.h"

#include <map>
#include <mutex>
#include <unordered_map>

#include "platform/allocations.h"

namespace core {
namespace {

struct Heap {
  struct Block {
    AllocationSite* site;
    size_t size;
  };

  std::mutex mutex;
  std::map<platform::Stack, AllocationSite> sites;
  std::unordered_map<void*, Block> blocks;

  void forget(void* block) {
    const auto found = blocks.find(block);
    if (found == blocks.end()) return;
    found->second.site->bytes -= found->second.size;
    blocks.erase(found);
  }
};

Heap& heap() {
  static auto* const instance = new Heap;
  return *instance;
}

// Whoever reads the records allocates too, with the lock held. The observer must not wait for it.
thread_local bool isReading = false;

class Reading {
 public:
  Reading() { isReading = true; }
  Reading(const Reading&) = delete;
  Reading& operator=(const Reading&) = delete;
  ~Reading() { isReading = false; }

 private:
  std::lock_guard<std::mutex> lock_{heap().mutex};
};

void onAllocated(void* block, size_t size, const platform::Stack& stack) {
  if (isReading) return;
  Heap& all = heap();
  const std::lock_guard lock(all.mutex);
  // A library that is not observed may have freed an earlier block at this address.
  all.forget(block);
  const AllocationSite fresh{static_cast<uint32_t>(all.sites.size()), 0};
  AllocationSite& site = all.sites.try_emplace(stack, fresh).first->second;
  site.bytes += size;
  all.blocks.emplace(block, Heap::Block{&site, size});
}

void onFreed(void* block) {
  if (isReading) return;
  const std::lock_guard lock(heap().mutex);
  heap().forget(block);
}

constexpr platform::AllocationObserver kObserver = {onAllocated, onFreed};

}  // namespace

bool startRecordingHeap() {
  {
    const Reading reading;
    heap().blocks.clear();
    heap().sites.clear();
  }
  return platform::observeAllocations(&kObserver);
}

void stopRecordingHeap() { platform::observeAllocations(nullptr); }

std::vector<AllocationSite> allocationSites() {
  const Reading reading;
  std::vector<AllocationSite> holding;
  for (const auto& [stack, site] : heap().sites) {
    if (site.bytes > 0) holding.push_back(site);
  }
  return holding;
}

platform::Stack stackOfSite(uint32_t id) {
  const Reading reading;
  for (const auto& [stack, site] : heap().sites) {
    if (site.id == id) return stack;
  }
  return {};
}

}  // namespace core
