#include "platform/windows/patch.h"

#include <mutex>

#include "platform/windows/dll_table.h"

namespace platform {
namespace {

// Two writers to one page would restore each other's protection.
std::mutex& patchMutex() {
  static auto* const mutex = new std::mutex;
  return *mutex;
}

// Other threads may read the word, or run code on its page, all the while.
template <class Word>
void patch(Word* address, Word value) {
  const bool isCode = isExecutable(address);
  DWORD before = 0;
  if (!VirtualProtect(address, sizeof value, isCode ? PAGE_EXECUTE_READWRITE : PAGE_READWRITE,
                      &before)) {
    throwSystemError();
  }
  __atomic_store_n(address, value, __ATOMIC_SEQ_CST);
  VirtualProtect(address, sizeof value, before, &before);
}

constexpr uintptr_t kBlockSize = 0x10000;  // Windows allocates at multiples of this
constexpr uintptr_t kReach = UINT32_MAX - kBlockSize;

char* allocateAbove(const char* base) {
  MEMORY_BASIC_INFORMATION region{};
  for (const char* at = base; static_cast<uintptr_t>(at - base) < kReach;) {
    if (VirtualQuery(at, &region, sizeof region) == 0) break;
    if (region.State == MEM_FREE) {
      void* block = VirtualAlloc(const_cast<char*>(at), kBlockSize, MEM_RESERVE | MEM_COMMIT,
                                 PAGE_EXECUTE_READ);
      if (block != nullptr) return static_cast<char*>(block);
    }
    const uintptr_t taken = region.State == MEM_FREE ? 1 : region.RegionSize;
    at += (taken + kBlockSize - 1) / kBlockSize * kBlockSize;
  }
  throwSystemError(ERROR_NOT_ENOUGH_MEMORY);
}

// An export is a 32-bit offset from its DLL, so a hook is reached through a jump just above that.
uint32_t offsetOfJump(const char* base, void* target) {
  struct Jump {
    uint64_t code;
    void* target;
  };
  constexpr uint64_t kJumpToNextWord = 0xcccc0000000225ff;  // jmp *2(%rip); int3; int3

  static Jump* next = nullptr;
  const auto offset = [&] {
    return reinterpret_cast<uintptr_t>(next) - reinterpret_cast<uintptr_t>(base);
  };
  const bool isFull = reinterpret_cast<uintptr_t>(next) % kBlockSize == 0;
  if (isFull || offset() > kReach) next = reinterpret_cast<Jump*>(allocateAbove(base));
  patch(&next->target, target);
  patch(&next->code, kJumpToNextWord);
  FlushInstructionCache(GetCurrentProcess(), next, sizeof(Jump));
  const uintptr_t result = offset();
  next++;
  return result;
}

}  // namespace

void writeSlot(void** slot, void* function) {
  const std::lock_guard lock(patchMutex());
  patch(slot, function);
}

void redirectExport(HMODULE module, const PeExport& entry, void* hook) {
  auto* base = reinterpret_cast<char*>(module);
  const std::lock_guard lock(patchMutex());
  patch(reinterpret_cast<uint32_t*>(base + entry.slot), offsetOfJump(base, hook));
}

void replaceImport(HMODULE module, std::string_view name, void* replacement) {
  for (const ImportSlot& import : importSlotsOf(module)) {
    if (import.name == name) writeSlot(import.slot, replacement);
  }
}

std::vector<ImportSlot> importSlotsOf(HMODULE module) {
  std::vector<ImportSlot> slots;
  for (const PeDependency& dependency : readMappedPe(module).dependencies) {
    std::optional<PeFile> exporter;
    for (const PeImport& import : dependency.imports) {
      std::string_view name = import.name;
      if (name.empty() && !exporter) {
        const std::optional<MappedDll> dll = dllNamed(dependency.name);
        exporter = dll ? readMappedPe(dll->module) : PeFile();
      }
      if (const PeExport* entry = name.empty() ? exporter->findExport(import.ordinal) : nullptr) {
        name = entry->name;
      }
      // The reader has seen the zero that ends each name.
      slots.push_back(
          {name.empty() ? "" : name.data(), slotOf(module, import), dependency.isDelayed});
    }
  }
  return slots;
}

}  // namespace platform
