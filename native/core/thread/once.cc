#include "core/thread/once.h"

#include <csetjmp>

namespace core::threading {
namespace {

constexpr gulong kScoutMicroseconds = 5000;

struct Once : Primitive {
  GOnce once;
  GBytes* clone;

  static bool is(Kind kind) { return kind == Kind::Once; }
};

// Only g_once_impl() can mark a GOnce as in progress without racing with C's callers, but it
// allows its function neither to fail nor to finish later. It holds no lock while the function
// runs, so the function jumps out and leaves the mark standing.
bool markInProgress(GOnce& once) {
  std::jmp_buf escape;
  if (setjmp(escape) != 0) return true;
  g_once_impl(
      &once, [](gpointer target) -> gpointer { std::longjmp(*static_cast<jmp_buf*>(target), 1); },
      &escape);
  return false;
}

void leave(Once& once, GOnceStatus status) {
  __atomic_store_n(&once.once.status, status, __ATOMIC_RELEASE);
  // The waiters of all GOnces share one condition, which the end of any GOnce broadcasts.
  GOnce other = G_ONCE_INIT;
  g_once_impl(
      &other, [](gpointer) -> gpointer { return nullptr; }, nullptr);
  announce(once);
  removeHold(once, Exclusive);
}

// GLib has no way to wait for a GOnce without offering to run it.
void scout(Primitive& primitive, Mode) {
  auto& once = recordOf<Once>(primitive);
  while (onceStatus(once) == G_ONCE_STATUS_PROGRESS && hasWaiters(once)) {
    g_usleep(kScoutMicroseconds);
  }
}

}  // namespace

const Behaviour kOnceBehaviour = {
    [](Primitive& primitive) -> void* { return &recordOf<Once>(primitive).once; },
    [](Primitive& primitive) { g_bytes_unref(recordOf<Once>(primitive).clone); },
    [](Primitive& primitive) { return onceStatus(primitive) == G_ONCE_STATUS_READY; }, scout,
    [](Primitive& primitive, Mode) { leave(recordOf<Once>(primitive), G_ONCE_STATUS_NOTCALLED); }};

PrimitiveRef openOnce(const Name& name) { return openPrimitive(Kind::Once, name, sizeof(Once)); }

GOnceStatus onceStatus(Primitive& primitive) {
  return __atomic_load_n(&recordOf<Once>(primitive).once.status, __ATOMIC_ACQUIRE);
}

bool enterOnce(Primitive& primitive, const Patience& patience) {
  auto& once = recordOf<Once>(primitive);
  return waitFor(once, Exclusive, patience, [&] {
    // Under the guard, so that no JavaScript thread blocks in GLib while another runs the function.
    const MutexLock lock(once.guard);
    const GOnceStatus status = onceStatus(once);
    if (status != G_ONCE_STATUS_NOTCALLED) return status == G_ONCE_STATUS_READY;
    if (markInProgress(once.once)) addHold(once, Exclusive);
    return true;
  });
}

void finishOnce(Primitive& primitive, Item result) {
  auto& once = recordOf<Once>(primitive);
  if (holdCount(once, Exclusive) == 0) throw invalidState("This thread is not running the GOnce.");
  once.clone = result.clone.release();
  once.once.retval = result.pointer;
  leave(once, G_ONCE_STATUS_READY);
}

Item onceResult(Primitive& primitive) {
  auto& once = recordOf<Once>(primitive);
  if (onceStatus(once) != G_ONCE_STATUS_READY) throw invalidState("The GOnce has no result yet.");
  Item item;
  if (once.clone != nullptr) item.clone.reset(g_bytes_ref(once.clone));
  item.pointer = once.once.retval;
  return item;
}

}  // namespace core::threading
