#include "platform/windows/pe_file.h"

#include <algorithm>
#include <cstring>
#include <string>

#include "platform/library_format.h"

namespace platform {
namespace {

// The offsets and values of Microsoft's "PE Format".
constexpr uint64_t kHeaderPointer = 0x3c;
constexpr uint64_t kOptionalHeader = 24;
constexpr uint64_t kDirectories = 112;
constexpr uint64_t kSectionSize = 40;
constexpr uint64_t kSymbolSize = 18;
constexpr uint16_t kX64 = 0x8664;
constexpr uint16_t kPe32Plus = 0x20b;
constexpr uint16_t kIsDll = 0x2000;
constexpr uint32_t kIsExecutable = 0x20000000;
constexpr uint32_t kIsWritable = 0x80000000;
constexpr uint64_t kByOrdinal = uint64_t{1} << 63;
enum DirectoryIndex : uint32_t {
  kExports = 0,
  kImports = 1,
  kFunctions = 3,
  kRelocations = 5,
  kDelayedImports = 13
};

// Tables can overlap, so without limits a small file could describe gigabytes.
constexpr size_t kMaxSections = 96;
constexpr size_t kMaxEntries = size_t{1} << 20;
constexpr size_t kMaxNameBytes = size_t{1} << 27;

[[noreturn]] void damaged(const std::string& part) { throw FormatError("has damaged " + part); }

std::string_view slice(std::string_view bytes, uint64_t offset, uint64_t size) {
  if (offset > bytes.size() || size > bytes.size() - offset) throw FormatError("is truncated");
  return bytes.substr(offset, size);
}

template <class Number>
Number numberAt(std::string_view bytes, uint64_t offset) {
  Number number = 0;
  std::memcpy(&number, slice(bytes, offset, sizeof number).data(), sizeof number);
  return number;
}

std::string machineName(uint16_t machine) {
  if (machine == 0x14c) return "32-bit x86";
  if (machine == 0xaa64) return "arm64";
  return "machine " + std::to_string(machine);
}

class Reader {
 public:
  Reader(std::string_view bytes, bool isMapped) : bytes_(bytes), isMapped_(isMapped) {}

  PeFile read(bool withSymbols) && {
    withSymbols_ = withSymbols;
    readHeaders();
    if (withSymbols) readExports();
    readImports();
    readDelayedImports();
    readFunctionTable();
    return std::move(file_);
  }

 private:
  struct Directory {
    uint32_t address = 0;
    uint32_t size = 0;
  };

  void readHeaders() {
    if (bytes_.empty()) throw FormatError("is empty");
    if (bytes_.substr(0, 4) == "\177ELF") throw FormatError("is not a DLL but a library for Linux");
    if (bytes_.substr(0, 2) != "MZ") throw FormatError("is not a DLL");
    const uint64_t start = numberAt<uint32_t>(bytes_, kHeaderPointer);
    const std::string_view header = slice(bytes_, start, kOptionalHeader);
    if (header.substr(0, 4) != std::string_view("PE\0\0", 4)) throw FormatError("is not a DLL");
    if (const auto machine = numberAt<uint16_t>(header, 4); machine != kX64) {
      throw ArchitectureError("is built for another architecture: " + machineName(machine) +
                              ", and this process is x64");
    }
    if (!isMapped_ && (numberAt<uint16_t>(header, 22) & kIsDll) == 0) {
      throw FormatError("is a program, not a DLL");
    }

    optional_ = slice(bytes_, start + kOptionalHeader, numberAt<uint16_t>(header, 20));
    if (optional_.size() < kDirectories || numberAt<uint16_t>(optional_, 0) != kPe32Plus) {
      damaged("headers");
    }
    file_.imageSize = numberAt<uint32_t>(optional_, 56);

    const size_t count = numberAt<uint16_t>(header, 6);
    if (count == 0 || count > kMaxSections) damaged("headers");
    const uint64_t table = start + kOptionalHeader + optional_.size();
    for (size_t index = 0; index < count; index++) {
      readSection(slice(bytes_, table + index * kSectionSize, kSectionSize));
    }
    if (!isMapped_) requireTail(header);
  }

