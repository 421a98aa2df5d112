#include "core/loop/mailbox.h"

#include <utility>

#include "core/base/owned.h"

namespace core {
namespace {

constexpr std::chrono::milliseconds kStallSample{20};
constexpr gint64 kDeliveryMicroseconds = 4000;

}  // namespace

Mailbox::Mailbox(std::function<void()> wake) : wake_(std::move(wake)) {}

void Mailbox::wakeOnce() {
  if (!closed_ && !std::exchange(isWakePending_, true)) wake_();
}

// By reference, so that a dropped task dies outside the lock: it may finalise an object.
void Mailbox::enqueue(Task& task) {
  if (closed_) return;
  inbox_.push_back(std::move(task));
  wakeOnce();
}

void Mailbox::post(Task task) {
  const Lock lock(mutex_);
  enqueue(task);
}

void Mailbox::notify(Task task) {
  Lock lock(mutex_);
  if (inbox_.size() >= kCapacity) waitUntil(lock, [this] { return inbox_.size() < kCapacity; });
  if (closed_) return;
  if (const guint64 call = receiver_.nativeCall.load(std::memory_order_relaxed)) {
    receiver_.queuedDuringCall.store(call, std::memory_order_relaxed);
  }
  enqueue(task);
}

bool Mailbox::ask(Task task, const std::string& subject) {
  enum class Stage { Waiting, Answered, Abandoned };
  const auto stage = std::make_shared<std::atomic<Stage>>(Stage::Waiting);
  post([this, stage, task = std::move(task)] {
    if (*stage == Stage::Abandoned) return;
    const ScopeExit answer([&] {
      const Lock lock(mutex_);
      *stage = Stage::Answered;
      changed_.notify_all();
    });
    task();
  });

  Lock lock(mutex_);
  if (waitUntil(lock, [&] { return *stage == Stage::Answered; })) return true;
  *stage = Stage::Abandoned;
  if (!closed_ && std::exchange(blamedCall_, stalledCall_) != stalledCall_) {
    receiver_.reportFault(invalidState(
        "Another thread needed JavaScript's answer to " + subject +
        " while JavaScript was inside a native call, so after " +
        std::to_string(kStallLimit.count()) +
        " ms it got the default value. Make the call with .async(), which leaves JavaScript free "
        "to answer."));
  }
  return false;
}

// Nothing tells us what a C function waits for, so we sample. Time in JavaScript does not count:
// a slow handler is no deadlock.
bool Mailbox::waitUntil(Lock& lock, const std::function<bool()>& isReady) {
  guint64 suspect = 0;
  std::chrono::milliseconds spent{0};
  while (!isReady()) {
    if (closed_) return false;
    const guint64 call = receiver_.nativeCall.load(std::memory_order_relaxed);
    if (call != 0) {
      if (std::exchange(suspect, call) != call) spent = {};
      if (spent >= kStallLimit) stalledCall_ = call;
      if (stalledCall_ == call) return false;
    }
    if (changed_.wait_for(lock, kStallSample) == std::cv_status::timeout && call != 0) {
      spent += kStallSample;
    }
  }
  return true;
}

void Mailbox::deliver(const std::function<void(const Task&)>& run) {
  {
    const Lock lock(mutex_);
    isWakePending_ = false;
    if (collected_.empty()) {
      collected_.swap(inbox_);
      changed_.notify_all();
    }
  }
  const gint64 deadline = g_get_monotonic_time() + kDeliveryMicroseconds;
  while (!collected_.empty() && g_get_monotonic_time() < deadline) {
    const Task task = std::move(collected_.front());
    collected_.pop_front();
    run(task);
  }
  const Lock lock(mutex_);
  if (!collected_.empty() || !inbox_.empty()) wakeOnce();
}

void Mailbox::close() {
  std::deque<Task> dropped;
  {
    const Lock lock(mutex_);
    closed_ = true;
    dropped.swap(inbox_);
    changed_.notify_all();
  }
  std::exchange(collected_, {});
}

}  // namespace core
