#pragma once

#include <unistd.h>

#include <cerrno>
#include <memory>
#include <system_error>
#include <utility>

namespace platform {

[[noreturn]] inline void throwSystemError(int code = errno) {
  throw std::system_error(code, std::generic_category());
}

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  explicit operator bool() const { return number_ >= 0; }
  int get() const { return number_; }

 private:
  int number_;
};

// The descriptor is empty if the file cannot be opened, and errno says why.
Descriptor openForReading(const char* path);
// Gives fewer bytes only at the end of the file. Throws std::system_error.
size_t readAt(const Descriptor& file, void* target, size_t size, size_t offset);

// Keeps the file open, with its lock and its inode number, after the descriptor has been closed. A
// mapping does that, and counts against no small limit. Throws std::system_error.
std::shared_ptr<void> holdOpen(const Descriptor& file);

}  // namespace platform
