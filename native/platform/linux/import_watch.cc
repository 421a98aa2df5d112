// Each watched slot is pointed at a few instructions that set a flag and jump on. They take no lock
// and touch no argument, so they suit any function, with any signature, called from anywhere.
#include <sys/mman.h>

#include <array>
#include <cstring>
#include <set>

#include "platform/imports.h"
#include "platform/linux/machine.h"
#include "platform/linux/mapped.h"

namespace platform {
namespace {

struct Cell {
  void* target;
  uintptr_t wasUsed;
};

constexpr size_t kThunkSize = 48;
// An arm64 thunk reaches a cell that is at most 1 MiB away.
constexpr size_t kMaxThunks = 16384;

#if defined(__x86_64__)

void writeThunk(unsigned char* code, const Cell& cell, ImportWatch::Rule rule) {
  const auto emit = [&](std::initializer_list<unsigned char> bytes) {
    code = std::copy(bytes.begin(), bytes.end(), code);
  };
  const auto emitNumber = [&](int32_t number) {
    std::memcpy(code, &number, sizeof(number));
    code += sizeof(number);
  };
  // An operand's distance counts from the end of its instruction.
  const auto emitOperand = [&](const void* address, int bytesAfter) {
    emitNumber(static_cast<int32_t>(static_cast<const unsigned char*>(address) -
                                    (code + sizeof(int32_t) + bytesAfter)));
  };
  emit({0xf3, 0x0f, 0x1e, 0xfa});  // endbr64
  if (rule != ImportWatch::kAnyUse) {
    constexpr std::array<unsigned char, 4> kArguments = {0xff, 0xfe, 0xfa, 0xf9};
    emit({0x48, 0x81, kArguments.at(rule)});  // cmp $kLowestAddress, and rdi, rsi, rdx or rcx
    emitNumber(ImportWatch::kLowestAddress);
    emit({0x72, 16});  // jb to the jmp
  }
  emit({0x80, 0x3d});  // cmpb $0, wasUsed, so that threads do not fight over the cache line
  emitOperand(&cell.wasUsed, 1);
  emit({0, 0x75, 7, 0xc6, 0x05});  // jne to the jmp; movb $1, wasUsed
  emitOperand(&cell.wasUsed, 1);
  emit({1, 0xff, 0x25});  // jmp *target
  emitOperand(&cell.target, 0);
}

// With -fno-plt, calls go through the same slots that code takes a function's address from. Gives
// those of `slots` that nothing but `call *slot` and `jmp *slot` refers to.
std::set<void**> onlyCalledAmong(std::set<void**> slots, const MappedLibrary& library) {
  std::set<void**> called;
  if (slots.empty()) return called;
  const auto lowest = reinterpret_cast<uintptr_t>(*slots.begin());
  const uintptr_t span = reinterpret_cast<uintptr_t>(*slots.rbegin()) - lowest;
  for (const Elf64_Phdr& segment : segmentsOf(library)) {
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_X) == 0) continue;
    if ((segment.p_flags & PF_R) == 0) return {};
    const auto* code = reinterpret_cast<const unsigned char*>(library.bias + segment.p_vaddr);
    for (size_t at = 2; at + sizeof(int32_t) <= segment.p_filesz; at++) {
      // Of an operand that is relative to the instruction's address.
      if ((code[at - 1] & 0xc7) != 0x05) continue;
      int32_t distance = 0;
      std::memcpy(&distance, code + at, sizeof(distance));
      const uintptr_t address =
          reinterpret_cast<uintptr_t>(code + at) + sizeof(distance) + distance;
      if (address - lowest > span) continue;
      auto* slot = reinterpret_cast<void**>(address);
      if (code[at - 2] != 0xff || (code[at - 1] != 0x15 && code[at - 1] != 0x25)) {
        slots.erase(slot);
        called.erase(slot);
      } else if (slots.count(slot) != 0) {
        called.insert(slot);
      }
    }
  }
  return called;
}

#else

