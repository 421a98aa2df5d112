#include "core/thread/queue.h"

#include <algorithm>

namespace core::threading {
namespace {

// How long a scout may outstay the last waiter.
constexpr guint64 kScoutMicroseconds = 250'000;

struct Queue : Primitive {
  GAsyncQueue* queue;
  // Owns the items that are serialised values, and tells them from C's pointers.
  GHashTable* clones;
  gboolean scoutWaits;  // under the queue's own lock

  static bool is(Kind kind) { return kind == Kind::Queue; }
};

// The item is back in its place before the queue's lock is free, so nobody can miss it.
void scout(Primitive& primitive, Mode) {
  auto& queue = recordOf<Queue>(primitive);
  gpointer item = nullptr;
  do {
    g_async_queue_lock(queue.queue);
    queue.scoutWaits = TRUE;
    item = g_async_queue_timeout_pop_unlocked(queue.queue, kScoutMicroseconds);
    queue.scoutWaits = FALSE;
    if (item != nullptr) g_async_queue_push_front_unlocked(queue.queue, item);
    g_async_queue_unlock(queue.queue);
  } while (item == nullptr && hasWaiters(queue));
}

void clear(Primitive& primitive) {
  auto& queue = recordOf<Queue>(primitive);
  g_async_queue_unref(queue.queue);
  g_hash_table_unref(queue.clones);
}

}  // namespace

const Behaviour kQueueBehaviour = {
    [](Primitive& primitive) -> void* { return recordOf<Queue>(primitive).queue; }, clear,
    [](Primitive& primitive) { return queueLength(primitive) > 0; }, scout, nullptr};

PrimitiveRef openQueue(const Name& name) {
  return openPrimitive(Kind::Queue, name, sizeof(Queue), [](Primitive& primitive) {
    auto& queue = recordOf<Queue>(primitive);
    queue.queue = g_async_queue_new();
    queue.clones = g_hash_table_new_full(
        nullptr, nullptr, [](gpointer clone) { g_bytes_unref(static_cast<GBytes*>(clone)); },
        nullptr);
  });
}

void pushItem(Primitive& primitive, Item item, bool toFront) {
  auto& queue = recordOf<Queue>(primitive);
  gpointer data = item.clone ? item.clone.get() : item.pointer;
  if (data == nullptr) throw invalidValue("A GAsyncQueue cannot hold a NULL pointer.");
  if (item.clone) {
    const MutexLock lock(queue.guard);
    g_hash_table_add(queue.clones, item.clone.release());
  }
  (toFront ? g_async_queue_push_front : g_async_queue_push)(queue.queue, data);
  announce(queue);
}

std::optional<Item> popItem(Primitive& primitive, const Patience& patience) {
  auto& queue = recordOf<Queue>(primitive);
  gpointer data = nullptr;
  const auto attempt = [&] {
    data = g_async_queue_try_pop(queue.queue);
    return data != nullptr;
  };
  if (!waitFor(queue, Exclusive, patience, attempt)) return std::nullopt;

  Item item;
  const MutexLock lock(queue.guard);
  if (g_hash_table_steal(queue.clones, data)) {
    item.clone.reset(static_cast<GBytes*>(data));
  } else {
    item.pointer = data;
  }
  return item;
}

// GLib takes off one for each waiting thread.
guint queueLength(Primitive& primitive) {
  auto& queue = recordOf<Queue>(primitive);
  g_async_queue_lock(queue.queue);
  const gint length = g_async_queue_length_unlocked(queue.queue) + (queue.scoutWaits ? 1 : 0);
  g_async_queue_unlock(queue.queue);
  return std::max(length, 0);
}

}  // namespace core::threading
