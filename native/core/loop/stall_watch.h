// A thread that waits for a JavaScript thread must find out whether that thread waits for it in
// turn. Only a join proves that. For the rest we sample what the JavaScript thread is doing, and
// allow each activity a time that fits how likely it is to be a deadlock.
#pragma once

#include <glib.h>

#include <array>
#include <chrono>
#include <optional>

#include "platform/thread_activity.h"

namespace core {

// Why the JavaScript thread does not take a task. If it joins a third thread, that thread counts.
enum class Stall {
  JoinsSender,  // a deadlock for certain
  Blocked,      // on a lock or a descriptor, or in one sleep after another: it may wait for anyone
  Computing,    // in C, which is a deadlock only if C spins
  Sleeping,     // in a single sleep, which ends by itself
  Busy,         // with anything at all, JavaScript included
};

// How long a sender bears each stall.
class Patience {
 public:
  using Time = std::chrono::milliseconds;
  static constexpr Time kForever = Time::max();

  constexpr Patience(Time joinsSender, Time blocked, Time computing, Time sleeping, Time busy)
      : times_{joinsSender, blocked, computing, sleeping, busy} {}

  Time& operator[](Stall stall) { return times_[static_cast<size_t>(stall)]; }

 private:
  std::array<Time, 5> times_;
};

// For one wait, on the sender's thread.
class StallWatch {
 public:
  struct Sample {
    guint64 nativeCall;  // the receiver's: see ThreadState
    bool isServing;      // it has taken tasks since the last sample, or is running the sender's
    Patience::Time elapsed;
  };

  StallWatch(platform::ThreadId receiver, Patience patience)
      : receiver_(receiver), left_(patience), patience_(patience) {}

  // The stall that has lasted too long, if there is one now.
  std::optional<Stall> add(const Sample& sample);

 private:
  std::optional<Stall> observe();
  bool spend(Stall stall, Patience::Time time);

  const platform::ThreadId receiver_;
  Patience left_;
  Patience patience_;
  guint64 call_ = 0;
  std::optional<uint64_t> firstSleep_;
};

}  // namespace core
