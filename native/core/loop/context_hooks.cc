#include "core/loop/context_hooks.h"

#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>
#include <set>

#include "core/base/owned.h"
#include "core/loop/default_context.h"
#include "core/loop/invoke_hook.h"
#include "platform/imports.h"

namespace core {
namespace {

using default_context::isDefault;
using default_context::Visit;

// A synchronous wrapper starts an operation, whose callback quits a loop, and then runs that loop.
// If a turn of ours dispatches the callback in between, GLib forgets the quit, and the loop never
// ends. So we keep such a quit for the run that follows.
class EarlyQuits {
 public:
  static EarlyQuits& only() {
    static auto* const quits = new EarlyQuits;
    return *quits;
  }

  void noteQuit(GMainLoop* loop) {
    const bool isInTurn = default_context::isInTurn();
    const std::lock_guard lock(mutex_);
    if (!isInTurn && entering_.count(loop) == 0) return;
    if (quits_.size() == kCapacity) quits_.pop_front();
    quits_.push_back({OwnedLoop(g_main_loop_ref(loop)), g_thread_self()});
  }

  void run(GMainLoop* loop) {
    std::unique_lock lock(mutex_);
    const auto entering = entering_.insert(loop);
    lock.unlock();
    const Visit visit;
    lock.lock();
    entering_.erase(entering);
    const bool hasQuit = take(loop);
    lock.unlock();
    if (hasQuit) return;

    g_main_loop_run(loop);
    lock.lock();
    take(loop);  // it came in time
  }

 private:
  using OwnedLoop = Owned<GMainLoop, g_main_loop_unref>;
  struct Quit {
    OwnedLoop loop;
    GThread* thread;
  };

  // A loop may be quit and never run.
  static constexpr size_t kCapacity = 1024;

  // This thread's own quit cannot have raced with this run, so it stays as void as GLib has it.
  bool take(GMainLoop* loop) {
    const auto isOfLoop = [&](const Quit& quit) { return quit.loop.get() == loop; };
    const bool found = std::any_of(quits_.begin(), quits_.end(), [&](const Quit& quit) {
      return isOfLoop(quit) && quit.thread != g_thread_self();
    });
    quits_.erase(std::remove_if(quits_.begin(), quits_.end(), isOfLoop), quits_.end());
    return found;
  }

  std::mutex mutex_;
  std::multiset<GMainLoop*> entering_;  // their threads are waiting for a turn to end
  std::deque<Quit> quits_;
};

bool isOfDefaultContext(GMainLoop* loop) {
  return loop != nullptr && isDefault(g_main_loop_get_context(loop));
}

void runLoop(GMainLoop* loop) {
  if (!isOfDefaultContext(loop)) return g_main_loop_run(loop);
  EarlyQuits::only().run(loop);
}

void quitLoop(GMainLoop* loop) {
  if (!isOfDefaultContext(loop)) return g_main_loop_quit(loop);
  // The thread that runs it may free it as soon as it has heard of the quit.
  const Owned<GMainLoop, g_main_loop_unref> held(g_main_loop_ref(loop));
  EarlyQuits::only().noteQuit(loop);
  g_main_loop_quit(loop);
}

// These two fail if another thread owns the context, even for a moment.
gboolean acquire(GMainContext* context) {
  std::optional<Visit> visit;
  if (isDefault(context)) visit.emplace();
  return g_main_context_acquire(context);
}

void pushThreadDefault(GMainContext* context) {
  std::optional<Visit> visit;
  if (isDefault(context)) visit.emplace();
  g_main_context_push_thread_default(context);
}

void invoke(GMainContext* context, GSourceFunc function, gpointer data) {
  invokeOnDriver(context, G_PRIORITY_DEFAULT, function, data, nullptr);
}

template <class Function>
platform::Redirection redirection(const char* name, Function* hook) {
  return {name, platform::glibSymbol(name), reinterpret_cast<void*>(hook)};
}

}  // namespace

void installContextHooks() {
  platform::redirectExports({
      redirection("g_main_loop_run", runLoop),
      redirection("g_main_loop_quit", quitLoop),
      redirection("g_main_context_acquire", acquire),
      redirection("g_main_context_push_thread_default", pushThreadDefault),
      redirection("g_main_context_invoke", invoke),
      redirection("g_main_context_invoke_full", invokeOnDriver),
  });
}

}  // namespace core
