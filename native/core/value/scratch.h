// Memory and objects that live exactly as long as C may use the arguments of one call.
#pragma once

#include <glib.h>

#include <cstddef>
#include <new>
#include <utility>

namespace core {

class Scratch {
 public:
  static constexpr size_t kAlignment = alignof(std::max_align_t);

  Scratch() = default;
  // Uses `room` first, so that a small call allocates nothing. `size` is a multiple of kAlignment.
  Scratch(char* room, size_t size) : next_(room), left_(size) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    for (; newest_ != nullptr; newest_ = newest_->older) newest_->destroy(newest_);
    while (G_UNLIKELY(blocks_ != nullptr)) g_free(std::exchange(blocks_, blocks_->older));
  }

  // Not initialised. Throws if memory is short.
  char* allocate(size_t size) {
    size = (size + kAlignment - 1) & ~(kAlignment - 1);
    if (G_UNLIKELY(size > left_)) grow(size);
    left_ -= size;
    return std::exchange(next_, next_ + size);
  }
  char* allocateZeroed(size_t size);

  // The memory that the next allocate() gives, if it asks for no more than this.
  std::pair<char*, size_t> room() const { return {next_, left_}; }

  // An object that is destroyed with the scratch, newest first.
  template <class T, class... Args>
  T& make(Args&&... args) {
    struct Holder : Entry {
      // With aggregate initialisation, GCC would first fill all of it with zeros.
      explicit Holder(Args&&... given) : value(std::forward<Args>(given)...) {}
      T value;
    };
    auto* holder = new (allocate(sizeof(Holder))) Holder(std::forward<Args>(args)...);
    holder->destroy = [](Entry* entry) { static_cast<Holder*>(entry)->value.~T(); };
    holder->older = std::exchange(newest_, holder);
    return holder->value;
  }

 private:
  struct Entry {
    Entry* older = nullptr;
    void (*destroy)(Entry*) = nullptr;
  };
  struct alignas(kAlignment) Block {
    Block* older;
  };

  void grow(size_t size);

  char* next_ = nullptr;
  size_t left_ = 0;
  size_t blockSize_ = 128;
  Entry* newest_ = nullptr;
  Block* blocks_ = nullptr;
};

}  // namespace core