void writeThunk(unsigned char* code, const Cell& cell, ImportWatch::Rule rule) {
  const auto distance = static_cast<uint32_t>(reinterpret_cast<const unsigned char*>(&cell) - code);
  constexpr uint32_t kNop = 0xd503201f;
  constexpr uint32_t kPages = ImportWatch::kLowestAddress >> 12;
  const bool isAnyUse = rule == ImportWatch::kAnyUse;
  const std::array<uint32_t, 8> instructions = {
      0x10000010 | (distance >> 2) << 5,                        // adr x16, cell
      isAnyUse ? kNop : 0xf140001f | kPages << 10 | rule << 5,  // cmp xN, kLowestAddress
      isAnyUse ? kNop : 0x54000083,                             // b.lo to the end
      0xf9400611,                                               // ldr x17, wasUsed
      0xb5000051,                                               // cbnz x17, to the end
      0xf9000610,                                               // str x16, wasUsed
      0xf9400211,                                               // ldr x17, target
      0xd61f0220};                                              // br x17
  std::memcpy(code, instructions.data(), sizeof(instructions));
}

// Here a call and the taking of an address load the slot with the same instructions.
std::set<void**> onlyCalledAmong(const std::set<void**>&, const MappedLibrary&) { return {}; }

#endif

struct Watched {
  Slot slot;
  ImportWatch::Rule rule;
  void* initial;
  // Without a cell, use is assumed, or shown by the dynamic linker's binding a lazy slot.
  const Cell* cell = nullptr;
  bool isLazy = false;
};

}  // namespace

struct ImportWatch::State {
  std::vector<Watched> imports;
  std::shared_ptr<void> thunks;

  // Leaves the imports as they are if the system gives no executable memory.
  void addThunks(const MappedLibrary& library, const std::vector<Watched*>& chosen) {
    if (chosen.empty() || chosen.size() > kMaxThunks) return;
    const size_t codeSize = roundUp(chosen.size() * kThunkSize, pageSize());
    const size_t size = codeSize + chosen.size() * sizeof(Cell);
    void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return;
    thunks = {memory, [size](void* it) { munmap(it, size); }};

    auto* code = static_cast<unsigned char*>(memory);
    auto* cells = reinterpret_cast<Cell*>(code + codeSize);
    std::vector<WordChange> changes;
    for (size_t index = 0; index < chosen.size(); index++) {
      cells[index].target = chosen[index]->initial;
      writeThunk(code + index * kThunkSize, cells[index], chosen[index]->rule);
      changes.push_back({chosen[index]->slot.address, code + index * kThunkSize});
    }
    __builtin___clear_cache(static_cast<char*>(memory), static_cast<char*>(memory) + codeSize);
    if (mprotect(memory, codeSize, PROT_READ | PROT_EXEC) != 0) return;
    try {
      writeWords(library, changes);
    } catch (const std::exception&) {
      return;  // some slots may lead to the thunks by now, so those stay
    }
    for (size_t index = 0; index < chosen.size(); index++) chosen[index]->cell = &cells[index];
  }
};

ImportWatch::ImportWatch(const MappedLibrary& library,
                         const std::function<Rule(std::string_view)>& ruleFor, bool hasRun)
    : state_(std::make_unique<State>()) {
  std::set<void**> addresses;
  forEachSlot(library, [&](const Slot& slot) {
    void* value = slot.value();
    const bool isInside = library.contains(value);
    const bool isLazy = isInside && slot.kind == Slot::Kind::Call && !slot.isOwn();
    if (value == nullptr || (isInside && !isLazy)) return;
    const Rule rule = ruleFor(slot.name);
    if (rule == kIgnore) return;
    state_->imports.push_back({slot, rule, value, nullptr, isLazy});
    if (slot.kind == Slot::Kind::Address) addresses.insert(slot.address);
  });
  if (hasRun) return;

  // A thunk's address must not get out, or two pointers to one function would differ.
  const std::set<void**> called = onlyCalledAmong(std::move(addresses), library);
  std::vector<Watched*> chosen;
  for (Watched& it : state_->imports) {
    const bool isCall = it.slot.kind == Slot::Kind::Call || called.count(it.slot.address) != 0;
    if (isCall && !it.isLazy) chosen.push_back(&it);
  }
  state_->addThunks(library, chosen);
}

ImportWatch::~ImportWatch() = default;

std::vector<ImportWatch::Use> ImportWatch::uses() const {
  std::vector<Use> uses;
  for (const Watched& it : state_->imports) {
    if (it.isLazy) {
      if (it.slot.value() != it.initial) uses.push_back({it.slot.name, it.slot.value(), true});
    } else if (it.cell == nullptr || __atomic_load_n(&it.cell->wasUsed, __ATOMIC_RELAXED) != 0) {
      uses.push_back({it.slot.name, it.initial, it.cell != nullptr});
    }
  }
  return uses;
}

}  // namespace platform
