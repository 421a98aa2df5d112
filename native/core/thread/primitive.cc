#include "core/thread/primitive.h"

#include <algorithm>
#include <array>

#include "core/base/never_freed.h"
#include "core/base/owned.h"
#include "core/base/shared_record.h"

namespace core::threading {
namespace {

// How soon a blocked thread notices that it is to end.
constexpr gint64 kSliceMicroseconds = 50'000;

struct Registry {
  static constexpr const char* kName = "primitives-1";
  GMutex lock;
  GHashTable* byKey;
  GPrivate holds;  // each thread's GHashTable from Primitive to Hold
};

struct Hold {
  guint count[2];  // by mode
};

Registry& registry() { return sharedRecord<Registry>(); }

const Behaviour& behaviourOf(const Primitive& primitive) {
  static constexpr std::array kByKind = {&kLockBehaviour,  &kLockBehaviour, &kLockBehaviour,
                                         &kCondBehaviour,  &kOnceBehaviour, &kPrivateBehaviour,
                                         &kQueueBehaviour, &kPoolBehaviour, &kThreadBehaviour};
  return *kByKind.at(static_cast<size_t>(primitive.kind));
}

std::string keyOf(Kind kind, const std::string& name) {
  return std::to_string(static_cast<int>(kind)) + ":" + name;
}

// Under the registry's lock.
Primitive* lookUp(const std::string& key) {
  GHashTable*& table = registry().byKey;
  if (table == nullptr) table = g_hash_table_new(g_str_hash, g_str_equal);
  return static_cast<Primitive*>(g_hash_table_lookup(table, key.c_str()));
}

PrimitiveRef refer(Primitive& primitive) {
  retain(primitive);
  return {&primitive, [](Primitive* last) { release(*last); }};
}

GHashTable* ownHolds() { return static_cast<GHashTable*>(g_private_get(&registry().holds)); }

Hold* findHold(const Primitive& primitive) {
  GHashTable* holds = ownHolds();
  return holds == nullptr ? nullptr : static_cast<Hold*>(g_hash_table_lookup(holds, &primitive));
}

void sendScout(Primitive& primitive, Mode mode) {
  const auto scout = behaviourOf(primitive).scout;
  if (!primitive.exposed || scout == nullptr || isBlockedByOwnThread(primitive, mode)) return;
  const MutexLock lock(primitive.guard);
  if (primitive.scouting[mode]) return;
  startHelperThread(primitive, [&primitive, mode, scout] {
    scout(primitive, mode);
    const MutexLock returned(primitive.guard);
    primitive.scouting[mode] = FALSE;
    announceLocked(primitive);
  });
  primitive.scouting[mode] = TRUE;
}

}  // namespace

PrimitiveRef openPrimitive(Kind kind, const Name& name, gsize size,
                           const std::function<void(Primitive&)>& initialize) {
  const MutexLock lock(registry().lock);
  const std::string key = name ? keyOf(kind, *name) : "";
  if (Primitive* existing = name ? lookUp(key) : nullptr) return refer(*existing);

  Owned<Primitive> primitive(static_cast<Primitive*>(g_malloc0(size)));
  primitive->kind = kind;
  if (initialize) initialize(*primitive);
  if (name) {
    primitive->key = g_strdup(key.c_str());
    g_hash_table_insert(registry().byKey, primitive->key, primitive.get());
  }
  return refer(*primitive.release());
}

PrimitiveRef findPrimitive(Kind kind, const std::string& name) {
  const MutexLock lock(registry().lock);
  Primitive* existing = lookUp(keyOf(kind, name));
  return existing == nullptr ? nullptr : refer(*existing);
}

void retain(Primitive& primitive) { primitive.references++; }

void release(Primitive& primitive) {
  // Only the last reference races with a look-up by name.
  guint count = primitive.references;
  while (count > 1) {
    if (primitive.references.compare_exchange_weak(count, count - 1)) return;
  }
  const Behaviour& behaviour = behaviourOf(primitive);
  {
    const MutexLock lock(registry().lock);
    if (--primitive.references > 0 || primitive.exposed) return;
    if (primitive.key != nullptr) {
      if (behaviour.hasState != nullptr && behaviour.hasState(primitive)) return;
      g_hash_table_remove(registry().byKey, primitive.key);
    }
  }
  if (behaviour.clear != nullptr) behaviour.clear(primitive);
  g_free(primitive.key);
  g_free(&primitive);
}

void* expose(Primitive& primitive) {
  void* address = behaviourOf(primitive).address(primitive);
  markNeverFreed(&primitive);
  // Those who wait already have sent no scout.
  if (!primitive.exposed.exchange(true)) announce(primitive);
  return address;
}

guint holdCount(const Primitive& primitive, Mode mode) {
  const Hold* hold = findHold(primitive);
  return hold == nullptr ? 0 : hold->count[mode];
}

void addHold(Primitive& primitive, Mode mode) {
  Hold* hold = findHold(primitive);
  if (hold == nullptr) {
    if (ownHolds() == nullptr) {
      g_private_set(&registry().holds, g_hash_table_new_full(nullptr, nullptr, nullptr, g_free));
    }
    hold = g_new0(Hold, 1);
    g_hash_table_insert(ownHolds(), &primitive, hold);
    retain(primitive);
  }
  hold->count[mode]++;
}

void removeHold(Primitive& primitive, Mode mode) {
  Hold& hold = *findHold(primitive);
  hold.count[mode]--;
  if (hold.count[Exclusive] > 0 || hold.count[Shared] > 0) return;
  g_hash_table_remove(ownHolds(), &primitive);
  release(primitive);
}

void abandonHolds(Primitive& primitive) {
  for (const Mode mode : {Exclusive, Shared}) {
    while (holdCount(primitive, mode) > 0) behaviourOf(primitive).letGo(primitive, mode);
  }
}

void abandonAllHolds() {
  GHashTable* holds = ownHolds();
  if (holds == nullptr) return;
  const Owned<GList, g_list_free> held(g_hash_table_get_keys(holds));
  for (const GList* link = held.get(); link != nullptr; link = link->next) {
    abandonHolds(*refer(*static_cast<Primitive*>(link->data)));
  }
  g_private_set(&registry().holds, nullptr);
  g_hash_table_unref(holds);
}

bool isBlockedByOwnThread(const Primitive& primitive, Mode mode) {
  const Hold* hold = findHold(primitive);
  if (hold == nullptr || primitive.kind == Kind::RecMutex) return false;
  return mode == Exclusive || hold->count[Exclusive] > 0;
}

void startHelperThread(Primitive& primitive, std::function<void()> body) {
  struct Errand {
    PrimitiveRef primitive;
    std::function<void()> body;
  };
  auto errand = std::make_unique<Errand>(Errand{refer(primitive), std::move(body)});
  const auto run = [](gpointer data) -> gpointer {
    std::unique_ptr<Errand>(static_cast<Errand*>(data))->body();
    return nullptr;
  };
  GThread* thread = g_thread_try_new("scout", run, errand.get(), nullptr);
  if (thread == nullptr) {
    throw invalidState(
        "Waiting for a primitive that C uses takes a thread, and the system refused another. Wait "
        "for fewer primitives at once, or raise the limit on threads.");
  }
  static_cast<void>(errand.release());
  g_thread_unref(thread);
}

void announce(Primitive& primitive) {
  const MutexLock lock(primitive.guard);
  announceLocked(primitive);
}

bool announceLocked(Primitive& primitive) {
  primitive.changes++;
  bool wasAwaited = primitive.sleepers > 0;
  if (wasAwaited) g_cond_broadcast(&primitive.changed);
  for (const GList* link = primitive.watchers.head; link != nullptr; link = link->next) {
    auto& entry = *static_cast<Watch::Entry*>(link->data);
    if (!std::exchange(entry.armed, FALSE)) continue;
    entry.wake(entry.watch);
    wasAwaited = true;
  }
  return wasAwaited;
}

bool hasWaiters(Primitive& primitive) {
  const MutexLock lock(primitive.guard);
  return primitive.sleepers > 0 || primitive.watchers.length > 0;
}

bool waitFor(Primitive& primitive, Mode mode, const Patience& patience,
             const std::function<bool()>& attempt) {
  guint64 seen = primitive.changes;
  if (attempt()) return true;
  const gint64 start = g_get_monotonic_time();
  for (;;) {
    const gint64 now = g_get_monotonic_time();
    const gint64 left = patience.microseconds - (now - start);
    if (left <= 0) return false;
    sendScout(primitive, mode);
    {
      const MutexLock lock(primitive.guard);
      if (primitive.changes == seen) {
        primitive.sleepers++;
        g_cond_wait_until(&primitive.changed, &primitive.guard,
                          now + std::min(left, kSliceMicroseconds));
        primitive.sleepers--;
      }
      seen = primitive.changes;
    }
    // In this order, so that a thread that is ending takes nothing with it.
    if (!patience.mayGoOn()) return false;
    if (attempt()) return true;
  }
}

Watch::Watch(PrimitiveRef primitive, Mode mode, std::function<void()> wake)
    : primitive_(std::move(primitive)), mode_(mode), wake_(std::move(wake)) {
  entry_.link.data = &entry_;
  entry_.wake = [](void* watch) { static_cast<Watch*>(watch)->wake_(); };
  entry_.watch = this;
  const MutexLock lock(primitive_->guard);
  g_queue_push_tail_link(&primitive_->watchers, &entry_.link);
}

Watch::~Watch() {
  const MutexLock lock(primitive_->guard);
  g_queue_unlink(&primitive_->watchers, &entry_.link);
}

void Watch::arm() {
  const MutexLock lock(primitive_->guard);
  entry_.armed = TRUE;
}

void Watch::sendScout() { threading::sendScout(*primitive_, mode_); }

bool Watch::isBlockedByOwnThread() const {
  return threading::isBlockedByOwnThread(*primitive_, mode_);
}

}  // namespace core::threading
