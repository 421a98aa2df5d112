#include "platform/windows/hide_copies.h"

#include "platform/windows/dll_table.h"
#include "platform/windows/patch.h"

namespace platform {
namespace {

std::wstring fromCodePage(const char* text) {
  std::wstring wide(std::char_traits<char>::length(text) + 1, L'\0');
  MultiByteToWideChar(CP_ACP, 0, text, -1, wide.data(), static_cast<int>(wide.size()));
  return wide;
}

std::string toCodePage(const std::wstring& wide) {
  std::string text(wide.size() * 3, '\0');
  text.resize(WideCharToMultiByte(CP_ACP, 0, wide.data(), static_cast<int>(wide.size()),
                                  text.data(), static_cast<int>(text.size()), nullptr, nullptr));
  return text;
}

// Answers as GetModuleFileName() does, also when the buffer is too small.
template <class Character>
DWORD answer(const std::basic_string<Character>& path, Character* buffer, DWORD size) {
  const bool fits = path.size() < size;
  if (size != 0) buffer[path.copy(buffer, size - 1)] = 0;
  SetLastError(fits ? ERROR_SUCCESS : ERROR_INSUFFICIENT_BUFFER);
  return fits ? path.size() : size;
}

std::optional<std::wstring> originalOf(HMODULE module) {
  const std::optional<MappedDll> dll = dllAt(module);
  return dll && dll->original ? std::optional(toSystemPath(dll->original->path)) : std::nullopt;
}

DWORD WINAPI getFileNameW(HMODULE module, wchar_t* buffer, DWORD size) {
  const auto original = originalOf(module);
  return original ? answer(*original, buffer, size) : GetModuleFileNameW(module, buffer, size);
}

DWORD WINAPI getFileNameA(HMODULE module, char* buffer, DWORD size) {
  const auto original = originalOf(module);
  return original ? answer(toCodePage(*original), buffer, size)
                  : GetModuleFileNameA(module, buffer, size);
}

HMODULE WINAPI loadExW(const wchar_t* name, HANDLE file, DWORD flags) {
  const std::string path = name != nullptr ? fromSystemPath(name) : "";
  // A name alone leads to the copy anyway.
  const std::optional<MappedDll> copy = fileNameOf(path) != path ? copyOf(path) : std::nullopt;
  return LoadLibraryExW(copy ? toSystemPath(copy->path).c_str() : name, file, flags);
}

HMODULE WINAPI loadExA(const char* name, HANDLE file, DWORD flags) {
  return loadExW(name != nullptr ? fromCodePage(name).c_str() : nullptr, file, flags);
}

HMODULE WINAPI loadW(const wchar_t* name) { return loadExW(name, nullptr, 0); }
HMODULE WINAPI loadA(const char* name) { return loadExA(name, nullptr, 0); }

struct Replacement {
  std::string_view name;
  void* function;
};

}  // namespace

void hideCopiesFrom(HMODULE module) {
  const std::initializer_list<Replacement> replacements = {
      {"GetModuleFileNameW", reinterpret_cast<void*>(getFileNameW)},
      {"GetModuleFileNameA", reinterpret_cast<void*>(getFileNameA)},
      {"LoadLibraryExW", reinterpret_cast<void*>(loadExW)},
      {"LoadLibraryExA", reinterpret_cast<void*>(loadExA)},
      {"LoadLibraryW", reinterpret_cast<void*>(loadW)},
      {"LoadLibraryA", reinterpret_cast<void*>(loadA)}};
  for (const ImportSlot& import : importSlotsOf(module)) {
    for (const auto& [name, function] : replacements) {
      // A slot that leads to no DLL has an ImportWatch in it, which came after us.
      if (name == import.name && dllAt(*import.slot)) writeSlot(import.slot, function);
    }
  }
}

}  // namespace platform
