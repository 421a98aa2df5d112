#include <array>
#include <cstddef>
#include <cstring>

#include "platform/linux/elf_file.h"
#include "platform/linux/machine.h"

namespace platform {
namespace {

// The start of the file. The dynamic section follows, and then its strings.
struct Head {
  Elf64_Ehdr header;
  std::array<Elf64_Phdr, 3> segments;
  void (*constructor)();  // an address in this process, so it needs no relocation
  Elf64_Sym noSymbol;
  std::array<Elf64_Word, 4> hashTable;
};

}  // namespace

std::string stubLibrary(const std::vector<std::string>& needed, void (*first)(), size_t pageSize) {
  std::string strings(1, '\0');
  std::vector<Elf64_Dyn> tags;
  for (const std::string& name : needed) {
    tags.push_back({DT_NEEDED, {strings.size()}});
    strings.append(name).push_back('\0');
  }
  tags.insert(tags.end(), {{DT_FLAGS_1, {DF_1_INITFIRST}},
                           {DT_INIT_ARRAY, {offsetof(Head, constructor)}},
                           {DT_INIT_ARRAYSZ, {sizeof(first)}},
                           {DT_HASH, {offsetof(Head, hashTable)}},
                           {DT_SYMTAB, {offsetof(Head, noSymbol)}},
                           {DT_SYMENT, {sizeof(Elf64_Sym)}},
                           {DT_STRSZ, {strings.size()}}});
  const size_t tagsSize = (tags.size() + 2) * sizeof(Elf64_Dyn);
  tags.insert(tags.end(), {{DT_STRTAB, {sizeof(Head) + tagsSize}}, {DT_NULL, {0}}});
  const size_t size = sizeof(Head) + tagsSize + strings.size();

  Head head{};
  std::memcpy(head.header.e_ident, ELFMAG, SELFMAG);
  head.header.e_ident[EI_CLASS] = ELFCLASS64;
  head.header.e_ident[EI_DATA] = ELFDATA2LSB;
  head.header.e_ident[EI_VERSION] = EV_CURRENT;
  head.header.e_type = ET_DYN;
  head.header.e_machine = kMachine.id;
  head.header.e_version = EV_CURRENT;
  head.header.e_ehsize = sizeof(Elf64_Ehdr);
  head.header.e_phoff = offsetof(Head, segments);
  head.header.e_phentsize = sizeof(Elf64_Phdr);
  head.header.e_phnum = head.segments.size();
  constexpr Elf64_Word kData = PF_R | PF_W;
  constexpr size_t kTags = sizeof(Head);
  // Without PT_GNU_STACK, the dynamic linker would make every stack executable.
  head.segments = {{{PT_LOAD, kData, 0, 0, 0, size, size, pageSize},
                    {PT_DYNAMIC, kData, kTags, kTags, kTags, tagsSize, tagsSize, sizeof(void*)},
                    {PT_GNU_STACK, kData, 0, 0, 0, 0, 0, sizeof(void*)}}};
  head.constructor = first;
  head.hashTable = {1, 1, 0, 0};

  std::string bytes(reinterpret_cast<const char*>(&head), sizeof(head));
  return bytes.append(reinterpret_cast<const char*>(tags.data()), tagsSize).append(strings);
}

}  // namespace platform
