// Changes where calls between mapped libraries lead. All of it may throw std::system_error.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "platform/linker.h"

namespace platform {

struct Redirection {
  const char* name;
  void* original;  // the exported function
  void* hook;
};

// Makes every caller of these exports reach the hook: libraries that are mapped now, those that are
// loaded later, and code that looks the name up. Only this addon, and the exporting library itself,
// go on calling the original. An export can be redirected once in a process.
void redirectExports(const std::vector<Redirection>& redirections);

// Makes one library call what `replacement` gives in place of each import for which that is not
// null. Its own exports, which the program can override, count if asked. Any thread may call this,
// and it does not wait for a load on another thread.
void rebindImports(const MappedLibrary& library,
                   const std::function<void*(const char*)>& replacement,
                   bool withOwnSymbols = false);

// Whether the system has bound any import of `user` to something in `provider`.
bool importsFrom(const MappedLibrary& user, const MappedLibrary& provider);

// Whether the import belongs to this platform's C or C++ runtime, and is known to keep no pointer
// into its caller once that is unmapped. The functions of standard C are not asked about.
bool isHarmlessRuntimeImport(std::string_view name);

// Records which imports a library has used. It changes no argument and no address that the library
// can see. Destroy it only after the library has been unmapped.
class ImportWatch {
 public:
  // What to record of one import. A number from 0 to 3 means: only a call in which the argument of
  // that index can be an address, unlike NULL and a small GINT_TO_POINTER().
  using Rule = int;
  static constexpr int32_t kLowestAddress = 4096;
  static constexpr Rule kIgnore = -2;
  static constexpr Rule kAnyUse = -1;

  struct Use {
    const char* name;    // valid while the library is mapped
    const void* target;  // null if it is not known
    bool isCertain;      // false if its use cannot be watched, and has to be assumed
  };

  // With `hasRun`, the library's code has run unwatched, so every import counts as used.
  ImportWatch(const MappedLibrary& library, const std::function<Rule(std::string_view)>& ruleFor,
              bool hasRun);
  ImportWatch(const ImportWatch&) = delete;
  ImportWatch& operator=(const ImportWatch&) = delete;
  ~ImportWatch();

  // It takes no lock and calls nothing of the system.
  std::vector<Use> uses() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace platform
