// What another thread of this process is doing, as far as the system tells.
#pragma once

#include <cstdint>

namespace platform {

using ThreadId = uint64_t;

ThreadId currentThreadId();

struct ThreadActivity {
  enum class Kind {
    Computing,
    Sleeping,  // for a fixed time, which no other thread can change
    Joining,   // until the thread `joined` has ended
    Blocked,   // in any other way, or the system does not tell
  };

  Kind kind = Kind::Blocked;
  ThreadId joined = 0;
  // While it is Sleeping: stays the same during one sleep, and differs for the next.
  uint64_t sleepNumber = 0;
};

// The thread is not stopped for this, so the answer may be out of date at once.
ThreadActivity activityOf(ThreadId thread);

}  // namespace platform
