// Reads shared libraries as bytes. Nothing here touches a file or the process.
#pragma once

#include <memory>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace platform {

// Its text continues a sentence about the file: "is truncated".
class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The system passes over such a file when it searches for a dependency.
class ArchitectureError : public FormatError {
 public:
  using FormatError::FormatError;
};

struct Export {
  std::string_view name;
  bool isFunction;
};

// What only the platform's own code needs to know of the file. Each platform defines it.
struct FormatDetails;

// All views point into the bytes that were parsed.
struct ParsedLibrary {
  std::string_view bytes;
  std::vector<Export> exports;
  std::vector<std::string_view> needed;  // names of libraries
  bool hasOwnGLib = false;               // it is GLib, or GLib is linked into it
  std::shared_ptr<const FormatDetails> details;
};

// Accepts any bytes. Throws FormatError unless they are a whole shared library for this machine.
ParsedLibrary parseLibrary(std::string_view bytes);

}  // namespace platform
