// The ELF structures of a library that is mapped.
#pragma once

#include <elf.h>

#include <vector>

#include "platform/linker.h"

namespace platform {

std::vector<Elf64_Phdr> segmentsOf(const MappedLibrary& library);
// A dynamic tag's value, and the address that it stands for. Zero if there is no such tag.
uint64_t valueOf(const MappedLibrary& library, int64_t tag);
uintptr_t addressOf(const MappedLibrary& library, int64_t tag);

size_t pageSize();

}  // namespace platform
