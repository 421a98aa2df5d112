#include "core/loop/mailbox.h"

#include <algorithm>
#include <utility>

#include "core/base/owned.h"

namespace core {
namespace {

using namespace std::chrono_literals;
constexpr Patience::Time kForever = Patience::kForever;

// The columns: joins the sender, blocked, computing, sleeping, busy. docs/main-loop.md has them
// too. Giving up costs only memory.
constexpr Patience kPatienceForRoom{500ms, 500ms, 500ms, 500ms, kForever};
// Giving up only delays the task. JavaScript may be polling for the sender, so even that counts.
constexpr Patience kPatienceForHandling{0ms, 500ms, 20s, kForever, 3s};
// Giving up is an error.
constexpr Patience kPatienceForAnswer{500ms, 3s, 20s, kForever, kForever};

constexpr Patience::Time kFirstSample = 1ms;
constexpr Patience::Time kLongestSample = 20ms;
constexpr gint64 kDeliveryMicroseconds = 4000;

}  // namespace

Mailbox::Mailbox(std::function<void()> wake)
    : wake_(std::move(wake)),
      room_{kPatienceForRoom, {}},
      handling_{kPatienceForHandling, {}},
      answer_{kPatienceForAnswer, {}} {}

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

// See Frame::returnSlowly().
void Mailbox::keepReceiverAlive() {
  if (closed_) return;
  if (const guint64 call = receiver_.nativeCall.load(std::memory_order_relaxed)) {
    receiver_.queuedDuringCall.store(call, std::memory_order_relaxed);
  }
}

void Mailbox::notify(Task task) {
  Lock lock(mutex_);
  if (inbox_.size() >= kCapacity) wait(lock, room_, nullptr);
  keepReceiverAlive();
  enqueue(task);
}

Mailbox::Task Mailbox::tracked(Task task, const Progress& progress) {
  return [this, progress, task = std::move(task)] {
    Stage queued = Stage::Queued;
    if (!progress->compare_exchange_strong(queued, Stage::Running)) return;
    const ScopeExit finish([&] {
      const Lock lock(mutex_);
      *progress = Stage::Done;
      changed_.notify_all();
    });
    task();
  };
}

void Mailbox::notifyAndWait(Task task) {
  const auto progress = std::make_shared<std::atomic<Stage>>(Stage::Queued);
  notify(tracked(std::move(task), progress));

  Lock lock(mutex_);
  Patience::Time& forBlocked = handling_.patience[Stall::Blocked];
  if (wait(lock, handling_, progress)) {
    handling_.patience = kPatienceForHandling;
    return;
  }
  keepReceiverAlive();
  // A program whose every call waits for the sender must not pay the whole time for each call.
  forBlocked = std::max(forBlocked / 2, 2 * kFirstSample);
}

bool Mailbox::ask(Task task, const std::string& subject) {
  const auto progress = std::make_shared<std::atomic<Stage>>(Stage::Queued);
  post(tracked(std::move(task), progress));

  Lock lock(mutex_);
  if (wait(lock, answer_, progress)) return true;
  *progress = Stage::Withdrawn;
  if (closed_) return false;
  // Outside a call the receiver is exiting, and there is nobody to tell.
  const Purpose::Verdict& verdict = *answer_.verdict;
  if (verdict.call != 0 && std::exchange(blamedCall_, verdict.call) != verdict.call) {
    receiver_.reportFault(invalidState(
        "Another thread needed JavaScript's answer to " + subject +
        " while JavaScript was inside a native call, so after " +
        std::to_string(answer_.patience[verdict.stall].count()) +
        " ms it got the default value. Make the call with .async(), which leaves JavaScript free "
        "to answer."));
  }
  return false;
}

bool Mailbox::stillStands(const Purpose::Verdict& verdict) const {
  if (verdict.delivery != deliveries_) return false;
  if (verdict.stall == Stall::Busy) return true;
  return verdict.call == receiver_.nativeCall.load(std::memory_order_relaxed) &&
         (verdict.stall != Stall::JoinsSender || verdict.sender == platform::currentThreadId());
}

bool Mailbox::wait(Lock& lock, Purpose& purpose, const Progress& progress) {
  const auto isReady = [&] {
    return progress ? *progress == Stage::Done : inbox_.size() < kCapacity;
  };
  if (closed_) return isReady();
  Patience patience = purpose.patience;
  // A call that joins one thread after another has waited long enough for the first.
  if (purpose.verdict && purpose.verdict->call == receiver_.nativeCall) {
    patience[Stall::JoinsSender] = 0ms;
  }
  StallWatch watch(receiverId_, patience);

  for (Patience::Time pause = kFirstSample;; pause = std::min(2 * pause, kLongestSample)) {
    if (purpose.verdict && stillStands(*purpose.verdict)) return isReady();
    const guint64 delivery = deliveries_;
    if (changed_.wait_for(lock, pause, [&] { return closed_ || isReady(); })) return isReady();

    const guint64 call = receiver_.nativeCall.load(std::memory_order_relaxed);
    const bool isServing = delivery != deliveries_ || (progress && *progress == Stage::Running);
    lock.unlock();
    const std::optional<Stall> stall = watch.add({call, isServing, pause});
    lock.lock();
    if (closed_ || isReady()) return isReady();
    if (stall) {
      purpose.verdict = {*stall, call, deliveries_, platform::currentThreadId()};
      return false;
    }
  }
}

void Mailbox::deliver(const std::function<void(const Task&)>& run) {
  {
    const Lock lock(mutex_);
    isWakePending_ = false;
    deliveries_++;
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

void Mailbox::refuseSenders() {
  const Lock lock(mutex_);
  closed_ = true;
  changed_.notify_all();
}

void Mailbox::close() {
  refuseSenders();
  std::deque<Task> dropped;
  {
    const Lock lock(mutex_);
    dropped.swap(inbox_);
  }
  std::exchange(collected_, {});
}

}  // namespace core
