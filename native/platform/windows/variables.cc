#include "platform/variables.h"

#include "platform/windows/user_glib.h"

namespace platform {
namespace {

// Other threads go on writing to the other variables.
void* peek(void* const* address) { return __atomic_load_n(address, __ATOMIC_RELAXED); }

}  // namespace

Variables::Variables(const void* address) {
  const OwnedModule module = moduleAt(behindImport(address));
  if (!module) return;
  const char* base = reinterpret_cast<const char*>(module.get());
  for (const PeSection& section : readMappedPe(base).sections) {
    if (!section.isWritable) continue;
    const auto* first = reinterpret_cast<void* const*>(base + section.address);
    for (const auto* word = first; word < first + section.size / sizeof(void*); word++) {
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
