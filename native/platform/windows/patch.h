// Rewrites the import and export tables of mapped DLLs. Nothing here waits for the loader lock.
// All of it may throw std::system_error.
#pragma once

#include "platform/windows/module.h"

namespace platform {

// Other threads may be calling through the slot meanwhile.
void writeSlot(void** slot, void* function);

// Makes every later import and GetProcAddress() of the export give `hook`.
void redirectExport(HMODULE module, const PeExport& entry, void* hook);

void replaceImport(HMODULE module, std::string_view name, void* replacement);

struct ImportSlot {
  const char* name;  // also of an import by ordinal, unless its DLL gives it none: then empty
  void** slot;
  bool isDelayed;
};
std::vector<ImportSlot> importSlotsOf(HMODULE module);

// Points the import at `hook`, which is to call `before`.
template <class Function>
void interpose(const ImportSlot& import, Function*& before, Function* hook) {
  before = reinterpret_cast<Function*>(*import.slot);
  writeSlot(import.slot, reinterpret_cast<void*>(hook));
}

}  // namespace platform
