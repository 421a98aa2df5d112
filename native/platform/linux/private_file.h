// Files that only this user can change, from which libraries run. See docs/private-copies.md.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "platform/linux/descriptor.h"

namespace platform {

// Gives the next part of a file's contents from this offset, and nothing at the end.
using Contents = std::function<std::string_view(size_t offset)>;
Contents contentsOf(std::string_view bytes);
Contents contentsOf(const Descriptor& file);

// It lies in a temporary folder, where processes that want the same contents share it, or else in
// memory. The last process that uses it removes it.
class PrivateFile {
 public:
  enum class Purpose {
    Pages,      // to map the pages of a library from
    Library,    // for the dynamic linker to open
    Stub,       // the same, but it has no code, so a noexec file system will do
    BriefStub,  // one that is closed again at once
  };

  // `source` is the absolute path of the file that it stands for, and is part of its own path. No
  // two private files of one process have the same path. Throws std::system_error.
  PrivateFile(const Contents& contents, const std::string& source, Purpose purpose);
  PrivateFile(const PrivateFile&) = delete;
  PrivateFile& operator=(const PrivateFile&) = delete;
  ~PrivateFile();

  // Empty for `Pages` in memory.
  const std::string& path() const { return path_; }
  Descriptor open() const;
  // Gives up the name on disk. What is mapped from the file stays as it is.
  void remove();

 private:
  bool placeIn(const std::string& folder, const Contents& contents, const std::string& source);
  void placeInMemory(const Contents& contents, const std::string& source, bool needsPath);

  std::string path_;
  std::string folder_;
  std::shared_ptr<void> lock_;  // a shared flock(), which tells other processes that it is in use
  Descriptor memory_;
};

}  // namespace platform
