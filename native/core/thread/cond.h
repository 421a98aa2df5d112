// GCond.
#pragma once

#include "core/thread/primitive.h"

namespace core::threading {

PrimitiveRef openCond(const Name& name);
void signalCond(Primitive& primitive);
void broadcastCond(Primitive& primitive);

// A place among the waiters. Take it before unlocking the mutex, and no signal is missed. A signal
// that it got but that nobody saw goes on to the next waiter.
class CondTicket {
 public:
  // `blocks` says that the thread will do nothing else until it is woken.
  CondTicket(PrimitiveRef cond, bool blocks);
  CondTicket(const CondTicket&) = delete;
  CondTicket& operator=(const CondTicket&) = delete;
  ~CondTicket();

  bool awaitSignal(const Patience& patience);

  // The part that other copies of the addon see.
  struct Entry {
    GList link;
    std::atomic<bool> woken;
  };

 private:
  const PrimitiveRef cond_;
  const bool blocks_;
  bool seen_ = false;
  Entry entry_{};
};

}  // namespace core::threading
