// The system's loader of libraries, and the libraries that it has mapped.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "platform/library_format.h"

namespace platform {

class LinkError : public std::runtime_error {
 public:
  enum class Kind { MissingFile, MissingSymbol, MissingVersion, Other };

  // `text` is the system's own, in English.
  explicit LinkError(const std::string& text);
  static LinkError missingImport(const std::string& name);

  Kind kind = Kind::Other;
  std::string subject;  // the missing file or symbol
};

// A mapped library. Only `name`, `base` and contains() are valid once it has been unmapped.
struct MappedLibrary {
  struct Range {
    uintptr_t start;
    size_t size;
  };

  std::string name;    // as the system knows it
  uintptr_t base = 0;  // no two libraries have the same at one time
  std::vector<Range> ranges;
  const void* headers = nullptr;  // for the platform's own code
  size_t headerCount = 0;

  bool contains(const void* address) const;
  bool containsText(std::string_view text) const;
  std::vector<std::string> needed() const;
  bool isNeverUnmapped() const;
  bool hasConstructors() const;
};

struct OpenMode {
  bool lazy = false;
  bool global = false;
};

// One reference to a library.
class Handle {
 public:
  Handle() = default;
  // Throws LinkError.
  static Handle open(const std::string& name, OpenMode mode);
  // Empty unless the library is mapped already.
  static Handle find(const std::string& name, bool makeGlobal = false);
  static Handle program();

  explicit operator bool() const { return handle_ != nullptr; }
  MappedLibrary mapped() const;
  // Searches the library, then its dependencies. Null if there is none.
  void* symbol(const std::string& name) const;

 private:
  struct Close {
    void operator()(void* handle) const;
  };
  explicit Handle(void* handle) : handle_(handle) {}

  std::unique_ptr<void, Close> handle_;
};

// The `base` of every mapped library, in ascending order.
std::vector<uintptr_t> mappedBases();
bool isMapped(const MappedLibrary& library);
std::optional<MappedLibrary> libraryAt(const void* address);
bool isFunction(const void* address);
void keepMappedForever(const MappedLibrary& library);

// The library, changed so that it can be loaded from anywhere as if from `folder`. Its constructors
// wait for runConstructors(), and it uses its own definition of each export that `prefersOwn`
// picks.
std::string relocatableCopy(const ParsedLibrary& file, const std::string& folder,
                            const std::function<bool(std::string_view)>& prefersOwn);
void runConstructors(const MappedLibrary& copy, const ParsedLibrary& file);

// Makes `opened` and what came with it use the libraries that they were linked to, where the
// program exports a version of its own. `mappedBefore` is from mappedBases().
void useSystemLibraries(const MappedLibrary& opened, const std::vector<uintptr_t>& mappedBefore);
// Lets every library find g_thread_init(). False if that cannot be done.
bool shareGThread();

// Makes the library call what `replacement` gives in place of each import for which that is not
// null. Its own exports, which the program can override, count if asked. Throws std::system_error.
void rebindImports(const MappedLibrary& library,
                   const std::function<void*(const char*)>& replacement,
                   bool withOwnSymbols = false);
// A function that a lazily opened library would fail to find when it came to call it.
std::optional<std::string> firstUnresolvedImport(const Handle& library);

// Moves the library's pages out of its file, which can then be overwritten without harm. No thread
// may write to its variables meanwhile. Throws std::system_error, and leaves the library working.
void detachFromFile(const MappedLibrary& library);
std::vector<int> threadIds();

}  // namespace platform
