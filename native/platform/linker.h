// The dynamic linker, and the libraries that it has mapped.
#pragma once

#include <elf.h>

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace platform {

class LinkError : public std::runtime_error {
 public:
  enum class Kind { MissingFile, MissingSymbol, MissingVersion, Other };

  // `text` is the dynamic linker's own, in English.
  explicit LinkError(const std::string& text);

  Kind kind = Kind::Other;
  std::string subject;  // the missing file or symbol
};

// A mapped library. Only `name`, `bias` and contains() are valid once it has been unmapped.
struct Object {
  std::string name;
  uintptr_t bias = 0;
  std::vector<Elf64_Phdr> segments;

  bool contains(const void* address) const;
  bool containsText(std::string_view text) const;
  // A dynamic tag's value, and the address that it stands for. Zero if there is no such tag.
  uint64_t valueOf(int64_t tag) const;
  uintptr_t addressOf(int64_t tag) const;
  std::vector<std::string> needed() const;
  bool isNeverUnmapped() const { return (valueOf(DT_FLAGS_1) & DF_1_NODELETE) != 0; }
  bool hasConstructors() const { return valueOf(DT_INIT_ARRAYSZ) > sizeof(void*); }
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
  Object object() const;
  // Searches the library, then its dependencies. Null if there is none.
  void* symbol(const std::string& name) const;

 private:
  struct Close {
    void operator()(void* handle) const;
  };
  explicit Handle(void* handle) : handle_(handle) {}

  std::unique_ptr<void, Close> handle_;
};

// The `bias` of every mapped library, in ascending order.
std::vector<uintptr_t> mappedBiases();
bool isMapped(const Object& object);
std::optional<Object> objectAt(const void* address);
bool isFunction(const void* address);
void keepMappedForever(const Object& object);
// For a library made by relocatableCopy(). `size` is the original's DT_INIT_ARRAYSZ.
void runConstructors(const Object& object, size_t size);

// Makes the library call what `replacement` gives in place of each import for which that is not
// null. Its own exports, which the program can override, count if asked. Throws std::system_error.
void rebindImports(const Object& object, const std::function<void*(const char*)>& replacement,
                   bool withOwnSymbols = false);
// A function that a lazily opened library would fail to find when it came to call it.
std::optional<std::string> firstUnresolvedImport(const Handle& library);

// Moves the library's pages out of its file, which can then be overwritten without harm. No thread
// may write to its variables meanwhile. Throws std::system_error, and leaves the library working.
void detachFromFile(const Object& object);
std::vector<int> threadIds();

size_t pageSize();

}  // namespace platform
