#include "platform/sanitizers.h"

#include <algorithm>
#include <array>
#include <deque>
#include <set>

#include "platform/file.h"
#include "platform/linker.h"
#include "platform/linux/elf_file.h"
#include "platform/search.h"

// Null unless a sanitizer's runtime has been preloaded. The addon need not be built with one.
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
extern "C" {
__attribute__((weak, visibility("default"))) void __lsan_ignore_object(const void* block);
__attribute__((weak, visibility("default"))) void __lsan_disable();
__attribute__((weak, visibility("default"))) void __lsan_enable();
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)

namespace platform {
namespace {

bool startsWith(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

// How to tell that a library was built with one sanitizer.
struct Marks {
  const char* name;
  // The starts of: GCC's runtime, clang's, and a function that instrumented code imports.
  std::string_view gccRuntime;
  std::string_view clangRuntime;
  std::string_view import;

  bool isRuntime(std::string_view library) const {
    return startsWith(library, gccRuntime) || startsWith(library, clangRuntime);
  }
};

constexpr std::array<Marks, 4> kMarks = {{
    {"address", "libasan.so", "libclang_rt.asan", "__asan_init"},
    {"thread", "libtsan.so", "libclang_rt.tsan", "__tsan_init"},
    {"leak", "liblsan.so", "libclang_rt.lsan", "__lsan_init"},
    {"undefined", "libubsan.so", "libclang_rt.ubsan", "__ubsan_handle_"},
}};

void addSanitizers(const ElfFile& file, const std::vector<Dependency>& needs,
                   std::vector<Sanitizer>& found) {
  for (const Marks& marks : kMarks) {
    const auto isKnown = [&](const Sanitizer& it) { return it.name == marks.name; };
    if (std::any_of(found.begin(), found.end(), isKnown)) continue;
    const auto runtime = std::find_if(
        needs.begin(), needs.end(), [&](const Dependency& it) { return marks.isRuntime(it.name); });
    const auto isCalled = [&](const ElfSymbol& it) {
      return !it.isDefined && startsWith(it.name, marks.import);
    };
    if (runtime != needs.end()) {
      found.push_back({marks.name, findDependency(*runtime).value_or(runtime->name)});
    } else if (std::any_of(file.symbols.begin(), file.symbols.end(), isCalled)) {
      found.push_back({marks.name, {}});
    }
  }
}

// Since glibc 2.34, the checks are in a library of their own, beside the C library.
std::string mallocDebugLibrary() {
  const Handle libc = Handle::find("libc.so.6");
  const std::string path = libc ? folderOf(libc.mapped().name) + "/libc_malloc_debug.so.0" : "";
  return stampOf(path) ? path : "";
}

}  // namespace

std::vector<Sanitizer> sanitizersOf(const std::string& path) {
  std::vector<Sanitizer> found;
  std::set<std::string> seen;
  std::deque<std::pair<std::string, std::vector<std::string>>> waiting = {{path, {}}};
  for (; !waiting.empty(); waiting.pop_front()) {
    const auto [file, inherited] = waiting.front();
    try {
      const FileContents contents = readLibraryFile(file);
      const ParsedLibrary parsed = parseLibrary(contents.bytes);
      const std::vector<Dependency> needs = dependenciesOf(parsed, file, inherited);
      addSanitizers(parsed.details->elf, needs, found);
      for (const Dependency& need : needs) {
        const auto next = seen.insert(need.name).second ? findDependency(need) : std::nullopt;
        if (next && !isSystemFile(*next)) waiting.emplace_back(*next, need.inheritedFolders);
      }
    } catch (const std::runtime_error&) {
      continue;  // The load of the plugin will say what is wrong with the file.
    }
  }
  return found;
}

std::string explainMissingSanitizer(const ParsedLibrary& library) {
  for (const Marks& marks : kMarks) {
    // This one does not replace malloc(), and loads as any library does.
    if (std::string_view(marks.name) == "undefined") continue;
    const auto runtime = std::find_if(library.needed.begin(), library.needed.end(),
                                      [&](std::string_view it) { return marks.isRuntime(it); });
    if (runtime == library.needed.end()) continue;
    if (Handle::program().symbol(std::string(marks.import)) != nullptr) continue;
    return "was built with -fsanitize=" + std::string(marks.name) +
           ", and that sanitizer must be in the process from its start. Start Node with "
           "LD_PRELOAD=" +
           std::string(*runtime) + ", or use spawnPlugin or the check command, which do that.";
  }
  return {};
}

std::vector<std::pair<std::string, std::string>> allocatorChecks() {
  return {
      {"LD_PRELOAD", mallocDebugLibrary()},
      {"MALLOC_CHECK_", "3"},
      // Freed memory is filled with 0xa5, which is no valid address, and new memory with 0x5a.
      {"MALLOC_PERTURB_", "165"},
      // A block in a thread's own cache would be neither checked nor filled.
      {"GLIBC_TUNABLES", "glibc.malloc.tcache_count=0"},
  };
}

void ignoreLeak(const void* block) {
  if (__lsan_ignore_object != nullptr) __lsan_ignore_object(block);
}

IgnoredAllocations::IgnoredAllocations() {
  if (__lsan_disable != nullptr) __lsan_disable();
}

IgnoredAllocations::~IgnoredAllocations() {
  if (__lsan_enable != nullptr) __lsan_enable();
}

}  // namespace platform
