#include "core/thread/cond.h"

#include "core/base/owned.h"

namespace core::threading {
namespace {

// A signal leaves no trace, so a scout that is sent after a failed try comes too late. Instead a
// listener waits on the GCond from before the first ticket is given out until the last is gone.
enum class Listener : guint8 { Absent, Starting, Listening, Leaving };

struct Cond : Primitive {
  GCond cond;
  GQueue tickets[2];  // by whether they block
  Listener listener;
  GCond listenerChanged;
  gboolean needsListener;

  static bool is(Kind kind) { return kind == Kind::Cond; }
  bool hasTickets() const { return tickets[0].length > 0 || tickets[1].length > 0; }
};

// The functions from here to the end of the namespace run under the guard.

// A blocked thread goes first, since it keeps its own promises from acting on a signal.
bool wakeOne(Cond& cond) {
  GList* link = g_queue_pop_head_link(&cond.tickets[cond.tickets[1].length > 0 ? 1 : 0]);
  if (link != nullptr) static_cast<CondTicket::Entry*>(link->data)->woken = true;
  return link != nullptr;
}

void wakeAll(Cond& cond) {
  while (wakeOne(cond)) {
  }
  announceLocked(cond);
}

// The broadcast also hands on to C's waiters any signal that the listener has just taken.
void dismissIdleListener(Cond& cond) {
  if (cond.listener != Listener::Listening || cond.hasTickets()) return;
  cond.listener = Listener::Leaving;
  g_cond_broadcast(&cond.cond);
}

void signalLocked(Cond& cond) {
  if (!wakeOne(cond)) return g_cond_signal(&cond.cond);
  announceLocked(cond);
  dismissIdleListener(cond);
}

void setListener(Cond& cond, Listener state) {
  cond.listener = state;
  g_cond_broadcast(&cond.listenerChanged);
}

// Gives up the guard only to wait for the listener's thread, which blocks on nothing else.
void summonListener(Cond& cond) {
  while (cond.listener != Listener::Listening) {
    if (cond.listener == Listener::Absent) {
      startHelperThread(cond, [&cond] {
        const MutexLock lock(cond.guard);
        setListener(cond, Listener::Listening);
        g_cond_wait(&cond.cond, &cond.guard);
        wakeAll(cond);  // nothing tells a broadcast from a signal
        setListener(cond, Listener::Absent);
      });
      cond.listener = Listener::Starting;
    }
    g_cond_wait(&cond.listenerChanged, &cond.guard);
  }
}

}  // namespace

const Behaviour kCondBehaviour = {[](Primitive& primitive) -> void* {
                                    auto& cond = recordOf<Cond>(primitive);
                                    const MutexLock lock(cond.guard);
                                    cond.needsListener = TRUE;
                                    if (cond.hasTickets()) summonListener(cond);
                                    dismissIdleListener(cond);
                                    return &cond.cond;
                                  },
                                  nullptr, nullptr, nullptr, nullptr};

PrimitiveRef openCond(const Name& name) { return openPrimitive(Kind::Cond, name, sizeof(Cond)); }

void signalCond(Primitive& primitive) {
  auto& cond = recordOf<Cond>(primitive);
  const MutexLock lock(cond.guard);
  signalLocked(cond);
}

void broadcastCond(Primitive& primitive) {
  auto& cond = recordOf<Cond>(primitive);
  const MutexLock lock(cond.guard);
  wakeAll(cond);
  if (cond.listener == Listener::Listening) cond.listener = Listener::Leaving;
  g_cond_broadcast(&cond.cond);
}

CondTicket::CondTicket(PrimitiveRef primitive, bool blocks)
    : cond_(std::move(primitive)), blocks_(blocks) {
  auto& cond = recordOf<Cond>(*cond_);
  const MutexLock lock(cond.guard);
  if (cond.needsListener) summonListener(cond);
  entry_.link.data = &entry_;
  g_queue_push_tail_link(&cond.tickets[blocks_], &entry_.link);
}

CondTicket::~CondTicket() {
  auto& cond = static_cast<Cond&>(*cond_);
  const MutexLock lock(cond.guard);
  if (!entry_.woken) {
    g_queue_unlink(&cond.tickets[blocks_], &entry_.link);
    dismissIdleListener(cond);
  } else if (!seen_) {
    signalLocked(cond);
  }
}

bool CondTicket::awaitSignal(const Patience& patience) {
  seen_ = waitFor(*cond_, Exclusive, patience, [this] { return entry_.woken.load(); });
  return seen_;
}

}  // namespace core::threading
