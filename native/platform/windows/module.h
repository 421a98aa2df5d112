// DLLs that Windows has mapped. Nothing here calls GLib.
#pragma once

#include "platform/windows/pe_file.h"
#include "platform/windows/system.h"

namespace platform {

struct FreeModule {
  void operator()(HMODULE module) const { FreeLibrary(module); }
};
// One reference to a DLL.
using OwnedModule = std::unique_ptr<std::remove_pointer_t<HMODULE>, FreeModule>;

// By its path, or by its file name alone. Empty unless it is mapped.
OwnedModule findModule(const std::string& name);
OwnedModule moduleAt(const void* address);
std::vector<HMODULE> mappedModules();
std::string pathOf(HMODULE module);
void pinModule(const void* address);
bool isExecutable(const void* address);

// As LoadLibraryExW(), but Windows shows no dialog when it fails. Throws std::system_error.
OwnedModule loadModule(const std::wstring& name, DWORD flags);

// Null if the DLL itself does not export it.
void* exportOf(HMODULE module, const char* name);

template <class Function>
Function* functionOf(HMODULE module, const char* name) {
  return reinterpret_cast<Function*>(module != nullptr ? exportOf(module, name) : nullptr);
}

inline void** slotOf(HMODULE module, const PeImport& import) {
  return reinterpret_cast<void**>(reinterpret_cast<char*>(module) + import.slot);
}

}  // namespace platform
