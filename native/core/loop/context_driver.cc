#include "core/loop/context_driver.h"

#include <algorithm>
#include <system_error>
#include <utility>

#include "core/base/shared_record.h"
#include "core/loop/attach_wakeup.h"
#include "core/loop/context_hooks.h"
#include "core/loop/default_context.h"
#include "platform/process_signals.h"

namespace core {
namespace {

// While other code has the context, we check this often that it still does.
constexpr int kWatchMilliseconds = 200;
// How often we look for new sources if GLib cannot be made to tell of them.
constexpr int kSearchMilliseconds = 20;
// See takesPause().
constexpr int kPauseMilliseconds = 1;
constexpr int kIdleTurnsBeforePause = 8;
constexpr gint64 kQuietMicroseconds = 5000;

struct LoopSetUp {
  static constexpr const char* kName = "loop-set-up-1";
  gsize isDone;
  gboolean wakesOnAttach;
};

const LoopSetUp& setUpProcess() {
  auto& setUp = sharedRecord<LoopSetUp>();
  if (g_once_init_enter(&setUp.isDone)) {
    setUp.wakesOnAttach = wakeOnEveryAttach(g_main_context_default());
    default_context::attachLookout();
    try {
      platform::shareProcessSignals();
      installContextHooks();
    } catch (const std::system_error& error) {
      // Most programs need neither, so this must not keep the package from loading.
      g_message("Cannot guard GLib's main loop and signals: %s", error.what());
    }
    g_once_init_leave(&setUp.isDone, 1);
  }
  return setUp;
}

// If a source has called exit(), an exit handler may join a thread that waits for the context.
void abandonTurn() {
  if (!default_context::isInTurn()) return;
  default_context::endTurn(false);
  // Each iteration that will now never return has acquired it too.
  while (g_main_context_is_owner(nullptr)) g_main_context_release(nullptr);
}

}  // namespace

ContextDriver::ContextDriver(std::shared_ptr<Mailbox> mailbox)
    : mailbox_(std::move(mailbox)),
      hearsOfNewSources_(setUpProcess().wakesOnAttach),
      onExit_(abandonTurn),
      poller_([this] { requestTurn(); }) {
  default_context::addDriver(poller_.alarm(), isMainThread_);
  requestTurn();
}

ContextDriver::~ContextDriver() { default_context::removeDriver(poller_.alarm()); }

void ContextDriver::requestTurn() {
  mailbox_->post([this] { tryTurn(); });
}

// Every path either arms the poller or requests the next turn, and never both.
void ContextDriver::tryTurn() {
  using default_context::Admission;
  const Admission admission = default_context::beginTurn(poller_.alarm(), isMainThread_);
  isDriving_ = admission == Admission::Granted;
  retryMilliseconds_ =
      admission == Admission::Owned ? std::clamp(2 * retryMilliseconds_, 1, kWatchMilliseconds) : 0;
  switch (admission) {
    case Admission::Granted:
      return takeTurn();
    case Admission::WaitForWake:
      return poller_.arm({}, -1);
    case Admission::ForeignLoop:
      g_main_context_wakeup(nullptr);  // if it still runs, it iterates, and the lookout sees that
      return poller_.arm({}, kWatchMilliseconds);
    case Admission::Owned:
      return poller_.arm({}, retryMilliseconds_);
  }
}

// The first native call after a turn causes another turn, which costs two thread switches. If many
// turns in quick succession find nothing to do, one turn after a short pause serves all calls of
// that pause. A source that is attached, or whose descriptor is ready, still ends a pause at once.
bool ContextDriver::takesPause(bool hasDispatched) {
  const gint64 now = g_get_monotonic_time();
  const bool wasQuiet = now - std::exchange(lastTurn_, now) > kQuietMicroseconds;
  idleTurns_ = hasDispatched || wasQuiet ? 0 : std::min(idleTurns_ + 1, kIdleTurnsBeforePause);
  // Never twice in a row, so that the turns end when the calls do.
  isPausing_ = idleTurns_ == kIdleTurnsBeforePause && !isPausing_;
  return isPausing_;
}

void ContextDriver::takeTurn() {
  GMainContext* context = g_main_context_default();
  // A whole iteration, with a poll of its own: the poller's findings would be stale if other code
  // has iterated the context in the meantime.
  const bool isPause = takesPause(g_main_context_iteration(context, FALSE) != FALSE);

  gint priority = 0;
  if (g_main_context_prepare(context, &priority)) {
    default_context::endTurn(false);
    return requestTurn();
  }
  std::vector<GPollFD> descriptors;
  gint timeout = -1;
  for (size_t needed = 8; needed > descriptors.size();) {
    descriptors.resize(needed);
    needed = g_main_context_query(context, priority, &timeout, descriptors.data(),
                                  static_cast<gint>(descriptors.size()));
    if (needed < descriptors.size()) descriptors.resize(needed);
  }
  default_context::endTurn(true);

  if (!hearsOfNewSources_ && (timeout < 0 || timeout > kSearchMilliseconds)) {
    timeout = kSearchMilliseconds;
  }
  if (isPause && timeout != 0) timeout = kPauseMilliseconds;
  thread_.mustWakeMainContext = isPause ? FALSE : TRUE;
  poller_.arm(std::move(descriptors), timeout);
}

}  // namespace core
