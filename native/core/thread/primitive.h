// What all thread primitives have in common: a name, a lifetime, and a way to wait.
//
// GLib's blocking calls can be neither interrupted nor timed out, and a lock belongs to the thread
// that took it. So a JavaScript thread only ever tries, and between tries waits to be told of a
// change. Changes made through us are announced. For those that C makes behind our back, a helper
// thread (a "scout") does the blocking call, gives back what it took, and announces its return.
//
// The records are shared between copies of the addon: see shared_record.h.
#pragma once

#include <glib.h>

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/base/failure.h"

namespace core::threading {

enum class Kind : guint8 {
  Mutex = 0,
  RecMutex = 1,
  RWLock = 2,
  Cond = 3,
  Once = 4,
  Private = 5,
  Queue = 6,
  Pool = 7,
  Thread = 8
};

// Only a GRWLock is ever held, or waited for, as Shared.
enum Mode : guint8 { Exclusive, Shared };

struct Primitive {
  Kind kind;
  gchar* key;  // in the table of names, or null
  std::atomic<guint> references;
  // C has had the address. It may use it at any later time, so the record is never freed.
  std::atomic<bool> exposed;

  GMutex guard;  // of all below, and of what the kinds add
  GCond changed;
  std::atomic<guint64> changes;
  guint sleepers;
  GQueue watchers;
  gboolean scouting[2];  // by mode
};

using PrimitiveRef = std::shared_ptr<Primitive>;
using Name = std::optional<std::string>;

// What differs between the kinds. Any but `address` may be null.
struct Behaviour {
  // GLib's struct, ready for C to use.
  void* (*address)(Primitive&);
  // Frees what the record owns.
  void (*clear)(Primitive&);
  // Whether a named one that nobody refers to differs from a new one.
  bool (*hasState)(Primitive&);
  // Blocks until another try is worth while.
  void (*scout)(Primitive&, Mode);
  // Undoes one hold of this thread.
  void (*letGo)(Primitive&, Mode);
};

extern const Behaviour kLockBehaviour, kCondBehaviour, kOnceBehaviour, kPrivateBehaviour,
    kQueueBehaviour, kPoolBehaviour, kThreadBehaviour;

// The primitive of that kind and name. If there is none, or no name, `initialize` gets a
// zero-filled record of `size` bytes. It may throw, but not open or drop a primitive.
PrimitiveRef openPrimitive(Kind kind, const Name& name, gsize size,
                           const std::function<void(Primitive&)>& initialize = nullptr);
// Null if there is none.
PrimitiveRef findPrimitive(Kind kind, const std::string& name);

void retain(Primitive& primitive);
void release(Primitive& primitive);

template <class Record>
Record& recordOf(Primitive& primitive) {
  if (!Record::is(primitive.kind)) throw invalidValue("Expected another kind of thread primitive.");
  return static_cast<Record&>(primitive);
}

// The address to give to C.
void* expose(Primitive& primitive);

// How often this thread holds a lock, or a GOnce that it runs. A hold keeps the record alive.
guint holdCount(const Primitive& primitive, Mode mode);
void addHold(Primitive& primitive, Mode mode);
// The caller has a reference of its own, and holdCount() is not 0.
void removeHold(Primitive& primitive, Mode mode);
// Undoes all of this thread's holds on one primitive, or on every one.
void abandonHolds(Primitive& primitive);
void abandonAllHolds();

// Runs `body` on a new thread that keeps the record alive.
void startHelperThread(Primitive& primitive, std::function<void()> body);

void announce(Primitive& primitive);
// As announce(), under the guard. Tells whether anyone was waiting.
bool announceLocked(Primitive& primitive);
bool hasWaiters(Primitive& primitive);

struct Patience {
  gint64 microseconds;  // 0 tries once, G_MAXINT64 has no limit
  std::function<bool()> mayGoOn;
};

// Blocks until `attempt` succeeds (true) or the patience ends (false).
bool waitFor(Primitive& primitive, Mode mode, const Patience& patience,
             const std::function<bool()>& attempt);

// The way to wait without blocking: arm(), try, and if that failed, sendScout().
class Watch {
 public:
  // `wake` is called once for each arm(), on any thread and under the guard.
  Watch(PrimitiveRef primitive, Mode mode, std::function<void()> wake);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  void arm();
  void sendScout();
  // Whether what is waited for cannot happen before this thread lets go of something.
  bool isBlockedByOwnThread() const;

  // The part that other copies of the addon see.
  struct Entry {
    GList link;
    gboolean armed;
    void (*wake)(void* watch);
    void* watch;
  };

 private:
  const PrimitiveRef primitive_;
  const Mode mode_;
  const std::function<void()> wake_;
  Entry entry_{};
};

// Whether this thread's own holds keep it from getting `primitive` in that mode.
bool isBlockedByOwnThread(const Primitive& primitive, Mode mode);

}  // namespace core::threading
