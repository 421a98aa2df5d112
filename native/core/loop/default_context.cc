#include "core/loop/default_context.h"

#include "core/base/owned.h"
#include "core/base/shared_record.h"
#include "core/base/thread_state.h"
#include "core/loop/poller.h"

namespace core::default_context {
namespace {

// A loop that has not iterated for this long, although we woke it, has stopped.
constexpr gint64 kForeignLoopGoneMicroseconds = 500000;
// The turn may itself be waiting for the visitor.
constexpr gint64 kLongestWaitForTurnMicroseconds = 500000;

// Also used by copies of the first release, whose drivers own the context while they sleep.
struct Drivers {
  static constexpr const char* kName = "context-drivers-1";
  GMutex lock;
  GSList* alarms;
  GSource* lookout;
  gint64 lastForeignIteration;
};

// Under the lock of Drivers.
struct Turns {
  static constexpr const char* kName = "context-turns-1";
  GSList* alarms;  // of the drivers that use this record
  ThreadState* driverState;
  platform::ThreadId driverThread;
  GThread* inTurn;
  GCond turnEnded;
  GThread* lastIterator;
  GThread* foreignIterator;
  guint visits;
  gboolean wakesOnIteration;
  gboolean wakesAfterVisits;
};

struct State {
  Drivers& drivers = sharedRecord<Drivers>();
  Turns& turns = sharedRecord<Turns>();
  const MutexLock lock{drivers.lock};

  void wakeDriver() const {
    if (drivers.alarms != nullptr) Poller::interrupt(GPOINTER_TO_INT(drivers.alarms->data));
  }
  void putFirst(gpointer alarm) const {
    wakeDriver();  // so that it makes way
    drivers.alarms = g_slist_prepend(g_slist_remove(drivers.alarms, alarm), alarm);
  }
  bool hasForeignLoop() const {
    return drivers.lastForeignIteration != 0 &&
           g_get_monotonic_time() - drivers.lastForeignIteration < kForeignLoopGoneMicroseconds;
  }
};

void forgetThread(gpointer thread) {
  const State state;
  if (state.turns.foreignIterator != thread) return;
  state.turns.foreignIterator = nullptr;
  state.drivers.lastForeignIteration = 0;
  state.wakeDriver();
}

// Set on each thread that has been the foreign loop.
GPrivate untilThreadEnds = G_PRIVATE_INIT(forgetThread);

// The `prepare` of a source that is never ready.
gboolean noteIteration(GSource*, gint* timeout) {
  GThread* const self = g_thread_self();
  const bool isInNativeCall = ThreadState::current().nativeCall.load() != 0;
  const State state;
  Turns& turns = state.turns;
  // In `while (!done) g_main_context_iteration (NULL, TRUE)`, another thread may have dispatched
  // the source that sets `done` after it was tested. So this iteration must not block.
  *timeout = std::exchange(turns.lastIterator, self) == self ? -1 : 0;
  if (turns.inTurn == self) return FALSE;

  if (std::exchange(turns.wakesOnIteration, FALSE)) state.wakeDriver();
  // An iteration inside a call from JavaScript ends with that call, so it is no loop to make way
  // for.
  if (!isInNativeCall) {
    if (!state.hasForeignLoop()) state.wakeDriver();
    state.drivers.lastForeignIteration = g_get_monotonic_time();
    turns.foreignIterator = self;
    g_private_set(&untilThreadEnds, self);
  }
  return FALSE;
}

}  // namespace

void attachLookout() {
  static GSourceFuncs functions = {noteIteration, nullptr, nullptr, nullptr, nullptr, nullptr};
  GSource* lookout = g_source_new(&functions, sizeof(GSource));
  g_source_set_name(lookout, "gobject-host lookout");
  g_source_set_priority(lookout, G_MININT);
  g_source_attach(lookout, nullptr);
  const State state;
  if (state.drivers.lookout == nullptr) state.drivers.lookout = lookout;
}

void addDriver(int alarm, bool isMainThread) {
  const State state;
  state.turns.alarms = g_slist_prepend(state.turns.alarms, GINT_TO_POINTER(alarm));
  if (isMainThread) return state.putFirst(GINT_TO_POINTER(alarm));
  state.drivers.alarms = g_slist_append(state.drivers.alarms, GINT_TO_POINTER(alarm));
}

void removeDriver(int alarm) {
  const ThreadState* threadState = &ThreadState::current();
  const State state;
  state.turns.alarms = g_slist_remove(state.turns.alarms, GINT_TO_POINTER(alarm));
  state.drivers.alarms = g_slist_remove(state.drivers.alarms, GINT_TO_POINTER(alarm));
  if (state.turns.driverState == threadState) state.turns.driverState = nullptr;
  state.wakeDriver();
}

namespace {

Admission reserveTurn(int alarm, bool isMainThread) {
  static thread_local const platform::ThreadId thread = platform::currentThreadId();
  ThreadState& threadState = ThreadState::current();
  const State state;
  Turns& turns = state.turns;
  // A driver of the first release would keep everyone else out of the context.
  if (isMainThread && g_slist_find(turns.alarms, state.drivers.alarms->data) == nullptr) {
    state.putFirst(GINT_TO_POINTER(alarm));
  }
  if (state.drivers.alarms->data != GINT_TO_POINTER(alarm)) return Admission::WaitForWake;

  turns.driverState = &threadState;
  turns.driverThread = thread;
  turns.wakesOnIteration = FALSE;
  turns.wakesAfterVisits = turns.visits > 0;
  if (turns.wakesAfterVisits) return Admission::WaitForWake;
  // At a depth, Node itself runs inside a source, as it does in Electron.
  if (g_main_depth() > 0 || state.hasForeignLoop()) return Admission::ForeignLoop;
  if (turns.inTurn != nullptr) return Admission::Owned;  // by the driver that was first until now
  turns.inTurn = g_thread_self();
  return Admission::Granted;
}

void vacateTurn(const State& state) {
  state.turns.inTurn = nullptr;
  g_cond_broadcast(&state.turns.turnEnded);
}

}  // namespace

Admission beginTurn(int alarm, bool isMainThread) {
  const Admission admission = reserveTurn(alarm, isMainThread);
  // Not under the lock: in a second copy of the addon, this call leads to the first copy's hook.
  if (admission != Admission::Granted || g_main_context_acquire(nullptr)) return admission;
  vacateTurn(State());
  return Admission::Owned;
}

void endTurn(bool willSleep) {
  const State state;
  state.turns.wakesOnIteration = willSleep;
  g_main_context_release(nullptr);
  vacateTurn(state);
}

bool isInTurn() { return State().turns.inTurn == g_thread_self(); }

std::optional<Driver> presentDriver() {
  const State state;
  const Turns& turns = state.turns;
  if (turns.driverState == nullptr) return std::nullopt;
  return Driver{turns.driverThread, turns.inTurn ? 0 : turns.driverState->nativeCall.load()};
}

void forgetThisThread() { forgetThread(g_thread_self()); }

Visit::Visit() {
  const State state;
  Turns& turns = state.turns;
  turns.visits++;
  const gint64 end = g_get_monotonic_time() + kLongestWaitForTurnMicroseconds;
  while (turns.inTurn != nullptr && turns.inTurn != g_thread_self() &&
         g_cond_wait_until(&turns.turnEnded, &state.drivers.lock, end)) {
  }
}

Visit::~Visit() {
  const State state;
  if (--state.turns.visits == 0 && std::exchange(state.turns.wakesAfterVisits, FALSE)) {
    state.wakeDriver();
  }
}

}  // namespace core::default_context
