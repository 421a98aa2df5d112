#include "platform/linux/pages.h"

#include <sys/mman.h>

#include <cstring>

#include "platform/linux/lifetime.h"
#include "platform/linux/machine.h"
#include "platform/linux/mapped.h"

namespace platform {
namespace {

// Pages of one segment that have the same protection.
struct Run {
  char* start;
  size_t size;
  size_t offset;  // in the file
  int protection;
  bool mayDiffer;  // from the file, through a relocation or a debugger's breakpoint
};

std::vector<Run> runsOf(const MappedLibrary& library) {
  const size_t page = pageSize();
  const std::vector<Elf64_Phdr> segments = segmentsOf(library);
  const bool hasTextRelocations = (valueOf(library, DT_FLAGS) & DF_TEXTREL) != 0;
  std::vector<Run> runs;
  for (const Elf64_Phdr& segment : segments) {
    if (segment.p_type != PT_LOAD || segment.p_filesz == 0) continue;
    const uintptr_t start = roundDown(library.bias + segment.p_vaddr, page);
    const uintptr_t end = roundUp(library.bias + segment.p_vaddr + segment.p_filesz, page);
    const bool mayDiffer = hasTextRelocations || (segment.p_flags & (PF_W | PF_X)) != 0 ||
                           segment.p_filesz != segment.p_memsz;
    for (uintptr_t at = start; at < end; at += page) {
      // Only a writable segment has pages of two protections.
      const bool isSame = at != start && ((segment.p_flags & PF_W) == 0 ||
                                          protectionAt(library, at) == runs.back().protection);
      if (!isSame) {
        runs.push_back({reinterpret_cast<char*>(at), 0,
                        roundDown(segment.p_offset, page) + (at - start), protectionAt(library, at),
                        mayDiffer && (segment.p_flags & PF_R) != 0});
      }
      runs.back().size += page;
    }
  }
  return runs;
}

// Pages that are written to stop being shared with other processes, and go into a core file.
void carryOverChanges(const Run& run, char* target, const Descriptor& copy) {
  const size_t page = pageSize();
  const Contents contents = contentsOf(copy);
  std::string_view part;
  for (size_t at = 0; at < run.size; at += page) {
    if (part.empty()) part = contents(run.offset + at);
    if (part.substr(0, page) != std::string_view(run.start + at, page)) {
      std::memcpy(target + at, run.start + at, page);
    }
    part.remove_prefix(std::min(page, part.size()));
  }
}

// The new pages are made ready elsewhere, and mremap() swaps them in at one stroke. perf and
// valgrind do not follow that call, so they go on reading symbols from the user's file.
void replace(const Run& run, const Descriptor& copy) {
  void* pages = mmap(nullptr, run.size, run.mayDiffer ? PROT_READ | PROT_WRITE : PROT_READ,
                     MAP_PRIVATE, copy.get(), static_cast<off_t>(run.offset));
  if (pages == MAP_FAILED) throwSystemError();
  try {
    if (run.mayDiffer) carryOverChanges(run, static_cast<char*>(pages), copy);
    if (mprotect(pages, run.size, run.protection) != 0 ||
        mremap(pages, run.size, run.size, MREMAP_MAYMOVE | MREMAP_FIXED, run.start) == MAP_FAILED) {
      throwSystemError();
    }
  } catch (...) {
    munmap(pages, run.size);
    throw;
  }
}

// The first page has the headers and the build id.
bool isMappedFrom(const Run& first, const Descriptor& file) {
  std::string page(pageSize(), '\0');
  readAt(file, page.data(), page.size(), first.offset);
  return first.mayDiffer || page == std::string_view(first.start, page.size());
}

}  // namespace

// Having written to a page would not be enough: truncating a file takes away such pages too.
void runFromPrivateCopy(const MappedLibrary& library) {
  const std::vector<Run> runs = runsOf(library);
  const Descriptor original = openForReading(library.name.c_str());
  // If a build has just put another file there, nobody can overwrite the one that is mapped.
  if (runs.empty() || !original || !isMappedFrom(runs.front(), original)) return;

  auto file = std::make_shared<PrivateFile>(contentsOf(original), library.sourcePath(),
                                            PrivateFile::Purpose::Pages);
  const Descriptor copy = file->open();
  if (file->path().empty()) file.reset();  // it is in memory, and its pages keep it there
  keepWhileMapped({library, file, holdOpen(original), {}});
  for (const Run& run : runs) replace(run, copy);
}

}  // namespace platform
