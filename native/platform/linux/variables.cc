#include "platform/variables.h"

#include "platform/linux/mapped.h"

namespace platform {
namespace {

// Other threads go on writing to the other variables.
__attribute__((no_sanitize("address", "thread"))) void* peek(void* const* address) {
  return __atomic_load_n(address, __ATOMIC_RELAXED);
}

}  // namespace

Variables::Variables(const void* address) {
  const std::optional<MappedLibrary> library = libraryAt(address);
  if (!library) return;
  constexpr uintptr_t kWord = sizeof(void*);
  for (const Elf64_Phdr& segment : segmentsOf(*library)) {
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_W) == 0) continue;
    const uintptr_t start = library->bias + segment.p_vaddr;
    const uintptr_t end = start + segment.p_memsz;
    for (uintptr_t at = (start + kWord - 1) / kWord * kWord; at + kWord <= end; at += kWord) {
      const auto* word = reinterpret_cast<void* const*>(at);
      words_.push_back({word, peek(word)});
    }
  }
}

void* Variables::replacedBy(const void* value) const {
  for (const Word& word : words_) {
    if (word.value != value && peek(word.address) == value) return word.value;
  }
  return nullptr;
}

}  // namespace platform
