#include "platform/linux/private_file.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include <array>
#include <charconv>
#include <cstdlib>
#include <mutex>
#include <set>
#include <vector>

#include "platform/file.h"

namespace platform {
namespace {

constexpr size_t kPartSize = size_t{256} * 1024;
// Another process may clean up what we are just making, and then we start again.
constexpr int kMaxAttempts = 8;

// A set of names that any thread may change.
class Names {
 public:
  bool add(const std::string& name) {
    const std::lock_guard lock(mutex_);
    return names_.insert(name).second;
  }
  void remove(const std::string& name) {
    const std::lock_guard lock(mutex_);
    names_.erase(name);
  }

 private:
  std::mutex mutex_;
  std::set<std::string> names_;
};

Names& pathsInUse() {
  static auto* const paths = new Names;
  return *paths;
}

template <class Visit>
void forEachPart(const Contents& contents, Visit visit) {
  std::string_view part;
  for (size_t offset = 0; !(part = contents(offset)).empty(); offset += part.size()) {
    visit(part, offset);
  }
}

// The name is no proof of the contents: a file is compared before it is used.
std::string digestOf(const Contents& contents) {
  const std::hash<std::string_view> hash;
  size_t digest = 0;
  forEachPart(contents, [&](std::string_view part, size_t) { digest = digest * 31 + hash(part); });
  std::array<char, 2 * sizeof(digest)> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), digest, 16).ptr};
}

bool hasContents(const Descriptor& file, const Contents& contents) {
  const Contents actual = contentsOf(file);
  bool isSame = true;
  size_t size = 0;
  forEachPart(contents, [&](std::string_view part, size_t offset) {
    isSame = isSame && actual(offset) == part;
    size += part.size();
  });
  return isSame && actual(size).empty();
}

void fill(const Descriptor& file, const Contents& contents) {
  forEachPart(contents, [&](std::string_view part, size_t) {
    while (!part.empty()) {
      const ssize_t count = TEMP_FAILURE_RETRY(write(file.get(), part.data(), part.size()));
      if (count < 0) throwSystemError();
      part.remove_prefix(count);
    }
  });
}

// False also for a file that another process has removed since we opened it.
bool tryLock(const Descriptor& file, int kind) {
  struct stat status {};
  return flock(file.get(), kind | LOCK_NB) == 0 && fstat(file.get(), &status) == 0 &&
         status.st_nlink > 0;
}

void removeIfUnused(const std::string& path) {
  const Descriptor file = openForReading(path.c_str());
  if (file && tryLock(file, LOCK_EX)) unlink(path.c_str());
}

// Removes what processes that crashed or were killed have left.
void sweep(const std::string& folder) {
  std::vector<std::string> entries;
  if (DIR* listing = opendir(folder.c_str())) {
    while (const dirent* entry = readdir(listing)) entries.emplace_back(entry->d_name);
    closedir(listing);
  }
  for (const std::string& name : entries) {
    const std::string path = (folder + "/").append(name);
    struct stat status {};
    if (name == "." || name == ".." || lstat(path.c_str(), &status) != 0) continue;
    if (S_ISDIR(status.st_mode)) {
      sweep(path);
      rmdir(path.c_str());
    } else {
      removeIfUnused(path);
    }
  }
}

// Whether no other user can rename or remove what we put into the folder, or a folder above it.
bool isSafeParent(std::string folder) {
  for (;; folder = folderOf(folder)) {
    struct stat status {};
    if (lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode)) return false;
    if (status.st_uid != 0 && status.st_uid != geteuid()) return false;
    const bool isShared = (status.st_mode & (S_IWGRP | S_IWOTH)) != 0;
    if (isShared && (status.st_mode & S_ISVTX) == 0) return false;
    if (folder == "/") return true;
  }
}

// Empty if `parent` is of no use. It is checked each time, since a cleaner of temporary files may
// have removed our folder, and another user may then have made one of its name.
std::string ownFolderIn(const char* parent, bool holdsCode) {
  if (parent == nullptr || *parent != '/') return {};
  const std::string real = realPath(parent);
  struct statvfs system {};
  if (!isSafeParent(real) || statvfs(real.c_str(), &system) != 0) return {};
  if (holdsCode && (system.f_flag & ST_NOEXEC) != 0) return {};

  std::string folder = real + "/gobject-host-" + std::to_string(geteuid());
  mkdir(folder.c_str(), S_IRWXU);
  struct stat status {};
  if (lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode)) return {};
  if (status.st_uid != geteuid() || (status.st_mode & (S_IRWXG | S_IRWXO)) != 0) return {};
  static auto* const swept = new Names;
  if (swept->add(folder)) sweep(folder);
  return folder;
}

