// Windows lets nobody overwrite or delete a DLL that is mapped, and answers its path with that
// same DLL. So a plugin is loaded from a copy, and its build can replace the original.
#pragma once

#include "platform/windows/system.h"

namespace platform {

// %TEMP%\gobject-host\<digests>-<serial>\<the original's file name>. The file name stays, because
// that is what other DLLs import it by. Processes share a copy, and so its pages.
class PrivateCopy {
 public:
  // The copy is one that this process has not mapped. Throws std::system_error.
  PrivateCopy(const std::string& original, std::string_view bytes);

  const std::string& path() const { return path_; }

 private:
  std::string path_;
  // While it is open, nobody can change the bytes that we have compared, or move their folder.
  OwnedHandle file_;
};

// Deletes the copy, unless a process has mapped it or is about to.
void removeCopy(const std::string& path);
// The same for every copy. A process cannot delete the ones that it still has mapped at its end.
void removeUnusedCopies();

}  // namespace platform
