// Windows' own API in this project's terms: UTF-8, exceptions and RAII. Nothing here calls GLib,
// because the search for GLib uses it.
#pragma once

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <memory>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace platform {

std::wstring toUtf16(std::string_view text);
std::string toUtf8(std::wstring_view text);

std::error_code errorCode(DWORD error);
[[noreturn]] void throwSystemError(DWORD error = GetLastError());

struct CloseSystemHandle {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using OwnedHandle = std::unique_ptr<void, CloseSystemHandle>;
// Empty for both of the values by which Windows says that there is no handle.
OwnedHandle own(HANDLE handle);

// The text from a function that fills a buffer and returns the length, or else a size that is too
// large for the buffer. Empty if the function fails.
template <class Fill>
std::wstring textFrom(Fill fill) {
  for (std::wstring text(MAX_PATH, L'\0');; text.resize(text.size() * 2)) {
    const size_t length = fill(text.data(), static_cast<DWORD>(text.size()));
    if (length < text.size()) return text.substr(0, length);
  }
}

// Empty if it is not set.
std::string environmentVariable(std::string_view name);
// The entries of PATH, in order.
std::vector<std::string> foldersOfPath();
std::string systemFolder();

// The absolute path for Windows' functions, with the prefix `\\?\` if it is too long without.
std::wstring toSystemPath(const std::string& path);
// Without that prefix.
std::string fromSystemPath(std::wstring_view path);

std::string joinPath(const std::string& folder, std::string_view name);
std::string fileNameOf(const std::string& path);
// File names are compared without regard to letter case.
bool isSameName(std::string_view one, std::string_view other);
bool isInFolder(const std::string& path, const std::string& folder);

// For any access, and without keeping others from changing, renaming or deleting the file.
OwnedHandle openShared(const std::string& path, DWORD access);
// The next bytes of the file, up to `size`. Throws std::system_error.
std::string readFrom(HANDLE file, size_t size);

// In the order of their start.
std::vector<DWORD> threadsOf(DWORD process);

}  // namespace platform
