// The one way from any thread to a JavaScript thread. Tasks arrive in the order of posting.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "core/base/thread_state.h"
#include "core/loop/stall_watch.h"

namespace core {

class Mailbox {
 public:
  using Task = std::function<void()>;

  // notify() waits while this many tasks have not been collected.
  static constexpr size_t kCapacity = 8192;

  // Made on the receiving thread. `wake`, on any thread, must lead to one later call of deliver().
  explicit Mailbox(std::function<void()> wake);

  bool isOwnThread() const {
    return owner_.load(std::memory_order_relaxed) == std::this_thread::get_id();
  }

  // Never waits. A closed mailbox drops the task.
  void post(Task task);
  // As post(), but waits for room, unless the receiver has stalled.
  void notify(Task task);
  // Waits until the task has run. If the receiver has stalled, it returns with the task still
  // queued, as notify() does.
  void notifyAndWait(Task task);
  // Waits until the task has run. Gives up, with false, if the mailbox closes or the receiver has
  // stalled; the stalled call then throws an error that names `subject`. The task must own its
  // data, since it may still be running by then.
  bool ask(Task task, const std::string& subject);

  // Passes tasks to `run` for a few milliseconds, and wakes again if some are left.
  void deliver(const std::function<void(const Task&)>& run);
  // Refuses new tasks and releases every waiting sender. Safe when JavaScript is already gone.
  void refuseSenders();
  // Drops all tasks, now and later, and releases every waiting sender.
  void close();
  // After this no thread is the own thread, not even a later one that gets the same id.
  void disown() { owner_ = std::thread::id(); }

 private:
  using Lock = std::unique_lock<std::mutex>;

  enum class Stage { Queued, Running, Done, Withdrawn };
  using Progress = std::shared_ptr<std::atomic<Stage>>;

  // One reason for which senders wait.
  struct Purpose {
    // The last time that a sender gave up. Others need not find out the same again.
    struct Verdict {
      Stall stall;
      guint64 call;
      guint64 delivery;
      platform::ThreadId sender;
    };
    Patience patience;
    std::optional<Verdict> verdict;
  };

  void enqueue(Task& task);
  void keepReceiverAlive();
  void wakeOnce();
  Task tracked(Task task, const Progress& progress);
  // Without `progress`, it waits for room. False if the mailbox closed or the receiver stalled.
  bool wait(Lock& lock, Purpose& purpose, const Progress& progress);
  bool stillStands(const Purpose::Verdict& verdict) const;

  const std::function<void()> wake_;
  std::atomic<std::thread::id> owner_{std::this_thread::get_id()};
  ThreadState& receiver_ = ThreadState::current();  // valid until close()
  const platform::ThreadId receiverId_ = platform::currentThreadId();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Task> inbox_;
  bool isWakePending_ = false;
  bool closed_ = false;
  guint64 deliveries_ = 0;
  Purpose room_;
  Purpose handling_;
  Purpose answer_;
  guint64 blamedCall_ = 0;

  std::deque<Task> collected_;  // the receiver's alone
};

}  // namespace core
