#include "core/loop/context_driver.h"

#include "core/base/owned.h"
#include "core/base/shared_record.h"
#include "platform/thread.h"

namespace core {
namespace {

// While another loop has the context, we check this often that it still does...
constexpr int kWatchMilliseconds = 200;
// ...and take over when it has not iterated for this long, although we woke it.
constexpr gint64 kForeignLoopGoneMicroseconds = 500000;

struct Drivers {
  static constexpr const char* kName = "context-drivers-1";
  GMutex lock;
  GSList* alarms;  // of their pollers; the first one drives
  GSource* lookout;
  gint64 lastForeignIteration;
};

void wakeFirstDriver(Drivers& drivers) {
  if (drivers.alarms != nullptr) Poller::interrupt(GPOINTER_TO_INT(drivers.alarms->data));
}

bool hasForeignLoop(const Drivers& drivers) {
  return drivers.lastForeignIteration != 0 &&
         g_get_monotonic_time() - drivers.lastForeignIteration < kForeignLoopGoneMicroseconds;
}

// A source that is never ready. An iteration outside any native call of ours is another loop's.
gboolean noteIteration(GSource*, gint* timeout) {
  *timeout = -1;
  if (ThreadState::current().nativeCall.load(std::memory_order_relaxed) == 0) {
    auto& drivers = sharedRecord<Drivers>();
    const MutexLock lock(drivers.lock);
    if (!hasForeignLoop(drivers)) wakeFirstDriver(drivers);
    drivers.lastForeignIteration = g_get_monotonic_time();
  }
  return FALSE;
}

GSource* attachLookout() {
  static GSourceFuncs functions = {noteIteration, nullptr, nullptr, nullptr, nullptr, nullptr};
  GSource* lookout = g_source_new(&functions, sizeof(GSource));
  g_source_set_name(lookout, "gobject-host lookout");
  g_source_set_priority(lookout, G_MININT);
  g_source_attach(lookout, nullptr);
  return lookout;
}

}  // namespace

ContextDriver::ContextDriver(std::shared_ptr<Mailbox> mailbox)
    : mailbox_(std::move(mailbox)), poller_([this] { requestTurn(); }) {
  auto& drivers = sharedRecord<Drivers>();
  const MutexLock lock(drivers.lock);
  if (drivers.lookout == nullptr) drivers.lookout = attachLookout();
  const bool isMainThread = platform::isMainThread();
  if (isMainThread) wakeFirstDriver(drivers);  // so that it makes way
  drivers.alarms =
      g_slist_insert(drivers.alarms, GINT_TO_POINTER(poller_.alarm()), isMainThread ? 0 : -1);
  requestTurn();
}

ContextDriver::~ContextDriver() {
  releaseContext();
  auto& drivers = sharedRecord<Drivers>();
  const MutexLock lock(drivers.lock);
  drivers.alarms = g_slist_remove(drivers.alarms, GINT_TO_POINTER(poller_.alarm()));
  wakeFirstDriver(drivers);
}

void ContextDriver::requestTurn() {
  mailbox_->post([this] { takeTurn(); });
}

void ContextDriver::releaseContext() {
  if (std::exchange(owning_, false)) g_main_context_release(nullptr);
}

// We own the context even while asleep, since only then does a source from another thread wake it.
void ContextDriver::takeTurn() {
  const bool wasDriving = owning_;
  // Letting go for a moment also wakes any thread that waits to iterate the context itself.
  releaseContext();

  bool isFirst = false;
  bool isTaken = g_main_depth() > 0;  // Node itself runs inside a source, as it does in Electron
  {
    auto& drivers = sharedRecord<Drivers>();
    const MutexLock lock(drivers.lock);
    isFirst = GPOINTER_TO_INT(drivers.alarms->data) == poller_.alarm();
    isTaken = isTaken || hasForeignLoop(drivers);
    if (wasDriving && !isFirst) wakeFirstDriver(drivers);
  }
  if (!isFirst) return poller_.arm({}, -1);

  owning_ = !isTaken && g_main_context_acquire(nullptr);
  if (!owning_) {
    g_main_context_wakeup(nullptr);
    return poller_.arm({}, kWatchMilliseconds);
  }
  // A whole iteration, with a poll of its own: the poller's findings would be stale if a plugin
  // has iterated the context in the meantime.
  g_main_context_iteration(nullptr, FALSE);
  sleepUntilReady();
}

void ContextDriver::sleepUntilReady() {
  GMainContext* context = g_main_context_default();
  gint priority = 0;
  if (g_main_context_prepare(context, &priority)) return requestTurn();

  std::vector<GPollFD> descriptors;
  gint timeout = -1;
  for (size_t needed = 8; needed > descriptors.size();) {
    descriptors.resize(needed);
    needed = g_main_context_query(context, priority, &timeout, descriptors.data(),
                                  static_cast<gint>(descriptors.size()));
    if (needed < descriptors.size()) descriptors.resize(needed);
  }
  thread_.mustWakeMainContext = TRUE;
  poller_.arm(std::move(descriptors), timeout);
}

}  // namespace core
