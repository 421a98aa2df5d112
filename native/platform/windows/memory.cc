#include "platform/memory.h"

#include <malloc.h>

#include "platform/windows/module.h"
#include "platform/windows/user_glib.h"

namespace platform {
namespace {

using SizeOfBlock = size_t(void*);

// GLib's C runtime need not be ours, and each runtime knows only its own heap.
SizeOfBlock* findSizeOfBlock() {
  for (const PeDependency& dependency : readMappedPe(userGLib().glib).dependencies) {
    for (const PeImport& import : dependency.imports) {
      if (import.name != "calloc") continue;
      const OwnedModule runtime = findModule(std::string(dependency.name));
      if (auto* function = functionOf<SizeOfBlock>(runtime.get(), "_msize")) return function;
    }
  }
  return _msize;
}

}  // namespace

bool tryRead(const void* address, void* target, size_t size) {
  return ReadProcessMemory(GetCurrentProcess(), address, target, size, nullptr);
}

size_t allocatedSize(void* block) {
  static SizeOfBlock* const sizeOfBlock = findSizeOfBlock();
  return sizeOfBlock(block);
}

// Windows gives large pages only at allocation, and only to a privileged process.
void preferHugePages(void*, size_t) {}

}  // namespace platform
