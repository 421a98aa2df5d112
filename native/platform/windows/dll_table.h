// Our own list of the mapped DLLs. Asking Windows can mean waiting for its loader lock, which a
// DllMain on another thread holds while it waits for the very type that we are registering.
#pragma once

#include <functional>
#include <optional>

#include "platform/file.h"
#include "platform/windows/system.h"

namespace platform {

// The user's file that a private copy stands for.
struct Original {
  std::string path;
  FileStamp stamp;
  bool isNewVersion = false;  // its path does not lead to it
};

struct MappedDll {
  HMODULE module = nullptr;
  size_t size = 0;
  std::string path;
  std::optional<Original> original;
};

// In the order of their loading.
std::vector<MappedDll> mappedDlls();
std::optional<MappedDll> dllAt(const void* address);
std::optional<MappedDll> dllNamed(std::string_view fileName);
// The copy that stands for the file at `path`, by any spelling or link.
std::optional<MappedDll> copyOf(const std::string& path);
// The private copies that have been unmapped since the last call.
std::vector<std::string> takeUnmappedCopies();

// Announces a DLL that this thread is about to map, for as long as it lives.
class ExpectedDll {
 public:
  using Listener = std::function<void(const MappedDll&)>;

  // `beforeItRuns` is called once its imports are bound, if the system has such a moment.
  ExpectedDll(std::string path, std::optional<Original> original, Listener beforeItRuns);
  ExpectedDll(const ExpectedDll&) = delete;
  ExpectedDll& operator=(const ExpectedDll&) = delete;
  ~ExpectedDll();

  const std::string path;
  const std::optional<Original> original;
  const Listener beforeItRuns;
  const DWORD thread = GetCurrentThreadId();
};

}  // namespace platform
