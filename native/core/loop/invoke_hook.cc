#include "core/loop/invoke_hook.h"

#include <atomic>

#include "core/base/thread_state.h"
#include "core/loop/default_context.h"
#include "core/loop/queued_invocations.h"
#include "core/loop/stall_watch.h"
#include "core/loop/work_pool.h"

namespace core {
namespace {

using namespace std::chrono_literals;

// The columns: joins the caller, blocked, computing, sleeping, busy.
constexpr Patience kPatience{0ms, 100ms, 100ms, 100ms, 200ms};
constexpr Patience::Time kSample = 1ms;

// Waits while the driver's thread is in native calls, until it is clear what they are doing.
bool mustRunHere() {
  static std::atomic<guint64> stalledCall{0};
  std::optional<StallWatch> watch;
  while (true) {
    const std::optional<default_context::Driver> driver = default_context::presentDriver();
    if (!driver || driver->thread == platform::currentThreadId()) return true;
    if (driver->nativeCall == 0) return false;
    if (driver->nativeCall == stalledCall) return true;

    if (!watch) watch.emplace(driver->thread, kPatience);
    if (const std::optional<Stall> stall = watch->add({driver->nativeCall, false, kSample})) {
      const bool mayWaitForUs = stall == Stall::JoinsSender || stall == Stall::Blocked;
      if (mayWaitForUs) stalledCall = driver->nativeCall;
      return mayWaitForUs;
    }
    g_usleep(std::chrono::microseconds(kSample).count());
  }
}

}  // namespace

void invokeOnDriver(GMainContext* context, gint priority, GSourceFunc function, gpointer data,
                    GDestroyNotify notify) {
  if (function == nullptr || !default_context::isDefault(context) ||
      g_main_context_is_owner(context)) {
    return g_main_context_invoke_full(context, priority, function, data, notify);
  }
  // A call that JavaScript makes, with .async() or without, stands for a C program's main thread.
  const bool isCallFromJs = isPoolThread() || ThreadState::current().nativeCall != 0;
  const auto invoke = [&] {
    g_main_context_invoke_full(context, priority, function, data, notify);
  };
  if (isCallFromJs) {
    const default_context::Visit visit;
    return invoke();
  }
  // This thread's earlier functions go first.
  if (mustRunHere() && queued_invocations::runHere(invoke)) return;
  queued_invocations::add(priority, function, data, notify);
}

}  // namespace core
