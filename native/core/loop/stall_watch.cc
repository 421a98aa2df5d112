#include "core/loop/stall_watch.h"

#include <utility>

namespace core {
namespace {

// Threads that join each other in a circle must not keep us here.
constexpr int kMaxJoinsFollowed = 16;

}  // namespace

std::optional<Stall> StallWatch::add(const Sample& sample) {
  if (std::exchange(call_, sample.nativeCall) != sample.nativeCall) {
    const Patience::Time busy = left_[Stall::Busy];
    left_ = patience_;
    left_[Stall::Busy] = busy;
    firstSleep_.reset();
  }
  if (const std::optional<Stall> stall = observe(); stall && spend(*stall, sample.elapsed)) {
    return stall;
  }
  if (sample.isServing) {
    left_[Stall::Busy] = patience_[Stall::Busy];
  } else if (spend(Stall::Busy, sample.elapsed)) {
    return Stall::Busy;
  }
  return std::nullopt;
}

bool StallWatch::spend(Stall stall, Patience::Time time) {
  left_[stall] -= time;
  return left_[stall].count() <= 0;
}

std::optional<Stall> StallWatch::observe() {
  using Kind = platform::ThreadActivity::Kind;
  platform::ThreadActivity activity = platform::activityOf(receiver_);
  // Outside our calls only a join is suspect: Node joins its workers when the process exits.
  if (call_ == 0 && activity.kind != Kind::Joining) return std::nullopt;

  for (int joins = 0; activity.kind == Kind::Joining && joins < kMaxJoinsFollowed; joins++) {
    if (activity.joined == platform::currentThreadId()) return Stall::JoinsSender;
    activity = platform::activityOf(activity.joined);
  }
  if (activity.kind == Kind::Computing) return Stall::Computing;
  if (activity.kind != Kind::Sleeping) return Stall::Blocked;
  if (!firstSleep_) firstSleep_ = activity.sleepNumber;
  return activity.sleepNumber == *firstSleep_ ? Stall::Sleeping : Stall::Blocked;
}

}  // namespace core
