#include <algorithm>
#include <cstddef>
#include <cstring>

#include "platform/linux/elf_file.h"
#include "platform/linux/machine.h"

namespace platform {
namespace {

template <class T>
void overwrite(std::string& bytes, size_t offset, const T& value) {
  std::memcpy(&bytes[offset], &value, sizeof(value));
}

void setTag(std::string& bytes, const ElfTag& tag, uint64_t value) {
  overwrite(bytes, tag.offset + offsetof(Elf64_Dyn, d_un), value);
}

// A path does not fit where "$ORIGIN" stood, so the new strings go into a further segment, along
// with the segment table, which has no room to grow either.
void spellOutOrigin(std::string& bytes, const ElfFile& file, const std::string& folder,
                    size_t pageSize) {
  std::vector<Elf64_Phdr> segments = file.segments;
  uint64_t address = 0;
  for (const Elf64_Phdr& segment : segments) {
    if (segment.p_type == PT_LOAD) address = roundUp(segment.p_vaddr + segment.p_memsz, pageSize);
  }
  const size_t tableSize = (segments.size() + 1) * sizeof(Elf64_Phdr);

  const uint64_t stringTable = file.valueOf(DT_STRTAB);
  std::string strings;
  for (const ElfTag& tag : file.tags) {
    const int64_t kind = tag.entry.d_tag;
    if (kind != DT_NEEDED && kind != DT_RPATH && kind != DT_RUNPATH) continue;
    const std::string_view text = &file.strings[tag.entry.d_un.d_val];
    const std::string expanded = expandOrigin(text, folder);
    if (expanded == text) continue;
    setTag(bytes, tag, address + tableSize + strings.size() - stringTable);
    strings.append(expanded).push_back('\0');
  }
  if (strings.empty()) return;

  const uint64_t offset = roundUp(bytes.size(), pageSize);
  const uint64_t size = tableSize + strings.size();
  for (Elf64_Phdr& segment : segments) {
    if (segment.p_type != PT_PHDR) continue;
    segment = {PT_PHDR, PF_R, offset, address, address, tableSize, tableSize, segment.p_align};
  }
  segments.push_back({PT_LOAD, PF_R, offset, address, address, size, size, pageSize});
  overwrite(bytes, offsetof(Elf64_Ehdr, e_phoff), offset);
  overwrite(bytes, offsetof(Elf64_Ehdr, e_phnum), static_cast<Elf64_Half>(segments.size()));
  bytes.resize(offset);
  bytes.append(reinterpret_cast<const char*>(segments.data()), tableSize).append(strings);
}

}  // namespace

std::string expandOrigin(std::string_view text, const std::string& folder) {
  std::string expanded;
  while (!text.empty()) {
    const std::string_view token = text.substr(0, 2) == "${" ? "${ORIGIN}" : "$ORIGIN";
    const bool isToken = text.substr(0, token.size()) == token;
    expanded += isToken ? std::string_view(folder) : text.substr(0, 1);
    text.remove_prefix(isToken ? token.size() : 1);
  }
  return expanded;
}

std::string relocatableCopy(const ElfFile& file, const std::string& folder, size_t pageSize,
                            const std::function<bool(const ElfSymbol&)>& prefersOwn) {
  std::string bytes(file.bytes);
  for (const ElfSymbol& symbol : file.symbols) {
    if (!symbol.isDefined || !prefersOwn(symbol)) continue;
    bytes[symbol.offset + offsetof(Elf64_Sym, st_other)] |= STV_PROTECTED;
    if (!symbol.isUnique) continue;
    char& info = bytes[symbol.offset + offsetof(Elf64_Sym, st_info)];
    info = static_cast<char>(ELF64_ST_INFO(STB_WEAK, ELF64_ST_TYPE(info)));
  }
  spellOutOrigin(bytes, file, folder, pageSize);
  return bytes;
}

}  // namespace platform
