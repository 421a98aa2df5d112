#include "core/loop/queued_invocations.h"

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "core/base/owned.h"
#include "core/loop/default_context.h"
#include "core/loop/stall_watch.h"

namespace core::queued_invocations {
namespace {

using namespace std::chrono_literals;

// The columns: joins the watcher, blocked, computing, sleeping, busy.
constexpr Patience kPatience{0ms, 500ms, 20s, Patience::kForever, Patience::kForever};
constexpr Patience::Time kSample = 10ms;
// A function that another thread is running may itself wait for this thread.
constexpr Patience::Time kLongestWaitForRunner = 500ms;

struct Invocation {
  std::shared_ptr<GSource> source;
  GSourceFunc function;
  gpointer data;

  bool hasRun() const { return g_source_is_destroyed(source.get()); }
};

struct Queue {
  std::mutex mutex;
  std::vector<Invocation> invocations;
  bool isWatched = false;
  std::atomic<int> runners{0};  // threads in runHere() that have taken the context
};

Queue& queue() {
  static auto* const only = new Queue;  // the watcher may outlive the exit handlers
  return *only;
}

// False if nothing is queued any more. The watcher must then end.
bool goesOnWatching() {
  const std::lock_guard lock(queue().mutex);
  std::vector<Invocation>& all = queue().invocations;
  all.erase(std::remove_if(all.begin(), all.end(), [](auto& one) { return one.hasRun(); }),
            all.end());
  queue().isWatched = !all.empty();
  return queue().isWatched;
}

gpointer watchDriver(gpointer) {
  std::optional<StallWatch> watch;
  platform::ThreadId watched{};
  do {
    g_usleep(std::chrono::microseconds(kSample).count());
    const std::optional<default_context::Driver> driver = default_context::presentDriver();
    if (driver && (!watch || watched != driver->thread)) {
      watched = driver->thread;
      watch.emplace(watched, kPatience);
    }
    if (!driver || watch->add({driver->nativeCall, false, kSample})) runHere();
  } while (goesOnWatching());
  return nullptr;
}

std::vector<Invocation> snapshot() {
  const std::lock_guard lock(queue().mutex);
  return queue().invocations;
}

// Another runHere() ends soon, unlike a loop that owns the context.
bool acquireContext() {
  for (Patience::Time waited = 0ms; waited < kLongestWaitForRunner; waited += 1ms) {
    const bool hasRunner = queue().runners > 0;
    if (g_main_context_acquire(nullptr)) return true;
    if (!hasRunner) break;
    g_usleep(1000);
  }
  return false;
}

// An idle source, except that its ready time can hold it back.
GSource* newSource() {
  const auto dispatch = [](GSource*, GSourceFunc function, gpointer data) {
    return function(data);
  };
  static GSourceFuncs functions = {nullptr, nullptr, dispatch, nullptr, nullptr, nullptr};
  GSource* source = g_source_new(&functions, sizeof(GSource));
  g_source_set_ready_time(source, 0);
  return source;
}

}  // namespace

void add(gint priority, GSourceFunc function, gpointer data, GDestroyNotify notify) {
  const std::shared_ptr<GSource> source(newSource(), g_source_unref);
  g_source_set_priority(source.get(), priority);
  g_source_set_callback(source.get(), function, data, notify);
  g_source_attach(source.get(), nullptr);

  const std::lock_guard lock(queue().mutex);
  queue().invocations.push_back({source, function, data});
  if (queue().isWatched) return;
  // If no thread can be started, the next invocation tries again.
  const Owned<GThread, g_thread_unref> watcher(
      g_thread_try_new("invoke-watcher", watchDriver, nullptr, nullptr));
  queue().isWatched = watcher != nullptr;
}

bool runHere(const std::function<void()>& next) {
  const default_context::Visit visit;
  // Owning the context keeps every other thread from dispatching the same sources.
  if (!acquireContext()) return false;
  queue().runners++;
  const ScopeExit release([] {
    g_main_context_release(nullptr);
    queue().runners--;
  });
  for (const Invocation& invocation : snapshot()) {
    if (invocation.hasRun()) continue;
    GSource* source = invocation.source.get();
    // The function may iterate the context, which must not dispatch it a second time.
    g_source_set_ready_time(source, -1);
    if (invocation.function(invocation.data) == G_SOURCE_REMOVE) {
      g_source_destroy(source);
    } else {
      g_source_set_ready_time(source, 0);
    }
  }
  if (next) next();
  return true;
}

}  // namespace core::queued_invocations
