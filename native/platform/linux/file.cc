#include "platform/file.h"

#include <elf.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <climits>

#include "platform/linux/descriptor.h"

namespace platform {
namespace {

FileStamp toStamp(const struct stat& status) {
  return {status.st_dev, status.st_ino, static_cast<uint64_t>(status.st_size),
          status.st_mtim.tv_sec * 1'000'000'000 + status.st_mtim.tv_nsec};
}

std::string readStart(const Descriptor& file, size_t size) {
  std::string bytes(size, '\0');
  bytes.resize(readAt(file, bytes.data(), size, 0));
  return bytes;
}

}  // namespace

// Opening a pipe would otherwise wait for a writer.
Descriptor openForReading(const char* path) {
  return Descriptor(open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK));
}

size_t readAt(const Descriptor& file, void* target, size_t size, size_t offset) {
  size_t done = 0;
  while (done < size) {
    const ssize_t count = TEMP_FAILURE_RETRY(pread(file.get(), static_cast<char*>(target) + done,
                                                   size - done, static_cast<off_t>(offset + done)));
    if (count < 0) throwSystemError();
    if (count == 0) break;
    done += count;
  }
  return done;
}

std::shared_ptr<void> holdOpen(const Descriptor& file) {
  void* page = mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE, file.get(), 0);
  if (page == MAP_FAILED) throwSystemError();
  return {page, [](void* mapped) { munmap(mapped, 1); }};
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
  const Descriptor file = openForReading(path.c_str());
  struct stat status {};
  if (!file || fstat(file.get(), &status) != 0) throwSystemError();
  if (!S_ISREG(status.st_mode)) throwSystemError(S_ISDIR(status.st_mode) ? EISDIR : EINVAL);
  FileContents contents{readStart(file, SELFMAG), toStamp(status)};
  if (contents.bytes == ELFMAG) contents.bytes = readStart(file, contents.stamp.size);
  return contents;
}

}  // namespace platform
