// What a thread is doing, as other threads and other copies of the addon need to know it.
#pragma once

#include <glib.h>

#include <atomic>
#include <vector>

#include "core/base/failure.h"

namespace core {

struct Fault;

// The layout is shared between copies of the addon: see shared_record.h.
struct ThreadState {
  // The number of the native call in progress; 0 while JavaScript runs or the thread idles.
  std::atomic<guint64> nativeCall;
  guint64 lastCall;
  // The native call during which another thread last queued a signal emission for this one.
  std::atomic<guint64> queuedDuringCall;
  std::atomic<Fault*> faults;
  // Set while this thread drives the default main context and its poll is asleep.
  gboolean mustWakeMainContext;

  static ThreadState& current();

  // For code that C has called, and that therefore cannot throw: makes the native call in progress
  // on this thread throw `failure` when it returns. Any thread may call this.
  void reportFault(const Failure& failure);
  // Removes the faults reported during call number `since` or later, oldest first.
  std::vector<Failure> takeFaults(guint64 since = 0);
};

}  // namespace core
