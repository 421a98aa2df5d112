#include "platform/file.h"

#include <elf.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <climits>
#include <system_error>

namespace platform {
namespace {

[[noreturn]] void fail(int code) { throw std::system_error(code, std::generic_category()); }

FileStamp toStamp(const struct stat& status) {
  return {status.st_dev, status.st_ino, static_cast<uint64_t>(status.st_size),
          status.st_mtim.tv_sec * 1'000'000'000 + status.st_mtim.tv_nsec};
}

// Opening a pipe would otherwise wait for a writer.
int openForReading(const std::string& path) {
  return open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

void readUpTo(const Descriptor& file, std::string& bytes, size_t size) {
  size_t done = bytes.size();
  bytes.resize(std::max(size, done));
  while (done < size) {
    const ssize_t count = TEMP_FAILURE_RETRY(read(file.get(), &bytes[done], size - done));
    if (count < 0) fail(errno);
    if (count == 0) break;
    done += count;
  }
  bytes.resize(done);
}

int createMemoryFile(const std::string& label) {
  constexpr size_t kMaxLabel = 249;
  const size_t skipped = label.size() - std::min(label.size(), kMaxLabel);
  const int number = memfd_create(label.c_str() + skipped, MFD_CLOEXEC);
  if (number < 0) fail(errno);
  return number;
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

std::optional<FileStamp> stampOf(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return toStamp(status);
}

std::string realPath(const std::string& path) {
  std::array<char, PATH_MAX> buffer{};
  return realpath(path.c_str(), buffer.data()) != nullptr ? buffer.data() : path;
}

std::string folderOf(const std::string& path) {
  const size_t slash = path.rfind('/');
  return slash == std::string::npos ? "." : path.substr(0, std::max<size_t>(slash, 1));
}

FileContents readLibraryFile(const std::string& path) {
  const Descriptor file(openForReading(path));
  struct stat status {};
  if (file.get() < 0 || fstat(file.get(), &status) != 0) fail(errno);
  if (!S_ISREG(status.st_mode)) fail(S_ISDIR(status.st_mode) ? EISDIR : EINVAL);
  FileContents contents{{}, toStamp(status)};
  readUpTo(file, contents.bytes, SELFMAG);
  if (contents.bytes == ELFMAG) readUpTo(file, contents.bytes, contents.stamp.size);
  return contents;
}

MemoryFile::MemoryFile(const std::string& label) : descriptor_(createMemoryFile(label)) {}

void MemoryFile::write(const void* data, size_t size, size_t offset) const {
  for (size_t done = 0; done < size;) {
    // Not pwrite(): a sanitizer would object to our reading the gaps between a library's variables.
    const long count = TEMP_FAILURE_RETRY(syscall(SYS_pwrite64, descriptor(),
                                                  static_cast<const char*>(data) + done,
                                                  size - done, offset + done));
    if (count <= 0) fail(errno);
    done += count;
  }
}

// The dynamic linker takes a path that it has seen before for the library that it loaded then, and
// descriptor numbers recur. So a serial number is spelt in binary, in path parts without effect.
std::string MemoryFile::uniquePath() const {
  static std::atomic<uint64_t> serial{0};
  std::string path = "/proc/self/fd/";
  for (uint64_t bits = ++serial; bits != 0; bits >>= 1) path += (bits & 1) != 0 ? "./" : "/";
  return path + std::to_string(descriptor());
}

// A mapping, unlike a descriptor, counts against no small limit.
std::shared_ptr<void> reserveIdentity(const std::string& path) {
  const Descriptor file(openForReading(path));
  void* page = mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE, file.get(), 0);
  if (page == MAP_FAILED) return nullptr;
  return {page, [](void* mapped) { munmap(mapped, 1); }};
}

}  // namespace platform
