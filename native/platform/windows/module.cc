#include "platform/windows/module.h"

// After <windows.h>.
#include <psapi.h>

namespace platform {
namespace {

OwnedModule retain(DWORD flags, const wchar_t* nameOrAddress) {
  HMODULE module = nullptr;
  GetModuleHandleExW(flags, nameOrAddress, &module);
  return OwnedModule(module);
}

}  // namespace

OwnedModule findModule(const std::string& name) {
  return retain(0, (fileNameOf(name) == name ? toUtf16(name) : toSystemPath(name)).c_str());
}

OwnedModule moduleAt(const void* address) {
  if (address == nullptr) return nullptr;  // which Windows takes for the program
  return retain(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, static_cast<const wchar_t*>(address));
}

void pinModule(const void* address) {
  retain(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
         static_cast<const wchar_t*>(address));
}

std::vector<HMODULE> mappedModules() {
  // The call fails now and then while another thread loads a DLL.
  constexpr int kAttempts = 100;
  std::vector<HMODULE> modules(256);
  for (int attempt = 0; attempt < kAttempts; attempt++) {
    const DWORD size = modules.size() * sizeof(HMODULE);
    DWORD needed = 0;
    if (!K32EnumProcessModules(GetCurrentProcess(), modules.data(), size, &needed)) continue;
    modules.resize(needed / sizeof(HMODULE));
    if (needed <= size) return modules;
  }
  throwSystemError();
}

std::string pathOf(HMODULE module) {
  return fromSystemPath(
      textFrom([&](wchar_t* text, DWORD size) { return GetModuleFileNameW(module, text, size); }));
}

OwnedModule loadModule(const std::wstring& name, DWORD flags) {
  DWORD mode = 0;
  SetThreadErrorMode(SEM_FAILCRITICALERRORS | SEM_NOOPENFILEERRORBOX, &mode);
  OwnedModule module(LoadLibraryExW(name.c_str(), nullptr, flags));
  const DWORD error = GetLastError();
  SetThreadErrorMode(mode, nullptr);
  if (!module) throwSystemError(error);
  return module;
}

bool isExecutable(const void* address) {
  MEMORY_BASIC_INFORMATION page{};
  VirtualQuery(address, &page, sizeof page);
  return (page.Protect & (PAGE_EXECUTE | PAGE_EXECUTE_READ | PAGE_EXECUTE_READWRITE |
                          PAGE_EXECUTE_WRITECOPY)) != 0;
}

void* exportOf(HMODULE module, const char* name) {
  return reinterpret_cast<void*>(GetProcAddress(module, name));
}

}  // namespace platform
