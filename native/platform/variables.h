#pragma once

#include <vector>

namespace platform {

// A snapshot of a library's static variables, for the one that has a setter but no getter.
class Variables {
 public:
  // Of the library that holds this address.
  explicit Variables(const void* address);

  // The earlier value of the variable that now holds `value`. Null if there is none.
  void* replacedBy(const void* value) const;

 private:
  struct Word {
    void* const* address;
    void* value;
  };
  std::vector<Word> words_;
};

}  // namespace platform