  // A file ends with its relocations, and then perhaps with MinGW's symbols. A linker may set the
  // file's length first, so the size at the start of either table is zero until it is written.
  void requireTail(std::string_view header) const {
    const Directory relocations = directory(kRelocations);
    bool isWritten =
        relocations.size == 0 || number<uint32_t>(uint64_t{relocations.address} + 4) != 0;
    const uint64_t symbols = numberAt<uint32_t>(header, 12);
    const uint64_t names = symbols + uint64_t{numberAt<uint32_t>(header, 16)} * kSymbolSize;
    if (symbols != 0 && names != symbols) {
      isWritten &= !slice(bytes_, names, numberAt<uint32_t>(bytes_, names)).empty();
    }
    if (!isWritten) throw FormatError("is only half-written");
  }

  void readSection(std::string_view entry) {
    const auto sizeInFile = numberAt<uint32_t>(entry, 16);
    const auto flags = numberAt<uint32_t>(entry, 36);
    PeSection section;
    section.address = numberAt<uint32_t>(entry, 12);
    section.size = numberAt<uint32_t>(entry, 8);
    if (section.size == 0) section.size = sizeInFile;
    section.isCode = (flags & kIsExecutable) != 0;
    section.isWritable = (flags & kIsWritable) != 0;
    if (uint64_t{section.address} + section.size > file_.imageSize) damaged("sections");
    if (isMapped_) {
      section.bytes = slice(bytes_, section.address, section.size);
    } else if (sizeInFile != 0) {
      section.bytes =
          slice(bytes_, numberAt<uint32_t>(entry, 20), sizeInFile).substr(0, section.size);
    }
    file_.sections.push_back(section);
  }

  Directory directory(DirectoryIndex index) const {
    const uint64_t offset = kDirectories + uint64_t{index} * 8;
    if (index >= numberAt<uint32_t>(optional_, 108) || offset + 8 > optional_.size()) return {};
    return {numberAt<uint32_t>(optional_, offset), numberAt<uint32_t>(optional_, offset + 4)};
  }

  // From the address to the end of its section, which is at least `size` bytes.
  std::string_view from(uint64_t address, uint64_t size) const {
    const PeSection* section = file_.sectionAt(address);
    if (section == nullptr || address - section->address + size > section->bytes.size()) {
      damaged(part_);
    }
    return section->bytes.substr(address - section->address);
  }

  template <class Number>
  Number number(uint64_t address) const {
    return numberAt<Number>(from(address, sizeof(Number)), 0);
  }

  std::string_view name(uint64_t address) {
    const std::string_view rest = from(address, 1);
    const size_t length = rest.find('\0');
    if (length == 0 || length == std::string_view::npos) damaged(part_);
    if ((nameBytes_ += length) > kMaxNameBytes) damaged(part_);
    return rest.substr(0, length);
  }

  void countEntry() {
    if (++entries_ > kMaxEntries) damaged(part_);
  }

  void readExports() {
    part_ = "exports";
    const Directory exports = directory(kExports);
    if (exports.address == 0) return;
    const std::string_view header = from(exports.address, 40);
    const auto field = [&](uint64_t offset) -> uint64_t {
      return numberAt<uint32_t>(header, offset);
    };

    std::vector<PeExport>& all = file_.exports;
    for (uint64_t index = 0; index < field(20); index++) {
      countEntry();
      PeExport entry;
      entry.ordinal = field(16) + index;
      entry.address = number<uint32_t>(field(28) + index * 4);
      entry.slot = field(28) + index * 4;
      entry.isForwarded = entry.address - exports.address < exports.size;
      all.push_back(entry);
    }
    for (uint64_t index = 0; index < field(24); index++) {
      countEntry();
      const auto position = number<uint16_t>(field(36) + index * 2);
      if (position >= field(20)) damaged(part_);
      // One entry may have several names.
      if (!all[position].name.empty()) all.push_back(PeExport(all[position]));
      all[position].name = name(number<uint32_t>(field(32) + index * 4));
    }
    const auto isGap = [](const PeExport& it) { return it.address == 0; };
    all.erase(std::remove_if(all.begin(), all.end(), isGap), all.end());
  }

  void readImports() {
    part_ = "imports";
    for (uint64_t at = directory(kImports).address; at != 0; at += 20) {
      const auto library = number<uint32_t>(at + 12);
      const auto slots = number<uint32_t>(at + 16);
      if (library == 0 || slots == 0) break;
      // Old linkers keep the names in the slots alone, where Windows overwrites them.
      const auto names = number<uint32_t>(at);
      readDependency(library, names != 0 || isMapped_ ? names : slots, slots, false);
    }
  }