// The file appears at `path` whole and locked, or not at all. Empty if another process interfered.
Descriptor create(const std::string& folder, const std::string& path, const Contents& contents) {
  std::string draft = folder + "/draft-XXXXXX";
  Descriptor file(mkostemp(draft.data(), O_CLOEXEC));
  if (!file) throwSystemError();
  const std::unique_ptr<const char, int (*)(const char*)> removeDraft(draft.c_str(), unlink);
  if (!tryLock(file, LOCK_SH)) return Descriptor();
  fill(file, contents);
  fchmod(file.get(), S_IRUSR | S_IXUSR);
  if (access(folderOf(path).c_str(), F_OK) != 0) {
    for (size_t end = folder.size(); (end = path.find('/', end + 1)) != std::string::npos;) {
      mkdir(path.substr(0, end).c_str(), S_IRWXU);
    }
  }
  if (link(draft.c_str(), path.c_str()) != 0) {
    if (errno != EEXIST && errno != ENOENT) throwSystemError();
    return Descriptor();
  }
  // By its lasting name, which is the one that the list of mappings should show.
  Descriptor placed = openForReading(path.c_str());
  return placed && tryLock(placed, LOCK_SH) ? std::move(placed) : Descriptor();
}

// Empty if other contents have that path.
Descriptor openOrCreate(const std::string& folder, const std::string& path,
                        const Contents& contents) {
  for (int attempt = 0; attempt < kMaxAttempts; attempt++) {
    Descriptor file = openForReading(path.c_str());
    if (!file) {
      if ((file = create(folder, path, contents))) return file;
    } else if (tryLock(file, LOCK_SH)) {
      return hasContents(file, contents) ? std::move(file) : Descriptor();
    }
  }
  return Descriptor();
}

// Not /proc/self, which a debugger would take for itself. The dynamic linker takes a path that it
// has seen before for the library that it loaded then, so the descriptor must stay open.
std::string pathOfDescriptor(const Descriptor& file) {
  const std::string process = realPath("/proc/self");
  std::string path = process + "/fd/" + std::to_string(file.get());
  if (stampOf(path)) return path;
  throw std::system_error(
      ENOENT, std::generic_category(),
      "there is no place for a private copy. Set TMPDIR to a folder that you can write to and that "
      "is not mounted noexec, or mount /proc");
}

}  // namespace

Contents contentsOf(std::string_view bytes) {
  return [bytes](size_t offset) { return bytes.substr(offset, kPartSize); };
}

Contents contentsOf(const Descriptor& file) {
  const std::shared_ptr<char[]> part(new char[kPartSize]);
  return [&file, part](size_t offset) {
    return std::string_view(part.get(), readAt(file, part.get(), kPartSize, offset));
  };
}

PrivateFile::PrivateFile(const Contents& contents, const std::string& source, Purpose purpose) {
  // It is gone in a moment, and a file on disk costs more than the rest of a load.
  if (purpose == Purpose::BriefStub && stampOf("/proc/self/exe")) {
    placeInMemory(contents, source, /*needsPath=*/true);
    return;
  }
  // /var/tmp comes before /tmp, which is often in memory.
  const char* chosen = std::getenv("TMPDIR");
  for (const char* parent : {chosen, "/var/tmp", "/tmp"}) {
    const std::string folder =
        ownFolderIn(parent, purpose == Purpose::Pages || purpose == Purpose::Library);
    if (!folder.empty() && placeIn(folder, contents, source)) return;
  }
  placeInMemory(contents, source, purpose != Purpose::Pages);
}

PrivateFile::~PrivateFile() { remove(); }

bool PrivateFile::placeIn(const std::string& folder, const Contents& contents,
                          const std::string& source) {
  const std::string entry = folder + source + "." + digestOf(contents);
  for (int serial = 1, attempts = 0; attempts < kMaxAttempts; serial++) {
    const std::string path = serial == 1 ? entry : entry + "-" + std::to_string(serial);
    if (!pathsInUse().add(path)) continue;
    path_ = path;
    folder_ = folder;
    try {
      if (const Descriptor file = openOrCreate(folder, path, contents)) {
        lock_ = holdOpen(file);
        return true;
      }
      attempts++;
    } catch (const std::system_error&) {
      attempts = kMaxAttempts;  // the disk is full or read-only, or the path is too long
    }
    remove();
  }
  return false;
}

void PrivateFile::placeInMemory(const Contents& contents, const std::string& source,
                                bool needsPath) {
  constexpr size_t kMaxLabel = 249;
  const size_t skipped = source.size() - std::min(source.size(), kMaxLabel);
  memory_ = Descriptor(memfd_create(source.c_str() + skipped, MFD_CLOEXEC));
  if (!memory_) throwSystemError();
  if (needsPath) path_ = pathOfDescriptor(memory_);
  fill(memory_, contents);
}

Descriptor PrivateFile::open() const {
  Descriptor file = memory_ ? Descriptor(fcntl(memory_.get(), F_DUPFD_CLOEXEC, 0))
                            : openForReading(path_.c_str());
  if (!file) throwSystemError();
  return file;
}

void PrivateFile::remove() {
  if (folder_.empty()) return;
  lock_.reset();
  removeIfUnused(path_);
  std::string above = folderOf(path_);
  while (above != folder_ && (rmdir(above.c_str()) == 0 || errno != ENOTEMPTY)) {
    above = folderOf(above);
  }
  pathsInUse().remove(path_);
  path_.clear();
  folder_.clear();
}

}  // namespace platform
