// Runs GLib's default main context from Node's event loop. Every JavaScript thread has a driver,
// and default_context.h says which of them may take a turn, and when.
#pragma once

#include <glib.h>

#include <memory>

#include "core/loop/mailbox.h"
#include "core/loop/poller.h"
#include "platform/exit_handler.h"
#include "platform/thread.h"

namespace core {

class ContextDriver {
 public:
  // Make and destroy it on the mailbox's thread, and close the mailbox first.
  explicit ContextDriver(std::shared_ptr<Mailbox> mailbox);
  ContextDriver(const ContextDriver&) = delete;
  ContextDriver& operator=(const ContextDriver&) = delete;
  ~ContextDriver();

  bool isDriving() const { return isDriving_; }

 private:
  void requestTurn();
  void tryTurn();
  void takeTurn();
  bool takesPause(bool hasDispatched);

  const std::shared_ptr<Mailbox> mailbox_;
  ThreadState& thread_ = ThreadState::current();
  const bool isMainThread_ = platform::isMainThread();
  const bool hearsOfNewSources_;
  const platform::ExitHandler onExit_;
  Poller poller_;
  bool isDriving_ = false;
  int retryMilliseconds_ = 0;
  gint64 lastTurn_ = 0;
  int idleTurns_ = 0;  // in a row, that dispatched nothing
  bool isPausing_ = false;
};

}  // namespace core
