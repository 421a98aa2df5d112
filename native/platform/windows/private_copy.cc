#include "platform/windows/private_copy.h"

#include <glib.h>

#include "platform/file.h"
#include "platform/windows/module.h"

namespace platform {
namespace {

std::string folderOfCopies() {
  const std::string temporary =
      toUtf8(textFrom([](wchar_t* text, DWORD size) { return GetTempPathW(size, text); }));
  return joinPath(realPath(temporary), "gobject-host");
}

// Two files with the same bytes are still two libraries, so the path counts as well. The digest of
// the bytes need not be strong, since a copy is compared with them before it is used.
std::string digestOf(const std::string& path, std::string_view bytes) {
  const std::unique_ptr<char, decltype(&g_free)> ofPath(
      g_compute_checksum_for_string(G_CHECKSUM_SHA256, path.c_str(), -1), g_free);
  return std::string(ofPath.get(), 12) + "-" +
         std::to_string(static_cast<uint32_t>(std::hash<std::string_view>()(bytes)));
}

// Another user may own a shared %TEMP%. We must not write or delete where a link of theirs leads.
bool isPlainFolder(const std::string& path) {
  const DWORD attributes = GetFileAttributesW(toSystemPath(path).c_str());
  return attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0 &&
         (attributes & FILE_ATTRIBUTE_REPARSE_POINT) == 0;
}

bool makeFolder(const std::string& path) {
  CreateDirectoryW(toSystemPath(path).c_str(), nullptr);
  return isPlainFolder(path);
}

void writeIfAbsent(const std::string& path, std::string_view bytes) {
  const std::wstring name = toSystemPath(path);
  OwnedHandle file =
      own(CreateFileW(name.c_str(), GENERIC_WRITE, 0, nullptr, CREATE_NEW, 0, nullptr));
  DWORD written = 0;
  if (!file || WriteFile(file.get(), bytes.data(), bytes.size(), &written, nullptr)) return;
  const DWORD error = GetLastError();
  file.reset();
  removeCopy(path);
  throwSystemError(error);
}

OwnedHandle holdIfSame(const std::string& path, std::string_view bytes) {
  OwnedHandle file =
      own(CreateFileW(toSystemPath(path).c_str(), GENERIC_READ, FILE_SHARE_READ, nullptr,
                      OPEN_EXISTING, FILE_FLAG_OPEN_REPARSE_POINT, nullptr));
  // With the file open, a link on the way to it could no longer be put in.
  if (!file || !isSameName(realPath(path), path)) return nullptr;
  return readFrom(file.get(), bytes.size() + 1) == bytes ? std::move(file) : nullptr;
}

std::vector<std::string> entriesOf(const std::string& folder) {
  std::vector<std::string> paths;
  if (!isPlainFolder(folder)) return paths;
  WIN32_FIND_DATAW entry{};
  HANDLE search = FindFirstFileW(toSystemPath(joinPath(folder, "*")).c_str(), &entry);
  if (search == INVALID_HANDLE_VALUE) return paths;
  do {
    const std::string name = toUtf8(entry.cFileName);
    if (name != "." && name != "..") paths.push_back(joinPath(folder, name));
  } while (FindNextFileW(search, &entry));
  FindClose(search);
  return paths;
}

}  // namespace

PrivateCopy::PrivateCopy(const std::string& original, std::string_view bytes) {
  // An attempt fails when another process is writing or deleting that very copy.
  constexpr int kAttempts = 20;
  // Windows would add the suffix to a name that has none, and find no such file.
  std::string name = fileNameOf(original);
  if (name.find('.') == std::string::npos) name += ".dll";
  const std::string parent = folderOfCopies();
  const std::string stem = joinPath(parent, digestOf(original, bytes)) + "-";
  for (int serial = 1, failures = 0; failures < kAttempts; serial++) {
    const std::string folder = stem + std::to_string(serial);
    path_ = joinPath(folder, name);
    if (findModule(path_)) continue;
    if (makeFolder(parent) && makeFolder(folder)) {
      writeIfAbsent(path_, bytes);
      if ((file_ = holdIfSame(path_, bytes))) return;
    }
    failures++;
  }
  throwSystemError(ERROR_CANNOT_MAKE);
}

void removeCopy(const std::string& path) {
  DeleteFileW(toSystemPath(path).c_str());
  RemoveDirectoryW(toSystemPath(folderOf(path)).c_str());
}

void removeUnusedCopies() {
  for (const std::string& folder : entriesOf(folderOfCopies())) {
    for (const std::string& path : entriesOf(folder)) removeCopy(path);
  }
}

}  // namespace platform
