#include "core/value/scratch.h"

#include "core/base/allocation.h"

namespace core {

void Scratch::grow(size_t size) {
  constexpr size_t kLargestStep = size_t{1} << 16;
  size = std::max(size, blockSize_);
  blocks_ = new (core::allocate(sizeof(Block) + size)) Block{blocks_};
  next_ = reinterpret_cast<char*>(blocks_ + 1);
  left_ = size;
  blockSize_ = std::min(blockSize_ * 4, kLargestStep);
}

char* Scratch::allocateZeroed(size_t size) {
  char* memory = allocate(std::max<size_t>(size, 1));
  std::memset(memory, 0, size);
  return memory;
}

}  // namespace core
