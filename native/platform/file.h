#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace platform {

struct FileStamp {
  uint64_t device = 0;
  uint64_t number = 0;  // of the file on its device
  uint64_t size = 0;
  int64_t modified = 0;

  bool isSameFile(const FileStamp& other) const {
    return device == other.device && number == other.number;
  }
  bool operator==(const FileStamp& other) const {
    return isSameFile(other) && size == other.size && modified == other.modified;
  }
};

// Nothing unless the path leads to a regular file.
std::optional<FileStamp> stampOf(const std::string& path);
// The path itself if it leads nowhere.
std::string realPath(const std::string& path);
std::string folderOf(const std::string& path);

// A file's contents. They are read, not mapped: a mapped file that shrinks is a SIGBUS.
struct FileContents {
  std::string bytes;
  FileStamp stamp;
};
// Throws std::system_error. Of a file that does not start as libraries do, gives only the start.
FileContents readLibraryFile(const std::string& path);

}  // namespace platform
