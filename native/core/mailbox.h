// The one way from any thread to a JavaScript thread. Letters arrive in the order of posting.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "core/thread_state.h"

namespace core {

class Mailbox {
 public:
  using Letter = std::function<void()>;

  // A sender of notices waits while this many letters have not been collected.
  static constexpr size_t kCapacity = 8192;
  // How long the receiver may sit in one native call before we assume that it waits for the sender.
  static constexpr std::chrono::milliseconds kStallLimit{500};

  // Made on the receiving thread. `ring`, on any thread, must lead to one later call of deliver().
  explicit Mailbox(std::function<void()> ring);

  bool isOwnThread() const {
    return owner_.load(std::memory_order_relaxed) == std::this_thread::get_id();
  }

  // Never waits. A closed mailbox drops the letter.
  void post(Letter letter);
  // As post(), but waits for room, unless the receiver has stalled.
  void notify(Letter letter);
  // Waits until the letter has run. Gives up, with false, if the mailbox closes or the receiver has
  // stalled; the stalled call then throws an error that names `subject`. The letter must own its
  // data, since it may still be running by then.
  bool ask(Letter letter, const std::string& subject);

  // Passes letters to `run` for a few milliseconds, and rings again if some are left.
  void deliver(const std::function<void(const Letter&)>& run);
  // Drops all letters, now and later, and releases every waiting sender.
  void close();
  // After this no thread is the own thread, not even a later one that gets the same id.
  void disown() { owner_ = std::thread::id(); }

 private:
  using Lock = std::unique_lock<std::mutex>;

  void enqueue(Letter& letter);
  void ringOnce();
  // False if the mailbox closed or the receiver stalled first.
  bool waitUntil(Lock& lock, const std::function<bool()>& isReady);

  const std::function<void()> ring_;
  std::atomic<std::thread::id> owner_{std::this_thread::get_id()};
  ThreadState& receiver_ = ThreadState::current();  // valid until close()

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Letter> inbox_;
  bool rung_ = false;
  bool closed_ = false;
  guint64 stalledCall_ = 0;
  guint64 blamedCall_ = 0;

  std::deque<Letter> collected_;  // the receiver's alone
};

}  // namespace core
