// All that differs between architectures.
#pragma once

#include <elf.h>

namespace platform {

struct Machine {
  Elf64_Half id;
  Elf64_Word jumpSlot;
  Elf64_Word globalData;
  Elf64_Word absolute;
};

#if defined(__x86_64__)
constexpr Machine kMachine = {EM_X86_64, R_X86_64_JUMP_SLOT, R_X86_64_GLOB_DAT, R_X86_64_64};
#elif defined(__aarch64__)
constexpr Machine kMachine = {EM_AARCH64, R_AARCH64_JUMP_SLOT, R_AARCH64_GLOB_DAT, R_AARCH64_ABS64};
#else
#error "gobject-host supports x86-64 and arm64."
#endif

constexpr uint64_t roundDown(uint64_t value, uint64_t step) { return value - value % step; }
constexpr uint64_t roundUp(uint64_t value, uint64_t step) {
  return roundDown(value + step - 1, step);
}

}  // namespace platform