  void readDelayedImports() {
    part_ = "delayed imports";
    for (uint64_t at = directory(kDelayedImports).address; at != 0; at += 32) {
      const auto library = number<uint32_t>(at + 4);
      if (library == 0) break;
      readDependency(library, number<uint32_t>(at + 16), number<uint32_t>(at + 12), true);
    }
  }

  void readFunctionTable() {
    const Directory table = directory(kFunctions);
    const PeSection* section = file_.sectionAt(table.address);
    if (section == nullptr || table.address - section->address > section->bytes.size()) return;
    file_.functionTable = section->bytes.substr(table.address - section->address, table.size);
  }

  void readDependency(uint64_t library, uint64_t names, uint64_t slots, bool isDelayed) {
    countEntry();
    PeDependency dependency{name(library), isDelayed, {}};
    for (uint64_t offset = 0; withSymbols_ && names != 0; offset += 8) {
      const auto entry = number<uint64_t>(names + offset);
      if (entry == 0) break;
      countEntry();
      if (slots + offset + 8 > file_.imageSize) damaged(part_);
      PeImport import;
      import.slot = slots + offset;
      if ((entry & kByOrdinal) != 0) {
        import.ordinal = static_cast<uint16_t>(entry);
      } else {
        import.name = name(entry + 2);  // after a hint
      }
      dependency.imports.push_back(import);
    }
    file_.dependencies.push_back(std::move(dependency));
  }

  const std::string_view bytes_;
  const bool isMapped_;
  bool withSymbols_ = true;
  std::string_view optional_;
  const char* part_ = "headers";
  size_t entries_ = 0;
  size_t nameBytes_ = 0;
  PeFile file_;
};

// A process also holds DLLs that are packed or protected. They count as having nothing in them.
PeFile readMapped(const void* base, bool withSymbols) {
  try {
    return Reader({static_cast<const char*>(base), sizeOfMappedPe(base)}, true).read(withSymbols);
  } catch (const FormatError&) {
    return {};
  }
}

template <class Item, class Test>
const Item* findIn(const std::vector<Item>& items, Test test) {
  const auto found = std::find_if(items.begin(), items.end(), test);
  return found == items.end() ? nullptr : &*found;
}

}  // namespace

const PeSection* PeFile::sectionAt(uint64_t address) const {
  return findIn(sections, [&](const PeSection& it) { return address - it.address < it.size; });
}

const PeExport* PeFile::findExport(std::string_view name) const {
  return findIn(exports, [&](const PeExport& it) { return it.name == name; });
}

const PeExport* PeFile::findExport(uint32_t ordinal) const {
  return findIn(exports, [&](const PeExport& it) { return it.ordinal == ordinal; });
}

const PeExport* PeFile::exportAround(uint64_t address) const {
  constexpr size_t kEntrySize = 12;
  for (size_t at = 0; at + kEntrySize <= functionTable.size(); at += kEntrySize) {
    const auto start = numberAt<uint32_t>(functionTable, at);
    if (address < start || address >= numberAt<uint32_t>(functionTable, at + 4)) continue;
    return findIn(exports, [&](const PeExport& it) { return it.address == start; });
  }
  return nullptr;
}

bool PeFile::containsText(std::string_view text) const {
  return std::any_of(sections.begin(), sections.end(), [&](const PeSection& it) {
    return !it.isCode && !it.isWritable && it.bytes.find(text) != std::string_view::npos;
  });
}

PeFile readPe(std::string_view bytes) { return Reader(bytes, false).read(true); }

uint32_t sizeOfMappedPe(const void* base) {
  // Windows has checked the headers.
  const auto* start = static_cast<const char*>(base);
  const uint64_t header = numberAt<uint32_t>({start, kHeaderPointer + 4}, kHeaderPointer);
  return numberAt<uint32_t>({start + header + kOptionalHeader, kDirectories}, 56);
}

PeFile readMappedPe(const void* base) { return readMapped(base, true); }

std::vector<std::string> neededByMappedPe(const void* base) {
  std::vector<std::string> names;
  for (const PeDependency& it : readMapped(base, false).dependencies) names.emplace_back(it.name);
  return names;
}

}  // namespace platform
