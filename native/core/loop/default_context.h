// Who may iterate GLib's default context. Our drivers own it only during a turn, which never
// blocks, and any other code that wants the context goes first.
#pragma once

#include <glib.h>

#include <optional>

#include "platform/thread_activity.h"

namespace core::default_context {

inline bool isDefault(GMainContext* context) {
  return context == nullptr || context == g_main_context_default();
}

// Makes every iteration of the context tell us of itself. Call it once in the life of the process.
void attachLookout();

// A driver is named by the alarm of its poller. The first in line drives: the main thread's, or
// else the oldest. A driver is woken when it should try a turn again.
void addDriver(int alarm, bool isMainThread);
void removeDriver(int alarm);

enum class Admission {
  Granted,      // this thread owns the context until endTurn()
  WaitForWake,  // another driver is first, or there is a Visit
  ForeignLoop,  // another loop has iterated a moment ago
  Owned,        // by another thread, and GLib will not say when that ends
};
Admission beginTurn(int alarm, bool isMainThread);
// With `willSleep`, the driver is woken by any iteration, since that may use up GLib's own wake-up.
void endTurn(bool willSleep);
bool isInTurn();

struct Driver {
  platform::ThreadId thread;
  guint64 nativeCall;  // see ThreadState; a turn does not count
};
// The one that is first in line, once it has tried a turn.
std::optional<Driver> presentDriver();

// If this thread was the foreign loop, it is no longer, and the driver need not wait to find out.
void forgetThisThread();

// Other code is about to take the context. It waits a little for a turn on another thread to end,
// and no turn begins while it exists.
class Visit {
 public:
  Visit();
  Visit(const Visit&) = delete;
  Visit& operator=(const Visit&) = delete;
  ~Visit();
};

}  // namespace core::default_context
