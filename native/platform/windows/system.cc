#include "platform/windows/system.h"

// After <windows.h>.
#include <tlhelp32.h>

#include <algorithm>

namespace platform {
namespace {

constexpr std::wstring_view kLongPrefix = LR"(\\?\)";
constexpr std::wstring_view kLongSharePrefix = LR"(\\?\UNC\)";

bool startsWith(std::wstring_view text, std::wstring_view start) {
  return text.substr(0, start.size()) == start;
}

bool isSameText(std::wstring_view one, std::wstring_view other) {
  return CompareStringOrdinal(one.data(), static_cast<int>(one.size()), other.data(),
                              static_cast<int>(other.size()), TRUE) == CSTR_EQUAL;
}

// std::system_category() gives its messages in the user's code page, not in UTF-8.
class WindowsCategory : public std::error_category {
 public:
  const char* name() const noexcept override { return "windows"; }

  std::string message(int error) const override {
    std::wstring text(1024, L'\0');
    text.resize(FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, nullptr,
                               error, 0, text.data(), text.size(), nullptr));
    text.erase(text.find_last_not_of(L". \r\n") + 1);
    return text.empty() ? "error " + std::to_string(error) : toUtf8(text);
  }
};

}  // namespace

std::wstring toUtf16(std::string_view text) {
  const auto size = static_cast<int>(text.size());
  std::wstring wide(size, L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
  return wide;
}

std::string toUtf8(std::wstring_view text) {
  const auto size = static_cast<int>(text.size());
  std::string narrow(text.size() * 3, '\0');
  narrow.resize(WideCharToMultiByte(CP_UTF8, 0, text.data(), size, narrow.data(), size * 3, nullptr,
                                    nullptr));
  return narrow;
}

std::error_code errorCode(DWORD error) {
  static const auto* const category = new WindowsCategory;
  return {static_cast<int>(error), *category};
}

void throwSystemError(DWORD error) { throw std::system_error(errorCode(error)); }

OwnedHandle own(HANDLE handle) {
  return OwnedHandle(handle == INVALID_HANDLE_VALUE ? nullptr : handle);
}

std::string environmentVariable(std::string_view name) {
  const std::wstring wide = toUtf16(name);
  return toUtf8(textFrom([&](wchar_t* text, DWORD size) {
    return GetEnvironmentVariableW(wide.c_str(), text, size);
  }));
}

std::vector<std::string> foldersOfPath() {
  std::vector<std::string> folders(1);
  bool isQuoted = false;
  for (const char character : environmentVariable("PATH")) {
    if (character == '"') {
      isQuoted = !isQuoted;
    } else if (character == ';' && !isQuoted) {
      folders.emplace_back();
    } else {
      folders.back() += character;
    }
  }
  folders.erase(std::remove(folders.begin(), folders.end(), ""), folders.end());
  return folders;
}

std::string systemFolder() { return toUtf8(textFrom(GetSystemDirectoryW)); }

std::wstring toSystemPath(const std::string& path) {
  const std::wstring given = toUtf16(path);
  std::wstring full = textFrom([&](wchar_t* text, DWORD size) {
    return GetFullPathNameW(given.c_str(), size, text, nullptr);
  });
  // A folder's limit is lower than a file's, by the length of an 8.3 name.
  if (full.size() < MAX_PATH - 12 || startsWith(full, kLongPrefix)) return full;
  return startsWith(full, LR"(\\)") ? full.replace(0, 2, kLongSharePrefix)
                                    : full.insert(0, kLongPrefix);
}

std::string fromSystemPath(std::wstring_view path) {
  if (startsWith(path, kLongSharePrefix)) {
    return R"(\\)" + toUtf8(path.substr(kLongSharePrefix.size()));
  }
  return toUtf8(path.substr(startsWith(path, kLongPrefix) ? kLongPrefix.size() : 0));
}

std::string joinPath(const std::string& folder, std::string_view name) {
  const bool hasSlash = folder.find_last_of("/\\") + 1 == folder.size();
  return folder + (hasSlash ? "" : "\\") + std::string(name);
}

std::string fileNameOf(const std::string& path) {
  return path.substr(path.find_last_of("/\\") + 1);
}

bool isSameName(std::string_view one, std::string_view other) {
  return isSameText(toUtf16(one), toUtf16(other));
}

bool isInFolder(const std::string& path, const std::string& folder) {
  if (folder.empty()) return false;
  const std::wstring start = toUtf16(folder.back() == '\\' ? folder : folder + '\\');
  return isSameText(toUtf16(path).substr(0, start.size()), start);
}

OwnedHandle openShared(const std::string& path, DWORD access) {
  // FILE_FLAG_BACKUP_SEMANTICS lets it be a folder.
  return own(CreateFileW(toSystemPath(path).c_str(), access,
                         FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, nullptr,
                         OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, nullptr));
}

std::string readFrom(HANDLE file, size_t size) {
  std::string bytes(size, '\0');
  size_t done = 0;
  for (DWORD count = 1; done < size && count != 0; done += count) {
    const DWORD wanted = std::min<size_t>(size - done, INT32_MAX);
    if (!ReadFile(file, &bytes[done], wanted, &count, nullptr)) throwSystemError();
  }
  bytes.resize(done);
  return bytes;
}

std::vector<DWORD> threadsOf(DWORD process) {
  const OwnedHandle snapshot = own(CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0));
  std::vector<DWORD> threads;
  THREADENTRY32 thread{};
  thread.dwSize = sizeof thread;
  for (BOOL more = Thread32First(snapshot.get(), &thread); more;
       more = Thread32Next(snapshot.get(), &thread)) {
    if (thread.th32OwnerProcessID == process) threads.push_back(thread.th32ThreadID);
  }
  return threads;
}

}  // namespace platform
