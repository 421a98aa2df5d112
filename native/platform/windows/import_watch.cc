// Each watched slot gets a stub that sets a flag and jumps on. A DLL that takes the address of a
// `dllimport` function sees the stub's, as one without `dllimport` sees that of its own thunk.
#include <array>
#include <atomic>
#include <cstring>
#include <map>
#include <mutex>

#include "platform/imports.h"
#include "platform/windows/patch.h"

namespace platform {
namespace {

constexpr size_t kPageSize = 4096;
constexpr size_t kStubSize = 32;

struct Record {
  void* target;
  std::atomic<bool> isUsed;
};

class Assembler {
 public:
  explicit Assembler(char* code) : next_(code) {}

  void emit(std::initializer_list<unsigned char> bytes) {
    for (const unsigned char byte : bytes) *next_++ = static_cast<char>(byte);
  }
  // An operand counts from the end of its instruction, which has `more` bytes after the operand.
  void emitDistanceTo(const void* address, size_t more) {
    const auto distance =
        static_cast<int32_t>(static_cast<const char*>(address) - (next_ + sizeof(int32_t) + more));
    std::memcpy(next_, &distance, sizeof distance);
    next_ += sizeof distance;
  }

 private:
  char* next_;
};

void writeStub(char* code, const Record& record, ImportWatch::Rule rule) {
  Assembler stub(code);
  if (rule != ImportWatch::kAnyUse) {
    // The first four arguments are in rcx, rdx, r8 and r9.
    constexpr std::array<unsigned char, 4> kRegisters = {0xf9, 0xfa, 0xf8, 0xf9};
    const unsigned char prefix = rule < 2 ? 0x48 : 0x49;
    static_assert(ImportWatch::kLowestAddress == 0x1000);
    stub.emit(
        {prefix, 0x81, kRegisters.at(rule), 0x00, 0x10, 0x00, 0x00});  // cmp $0x1000, register
    stub.emit({0x72, 0x07});  // jb over the next instruction
  }
  stub.emit({0xc6, 0x05});  // movb $1, isUsed(%rip)
  stub.emitDistanceTo(&record.isUsed, 1);
  stub.emit({0x01});
  stub.emit({0xff, 0x25});  // jmp *target(%rip)
  stub.emitDistanceTo(&record.target, 0);
}

using Calls = std::vector<std::pair<void*, ImportWatch::Rule>>;  // each one's target, and its rule

struct Stubs {
  char* code;
  Record* records;
};

Stubs makeStubs(const Calls& calls) {
  const size_t codeSize = (calls.size() * kStubSize + kPageSize - 1) / kPageSize * kPageSize;
  auto* code = static_cast<char*>(VirtualAlloc(nullptr, codeSize + calls.size() * sizeof(Record),
                                               MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE));
  if (code == nullptr) throwSystemError();
  auto* records = reinterpret_cast<Record*>(code + codeSize);
  for (size_t index = 0; index < calls.size(); index++) {
    const auto& [target, rule] = calls[index];
    writeStub(code + index * kStubSize, *new (records + index) Record{target, false}, rule);
  }
  DWORD before = 0;
  if (!VirtualProtect(code, codeSize, PAGE_EXECUTE_READ, &before)) throwSystemError();
  FlushInstructionCache(GetCurrentProcess(), code, codeSize);
  return {code, records};
}

// A DLL may have given a stub's address to a container that outlives it. So stubs are never freed,
// but serve the next DLL that makes the same calls: mostly that same DLL, when it is loaded again.
class SpareStubs {
 public:
  static SpareStubs& get() {
    static auto* const all = new SpareStubs;
    return *all;
  }

  Stubs take(const Calls& calls) {
    const std::lock_guard lock(mutex_);
    const auto spare = byCalls_.extract(calls);
    if (!spare) return makeStubs(calls);
    const Stubs stubs = spare.mapped();
    for (size_t index = 0; index < calls.size(); index++) stubs.records[index].isUsed = false;
    return stubs;
  }

  void put(Calls calls, Stubs stubs) {
    const std::lock_guard lock(mutex_);
    byCalls_.emplace(std::move(calls), stubs);
  }

 private:
  std::mutex mutex_;
  std::multimap<Calls, Stubs> byCalls_;
};

}  // namespace

struct ImportWatch::State {
  struct Watched {
    const char* name;
    const void* target;
    const Record* record;  // null if its use has to be assumed
  };

  Calls calls;
  Stubs stubs{};
  std::vector<Watched> imports;
};

ImportWatch::ImportWatch(const MappedLibrary& library,
                         const std::function<Rule(std::string_view)>& ruleFor, bool hasRun)
    : state_(std::make_unique<State>()) {
  const auto targetOf = [](const ImportSlot& it) { return it.isDelayed ? nullptr : *it.slot; };
  std::vector<ImportSlot> watched;
  for (const ImportSlot& import : importSlotsOf(reinterpret_cast<HMODULE>(library.base))) {
    const Rule rule = ruleFor(import.name);
    if (rule == kIgnore) continue;
    if (hasRun || !isExecutable(*import.slot)) {
      state_->imports.push_back({import.name, targetOf(import), nullptr});
    } else {
      watched.push_back(import);
      // The first call of a delayed import overwrites its slot, so that call has to count.
      state_->calls.emplace_back(*import.slot, import.isDelayed ? kAnyUse : rule);
    }
  }
  if (watched.empty()) return;

  const Stubs stubs = state_->stubs = SpareStubs::get().take(state_->calls);
  for (size_t index = 0; index < watched.size(); index++) {
    const ImportSlot& import = watched[index];
    state_->imports.push_back({import.name, targetOf(import), stubs.records + index});
    writeSlot(import.slot, stubs.code + index * kStubSize);
  }
}

ImportWatch::~ImportWatch() {
  if (!state_->calls.empty()) SpareStubs::get().put(std::move(state_->calls), state_->stubs);
}

std::vector<ImportWatch::Use> ImportWatch::uses() const {
  std::vector<Use> uses;
  for (const auto& [name, target, record] : state_->imports) {
    if (record == nullptr || record->isUsed) uses.push_back({name, target, record != nullptr});
  }
  return uses;
}

}  // namespace platform
