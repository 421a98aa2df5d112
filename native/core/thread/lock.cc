#include "core/thread/lock.h"

#include "core/base/owned.h"

namespace core::threading {
namespace {

// How long a scout keeps the lock for a JavaScript thread that has yet to come for it.
constexpr gint64 kReservationMicroseconds = 1000;

// glibc passes a write lock straight to the readers that wait for it, so between a scout and the
// next try there may never be a gap. After this many such losses the scout keeps the lock, and
// stands in for the JavaScript thread until that unlocks.
constexpr guint kLossesBeforeStandIn = 3;

struct Lock : Primitive {
  union {
    GMutex mutex;
    GRecMutex recMutex;
    GRWLock rwLock;
  };
  std::atomic<guint> reservations;
  std::atomic<guint> endedReservations;
  gboolean claimed;
  GCond claimant;
  gboolean writerIsReserved;
  std::atomic<guint> losses;
  std::atomic<bool> scoutStandsIn;

  static bool is(Kind kind) { return kind <= Kind::RWLock; }

  // Whether any of the first `made` reservations still lasts.
  bool isReserved(guint made) const { return static_cast<gint>(made - endedReservations) > 0; }

  bool tryLock(Mode mode) {
    if (kind == Kind::Mutex) return g_mutex_trylock(&mutex);
    if (kind == Kind::RecMutex) return g_rec_mutex_trylock(&recMutex);
    return mode == Shared ? g_rw_lock_reader_trylock(&rwLock) : g_rw_lock_writer_trylock(&rwLock);
  }

  void lock(Mode mode) {
    if (kind == Kind::Mutex) return g_mutex_lock(&mutex);
    if (kind == Kind::RecMutex) return g_rec_mutex_lock(&recMutex);
    return mode == Shared ? g_rw_lock_reader_lock(&rwLock) : g_rw_lock_writer_lock(&rwLock);
  }

  void unlock(Mode mode) {
    if (kind == Kind::Mutex) return g_mutex_unlock(&mutex);
    if (kind == Kind::RecMutex) return g_rec_mutex_unlock(&recMutex);
    return mode == Shared ? g_rw_lock_reader_unlock(&rwLock) : g_rw_lock_writer_unlock(&rwLock);
  }
};

// A C thread that unlocks and at once locks again would never lose to mere tries. The scout queues
// for the lock as C would, and keeps it until the JavaScript thread is running and ready to try.
// Not for longer: that thread may be inside a C function that needs the lock.
void scout(Primitive& primitive, Mode mode) {
  auto& lock = recordOf<Lock>(primitive);
  lock.lock(mode);
  lock.reservations++;
  {
    const MutexLock guard(lock.guard);
    const bool isWriter = lock.kind == Kind::RWLock && mode == Exclusive;
    if (isWriter) lock.writerIsReserved = TRUE;
    if (announceLocked(lock) && !lock.claimed) {
      g_cond_wait_until(&lock.claimant, &lock.guard,
                        g_get_monotonic_time() + kReservationMicroseconds);
    }
    lock.claimed = FALSE;
    if (isWriter) lock.writerIsReserved = FALSE;
    while (isWriter && lock.scoutStandsIn) g_cond_wait(&lock.claimant, &lock.guard);
  }
  lock.unlock(mode);
  lock.endedReservations++;
}

// Under the guard. A stand-in is no reservation, which others would spin on.
bool appointStandIn(Lock& lock) {
  if (!lock.writerIsReserved || lock.losses++ < kLossesBeforeStandIn) return false;
  lock.writerIsReserved = FALSE;
  lock.scoutStandsIn = true;
  lock.endedReservations++;
  return true;
}

void dismissStandIn(Lock& lock) {
  guint made = 0;
  {
    const MutexLock guard(lock.guard);
    made = ++lock.reservations;
    lock.scoutStandsIn = false;
    g_cond_broadcast(&lock.claimant);
  }
  while (lock.isReserved(made)) g_thread_yield();
}

bool tryPastScouts(Lock& lock, Mode mode) {
  const guint ended = lock.endedReservations;
  if (lock.tryLock(mode)) return true;
  const guint made = lock.reservations;
  if (made == ended) return false;
  {
    const MutexLock guard(lock.guard);
    lock.claimed = TRUE;
    g_cond_broadcast(&lock.claimant);
    if (mode == Exclusive && appointStandIn(lock)) return true;
  }
  while (lock.isReserved(made)) {
    if (lock.tryLock(mode)) return true;
    g_thread_yield();
  }
  return lock.tryLock(mode);
}

void clear(Primitive& primitive) {
  auto& lock = recordOf<Lock>(primitive);
  if (lock.kind == Kind::RecMutex) g_rec_mutex_clear(&lock.recMutex);
  if (lock.kind == Kind::RWLock) g_rw_lock_clear(&lock.rwLock);
}

}  // namespace

const Behaviour kLockBehaviour = {
    [](Primitive& primitive) -> void* { return &recordOf<Lock>(primitive).mutex; }, clear, nullptr,
    scout, [](Primitive& primitive, Mode mode) { releaseLock(primitive, mode); }};

PrimitiveRef openLock(Kind kind, const Name& name) {
  return openPrimitive(kind, name, sizeof(Lock), [](Primitive& primitive) {
    auto& lock = recordOf<Lock>(primitive);
    if (lock.kind == Kind::RecMutex) g_rec_mutex_init(&lock.recMutex);
    if (lock.kind == Kind::RWLock) g_rw_lock_init(&lock.rwLock);
  });
}

bool takeLock(Primitive& primitive, Mode mode, const Patience& patience) {
  auto& lock = recordOf<Lock>(primitive);
  if (!waitFor(lock, mode, patience, [&] { return tryPastScouts(lock, mode); })) return false;
  if (mode == Exclusive) lock.losses.store(0, std::memory_order_relaxed);
  // A hold that should have stood in the way is one that C has undone. This takes its place.
  const bool isOnRecord = isBlockedByOwnThread(lock, mode) && holdCount(lock, mode) > 0;
  if (!isOnRecord) addHold(lock, mode);
  return true;
}

bool releaseLock(Primitive& primitive, Mode mode) {
  auto& lock = recordOf<Lock>(primitive);
  if (holdCount(lock, mode) == 0) return false;
  // C may have unlocked it for us, and GLib aborts on a second unlock.
  const bool wasFree = lock.exposed && lock.kind != Kind::RecMutex && lock.tryLock(Exclusive);
  if (lock.scoutStandsIn) {
    dismissStandIn(lock);
  } else {
    lock.unlock(wasFree ? Exclusive : mode);
  }
  announce(lock);
  removeHold(lock, mode);
  return !wasFree;
}

}  // namespace core::threading
