#include "core/thread/private.h"

#include "core/base/owned.h"
#include "core/base/shared_record.h"
#include "platform/thread.h"

namespace core::threading {
namespace {

// The process has 1,024 keys in all. GLib never frees one, and aborts when it gets no more.
constexpr guint kMaxKeys = 256;

struct KeyBudget {
  static constexpr const char* kName = "private-keys-1";
  GMutex lock;
  guint used;
};

struct Private : Primitive {
  GPrivate slot;
  std::atomic<bool> hasKey;

  static bool is(Kind kind) { return kind == Kind::Private; }
};

// Done only once a pointer is stored, or C may store one.
void takeKey(Private& record) {
  if (record.hasKey) return;
  auto& budget = sharedRecord<KeyBudget>();
  const MutexLock lock(budget.lock);
  if (record.hasKey) return;
  if (budget.used == kMaxKeys || !platform::hasSpareThreadKey()) {
    throw invalidState("No thread-local key is left for this GPrivate: a process gets at most " +
                       std::to_string(kMaxKeys) +
                       ", and GLib never frees one. Reuse one through GPrivate.named().");
  }
  g_private_get(&record.slot);
  budget.used++;
  record.hasKey = true;
}

void* address(Primitive& primitive) {
  auto& record = recordOf<Private>(primitive);
  takeKey(record);
  return &record.slot;
}

}  // namespace

const Behaviour kPrivateBehaviour = {
    address, nullptr,
    [](Primitive& primitive) { return recordOf<Private>(primitive).hasKey.load(); }, nullptr,
    nullptr};

PrimitiveRef openPrivate(const Name& name) {
  return openPrimitive(Kind::Private, name, sizeof(Private));
}

void* getPrivate(Primitive& primitive) {
  auto& record = recordOf<Private>(primitive);
  return record.hasKey ? g_private_get(&record.slot) : nullptr;
}

void setPrivate(Primitive& primitive, void* pointer) {
  auto& record = recordOf<Private>(primitive);
  if (pointer != nullptr) takeKey(record);
  if (record.hasKey) g_private_set(&record.slot, pointer);
}

}  // namespace core::threading
