#include "platform/memory.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <system_error>

namespace platform {

// The kernel answers a bad address with EFAULT. process_vm_readv() is often denied in containers.
bool tryRead(const void* address, void* target, size_t size) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
  const auto wanted = static_cast<ssize_t>(size);
  const bool isRead =
      write(ends[1], address, size) == wanted && read(ends[0], target, size) == wanted;
  for (const int end : ends) close(end);
  return isRead;
}

size_t allocatedSize(void* block) { return malloc_usable_size(block); }

void preferHugePages(void* start, size_t size) {
  const size_t intoPage = reinterpret_cast<uintptr_t>(start) % getpagesize();
  madvise(static_cast<char*>(start) - intoPage, size + intoPage, MADV_HUGEPAGE);
}

}  // namespace platform
