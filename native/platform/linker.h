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
  enum class Kind {
    MissingFile,
    MissingSymbol,
    MissingVersion,
    OtherGLib,  // it is linked to another build of GLib, and the text is a whole message
    Refused,    // by its own start-up code
    Other,
  };

  // `text` is the system's own, in English.
  explicit LinkError(const std::string& text);
  static LinkError missingImport(const std::string& name);

  Kind kind = Kind::Other;
  std::string subject;  // the missing file or symbol
};

// Once the library has been unmapped, only the data members and contains() are valid.
struct MappedLibrary {
  struct Range {
    uintptr_t start;
    size_t size;
  };

  std::string name;    // as the system knows it, which may be the name of a private copy
  uintptr_t base = 0;  // no two libraries have the same at one time
  std::vector<Range> ranges;
  // For the platform's own code.
  const void* headers = nullptr;
  size_t headerCount = 0;
  uintptr_t bias = 0;  // what to add to an address in the file

  bool contains(const void* address) const;
  // The real path of the user's file, also for a private copy.
  std::string sourcePath() const;
  std::vector<std::string> needed() const;
  // Why the system never unmaps it, as a clause: "it is linked with...". Empty if it may.
  std::string whyNeverUnmapped() const;
  bool hasConstructors() const;
};

struct OpenMode {
  bool lazy = false;
  bool global = false;
};

struct OpenRequest {
  std::string name;  // a real path, or a bare name for the system to search
  OpenMode mode;
  // The `name` of mapped libraries whose exports it may use although it is not linked to them.
  // Other libraries do not get to see those exports.
  std::vector<std::string> providers;
  // Whether it, or a library that it needs, is a file of the user's. Such a file is run from a
  // private copy, so that a build can overwrite or replace it later.
  bool hasUserFiles = false;

  // If set, the bytes that it was parsed from are mapped as a new library, whatever is mapped under
  // `name` already. It behaves as if it lay at `name`, and shares no code and no variable with
  // `olderVersions`.
  const ParsedLibrary* newVersion = nullptr;
  std::vector<MappedLibrary> olderVersions;

  // Given the libraries that this request has mapped, before any of their code runs. A platform
  // that has no such moment does not call it. It must not throw, and must not use a Handle.
  std::function<void(const std::vector<MappedLibrary>&)> beforeConstructors;
};

// One reference to a library.
class Handle {
 public:
  Handle() = default;
  // Throws LinkError, or std::system_error if there is no place for a private copy.
  static Handle open(const OpenRequest& request);
  // Empty unless the library is mapped already.
  static Handle find(const std::string& name, bool makeGlobal = false);
  static Handle program();

  explicit operator bool() const { return handle_ != nullptr; }
  MappedLibrary mapped() const;
  // Searches the library, then its dependencies. Null if there is none.
  void* symbol(const std::string& name) const;
  // A function that a lazily opened library would fail to find when it came to call it.
  std::optional<std::string> firstUnresolvedImport() const;

 private:
  struct Close {
    void operator()(void* handle) const;
  };
  explicit Handle(void* handle) : handle_(handle) {}

  std::unique_ptr<void, Close> handle_;
  std::unique_ptr<void, Close> providers_;  // what lets the library see OpenRequest::providers
};

// A function of the GLib that the addon uses: of libgobject, libgmodule, libgthread or libglib.
// Null if this GLib has none of that name.
void* glibSymbol(const std::string& name);

// The `base` of every mapped library, in ascending order.
std::vector<uintptr_t> mappedBases();
bool isMapped(const MappedLibrary& library);
bool isFunction(const void* address);

// The guard calls the next two, and sourcePath(), while a type is being registered. A constructor
// on another thread may be waiting for that type, so they must not wait for a load to finish.
std::optional<MappedLibrary> libraryAt(const void* address);
// From now on the library stays mapped, whoever closes it.
void keepMappedForever(const MappedLibrary& library);
// Call once in the process, before keepMappedForever() and Handle::open(). If the platform can
// tell, it calls `afterClosing` whenever any code has unmapped a library.
void startLinker(void (*afterClosing)());

// Where the program exports its own version of a system library, makes the libraries that are not
// in `mappedBefore` use the version that they were linked to. Handle::open() does this by itself.
void useSystemLibraries(const std::vector<uintptr_t>& mappedBefore);

}  // namespace platform
