// Runs GLib's default main context from Node's event loop. Every JavaScript thread has a driver and
// one of them drives: the main thread's if there is one, else the oldest worker's.
#pragma once

#include <glib.h>

#include <memory>

#include "core/loop/mailbox.h"
#include "core/loop/poller.h"

namespace core {

class ContextDriver {
 public:
  // Make and destroy it on the mailbox's thread, and close the mailbox first.
  explicit ContextDriver(std::shared_ptr<Mailbox> mailbox);
  ContextDriver(const ContextDriver&) = delete;
  ContextDriver& operator=(const ContextDriver&) = delete;
  ~ContextDriver();

  bool isDriving() const { return owning_; }

 private:
  void requestTurn();
  void takeTurn();
  void sleepUntilReady();
  void releaseContext();

  const std::shared_ptr<Mailbox> mailbox_;
  ThreadState& thread_ = ThreadState::current();
  Poller poller_;
  bool owning_ = false;
};

}  // namespace core
