#include "platform/file.h"

#include <algorithm>

#include "platform/windows/system.h"

namespace platform {
namespace {

uint64_t joined(DWORD high, DWORD low) { return uint64_t{high} << 32 | low; }

std::optional<FileStamp> stampOf(HANDLE file) {
  BY_HANDLE_FILE_INFORMATION facts{};
  if (GetFileType(file) != FILE_TYPE_DISK || !GetFileInformationByHandle(file, &facts) ||
      (facts.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0) {
    return std::nullopt;
  }
  const FILETIME& time = facts.ftLastWriteTime;
  return FileStamp{facts.dwVolumeSerialNumber, joined(facts.nFileIndexHigh, facts.nFileIndexLow),
                   joined(facts.nFileSizeHigh, facts.nFileSizeLow),
                   static_cast<int64_t>(joined(time.dwHighDateTime, time.dwLowDateTime))};
}

}  // namespace

std::optional<FileStamp> stampOf(const std::string& path) {
  const OwnedHandle file = openShared(path, FILE_READ_ATTRIBUTES);
  return file ? stampOf(file.get()) : std::nullopt;
}

std::string realPath(const std::string& path) {
  const OwnedHandle file = openShared(path, FILE_READ_ATTRIBUTES);
  const std::wstring real = textFrom([&](wchar_t* text, DWORD size) {
    return file ? GetFinalPathNameByHandleW(file.get(), text, size, 0) : 0;
  });
  return real.empty() ? path : fromSystemPath(real);
}

std::string folderOf(const std::string& path) {
  const size_t slash = path.find_last_of("/\\");
  if (slash == std::string::npos) return ".";
  const bool isRoot = slash == 0 || path[slash - 1] == ':';
  return path.substr(0, isRoot ? slash + 1 : slash);
}

FileContents readLibraryFile(const std::string& path) {
  const OwnedHandle file = openShared(path, GENERIC_READ);
  if (!file) throwSystemError();
  const std::optional<FileStamp> stamp = stampOf(file.get());
  if (!stamp) throw std::system_error(std::make_error_code(std::errc::is_a_directory));
  FileContents contents{readFrom(file.get(), 4), *stamp};
  if (contents.bytes.substr(0, 2) == "MZ") contents.bytes += readFrom(file.get(), stamp->size);
  return contents;
}

}  // namespace platform
