#include "platform/linux/elf_file.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "platform/linux/machine.h"

namespace platform {
namespace {

// No process has more address space, and sums of smaller numbers cannot overflow.
constexpr uint64_t kMaxAddress = uint64_t{1} << 48;
constexpr size_t kMaxNameLength = 65536;
// Segments may overlap in the file and so may names, which multiplies the work of reading it.
// Linkers make about a dozen segments, and names that together are smaller than the file.
constexpr size_t kMaxSegments = 256;
constexpr size_t kMaxNameBytesPerByte = 4;

[[noreturn]] void damaged(const char* part) {
  throw FormatError(std::string("is damaged or not yet fully written: its ") + part +
                    " cannot be read");
}

void requireRange(std::string_view bytes, uint64_t offset, uint64_t size) {
  if (offset > bytes.size() || size > bytes.size() - offset) {
    throw FormatError("is truncated: its headers describe more than its " +
                      std::to_string(bytes.size()) + " bytes");
  }
}

template <class T>
T elementOf(std::string_view table, uint64_t index, const char* part) {
  if (index >= table.size() / sizeof(T)) damaged(part);
  T value;
  std::memcpy(&value, table.data() + index * sizeof(T), sizeof(T));
  return value;
}

std::string machineName(Elf64_Half id) {
  switch (id) {
    case EM_X86_64:
      return "x86-64";
    case EM_AARCH64:
      return "arm64";
    default:
      return "ELF machine " + std::to_string(id);
  }
}

Elf64_Ehdr readHeader(std::string_view bytes) {
  if (bytes.empty()) throw FormatError("is empty");
  if (bytes.substr(0, SELFMAG) != std::string_view(ELFMAG).substr(0, bytes.size())) {
    throw FormatError("is not a shared library: it does not start with an ELF header");
  }
  requireRange(bytes, 0, sizeof(Elf64_Ehdr));
  const auto header = elementOf<Elf64_Ehdr>(bytes, 0, "header");
  const auto refuse = [](const std::string& actual) {
    throw ArchitectureError("is built for another architecture (" + actual + "; this process is " +
                            machineName(kMachine.id) + ")");
  };
  if (header.e_ident[EI_CLASS] != ELFCLASS64) refuse("32-bit");
  if (header.e_ident[EI_DATA] != ELFDATA2LSB) refuse("big-endian");
  if (header.e_machine != kMachine.id) refuse(machineName(header.e_machine));
  if (header.e_type != ET_DYN) {
    throw FormatError("is not a shared library, but a program or an object file");
  }
  if (header.e_phentsize != sizeof(Elf64_Phdr) || header.e_phnum > kMaxSegments) damaged("header");
  return header;
}

// The dynamic linker has no use for the section table. But it is the end of the file, so it shows
// whether the writer has finished, even one that sets the file's length first.
void checkSections(std::string_view bytes, const Elf64_Ehdr& header) {
  if (header.e_shoff == 0 || header.e_shnum <= 1) return;
  const size_t size = header.e_shnum * sizeof(Elf64_Shdr);
  requireRange(bytes, header.e_shoff, size);
  const std::string_view table = bytes.substr(header.e_shoff, size);
  if (elementOf<Elf64_Shdr>(table, header.e_shnum - 1, "section table").sh_type == SHT_NULL) {
    damaged("section table");
  }
}

void readSegments(ElfFile& file, const Elf64_Ehdr& header) {
  requireRange(file.bytes, header.e_phoff, header.e_phnum * sizeof(Elf64_Phdr));
  uint64_t end = 0;
  for (size_t index = 0; index < header.e_phnum; index++) {
    const auto segment = elementOf<Elf64_Phdr>(file.bytes.substr(header.e_phoff), index, "header");
    file.segments.push_back(segment);
    if (segment.p_type != PT_LOAD) continue;
    requireRange(file.bytes, segment.p_offset, segment.p_filesz);
    if (segment.p_vaddr < end || segment.p_vaddr > kMaxAddress || segment.p_memsz > kMaxAddress ||
        segment.p_filesz > segment.p_memsz) {
      damaged("segments");
    }
    end = segment.p_vaddr + segment.p_memsz;
    if ((segment.p_flags & PF_W) == 0) {
      file.constants.push_back(file.bytes.substr(segment.p_offset, segment.p_filesz));
    }
  }
}

// From the address to the end of its segment.
std::string_view bytesAt(const ElfFile& file, uint64_t address, const char* part) {
  for (const Elf64_Phdr& segment : file.segments) {
    if (segment.p_type != PT_LOAD || address < segment.p_vaddr) continue;
    const uint64_t inside = address - segment.p_vaddr;
    if (inside < segment.p_filesz) {
      return file.bytes.substr(segment.p_offset + inside, segment.p_filesz - inside);
    }
  }
  damaged(part);
}

size_t offsetOf(const ElfFile& file, std::string_view part) {
  return part.data() - file.bytes.data();
}

std::string_view stringAt(ElfFile& file, uint64_t offset) {
  if (offset >= file.strings.size()) damaged("string table");
  const std::string_view rest = file.strings.substr(offset, kMaxNameLength);
  const size_t length = rest.find('\0');
  if (length == std::string_view::npos) damaged("string table");
  file.nameBytes += length;
  if (file.nameBytes > kMaxNameBytesPerByte * file.bytes.size()) damaged("names");
  return rest.substr(0, length);
}

// Returns the bytes of the dynamic section.
std::string_view readTags(ElfFile& file) {
  const char* const part = "dynamic section";
  const auto dynamic = std::find_if(file.segments.begin(), file.segments.end(),
                                    [](const Elf64_Phdr& it) { return it.p_type == PT_DYNAMIC; });
  if (dynamic == file.segments.end()) damaged(part);
  const std::string_view table = bytesAt(file, dynamic->p_vaddr, part);
  for (size_t index = 0;; index++) {
    const auto entry = elementOf<Elf64_Dyn>(table, index, part);
    if (entry.d_tag == DT_NULL) break;
    file.tags.push_back({entry, offsetOf(file, table) + index * sizeof(entry)});
  }
  if (file.valueOf(DT_STRTAB) == 0 || file.valueOf(DT_SYMTAB) == 0) damaged(part);
  if ((file.valueOf(DT_FLAGS_1) & DF_1_PIE) != 0) {
    throw FormatError("is not a shared library, but a program");
  }

  file.strings = bytesAt(file, file.valueOf(DT_STRTAB), part).substr(0, file.valueOf(DT_STRSZ));
  for (const auto& [entry, offset] : file.tags) {
    if (entry.d_tag == DT_NEEDED) file.needed.push_back(stringAt(file, entry.d_un.d_val));
    if (entry.d_tag == DT_RPATH) file.rpath = stringAt(file, entry.d_un.d_val);
    if (entry.d_tag == DT_RUNPATH) file.runpath = stringAt(file, entry.d_un.d_val);
  }
  for (const auto& [start, size] : {std::pair{DT_RELA, DT_RELASZ},
                                    {DT_JMPREL, DT_PLTRELSZ},
                                    {DT_INIT_ARRAY, DT_INIT_ARRAYSZ}}) {
    const uint64_t length = file.valueOf(size);
    if (length > 0 && bytesAt(file, file.valueOf(start), part).size() < length) damaged(part);
  }
  return table.substr(0, (file.tags.size() + 1) * sizeof(Elf64_Dyn));
}

// Only the hash table tells how long the symbol table is.
uint64_t countSymbols(const ElfFile& file) {
  const char* const part = "symbol hash table";
  const bool isGnu = file.valueOf(DT_GNU_HASH) != 0;
  const std::string_view table = bytesAt(file, file.valueOf(isGnu ? DT_GNU_HASH : DT_HASH), part);
  const auto word = [&](uint64_t index) -> uint64_t {
    return elementOf<uint32_t>(table, index, part);
  };
  if (!isGnu) return word(1);

  const uint64_t firstHashed = word(1);
  const uint64_t buckets = 4 + 2 * word(2);
  const uint64_t chains = buckets + word(0);
  uint64_t last = 0;
  for (uint64_t index = buckets; index < chains; index++) last = std::max(last, word(index));
  if (last < firstHashed) return firstHashed;
  while ((word(chains + last - firstHashed) & 1) == 0) last++;
  return last + 1;
}

// Returns the bytes of the symbol table.
std::string_view readSymbols(ElfFile& file) {
  const char* const part = "symbol table";
  const std::string_view table = bytesAt(file, file.valueOf(DT_SYMTAB), part);
  const uint64_t count = countSymbols(file);
  for (uint64_t index = 1; index < count; index++) {
    const auto symbol = elementOf<Elf64_Sym>(table, index, part);
    if (ELF64_ST_BIND(symbol.st_info) == STB_LOCAL) continue;
    const int type = ELF64_ST_TYPE(symbol.st_info);
    file.symbols.push_back({stringAt(file, symbol.st_name), symbol.st_shndx != SHN_UNDEF,
                            type == STT_FUNC || type == STT_GNU_IFUNC,
                            ELF64_ST_BIND(symbol.st_info) == STB_GNU_UNIQUE,
                            offsetOf(file, table) + index * sizeof(symbol)});
  }
  return table.substr(0, count * sizeof(Elf64_Sym));
}

// relocatableCopy() patches some of the tables, and that must not change the others.
void requireApart(std::array<std::string_view, 5> tables) {
  std::sort(tables.begin(), tables.end(),
            [](std::string_view a, std::string_view b) { return a.data() < b.data(); });
  for (size_t index = 1; index < tables.size(); index++) {
    const std::string_view before = tables[index - 1];
    if (before.data() + before.size() > tables[index].data()) damaged("tables");
  }
}

}  // namespace

uint64_t ElfFile::valueOf(int64_t tag) const {
  // The dynamic linker takes the last of several.
  const auto found = std::find_if(tags.rbegin(), tags.rend(),
                                  [&](const ElfTag& it) { return it.entry.d_tag == tag; });
  return found == tags.rend() ? 0 : found->entry.d_un.d_val;
}

bool ElfFile::defines(std::string_view name) const {
  return std::any_of(symbols.begin(), symbols.end(),
                     [&](const ElfSymbol& it) { return it.isDefined && it.name == name; });
}

bool ElfFile::containsText(std::string_view text) const {
  return std::any_of(constants.begin(), constants.end(), [&](std::string_view it) {
    return memmem(it.data(), it.size(), text.data(), text.size()) != nullptr;
  });
}

ElfFile readElf(std::string_view bytes) {
  const Elf64_Ehdr header = readHeader(bytes);
  ElfFile file;
  file.bytes = bytes;
  readSegments(file, header);
  checkSections(bytes, header);
  const std::string_view tags = readTags(file);
  const std::string_view symbols = readSymbols(file);
  requireApart({bytes.substr(0, sizeof(header)),
                bytes.substr(header.e_phoff, header.e_phnum * sizeof(Elf64_Phdr)), tags, symbols,
                file.strings});
  return file;
}

}  // namespace platform
