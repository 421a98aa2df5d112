#include "core/check/started_threads.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <set>
#include <thread>

#include "core/base/owned.h"
#include "platform/imports.h"
#include "platform/thread.h"

namespace core {
namespace {

constexpr std::chrono::milliseconds kGrace{150};

struct Started {
  GThreadFunc function;
  gpointer data;
  std::thread::id id{};  // none until the thread runs
  bool isNoted = false;
};

struct Threads {
  std::mutex mutex;
  std::condition_variable hasEnded;
  std::list<Started> running;
  std::set<GThreadFunc> reported;
};

Threads& threads() {
  static auto* const instance = new Threads;
  return *instance;
}

void forget(const Started* started) {
  const std::lock_guard lock(threads().mutex);
  threads().running.remove_if([&](const Started& it) { return &it == started; });
  threads().hasEnded.notify_all();
}

gpointer run(gpointer data) {
  auto* started = static_cast<Started*>(data);
  const platform::AtThreadEnd end([&] { forget(started); });
  {
    const std::lock_guard lock(threads().mutex);
    started->id = std::this_thread::get_id();
  }
  return started->function(started->data);
}

Started* remember(GThreadFunc function, gpointer data) {
  const std::lock_guard lock(threads().mutex);
  return &threads().running.emplace_back(Started{function, data});
}

GThread* onNew(const char* name, GThreadFunc function, gpointer data) {
  if (function == nullptr) return g_thread_new(name, function, data);
  return g_thread_new(name, run, remember(function, data));
}

GThread* onTryNew(const char* name, GThreadFunc function, gpointer data, GError** error) {
  if (function == nullptr) return g_thread_try_new(name, function, data, error);
  Started* started = remember(function, data);
  GThread* thread = g_thread_try_new(name, run, started, error);
  if (thread == nullptr) forget(started);
  return thread;
}

}  // namespace

void watchStartedThreads() {
  platform::redirectExports({
      {"g_thread_new", reinterpret_cast<void*>(&g_thread_new), reinterpret_cast<void*>(&onNew)},
      {"g_thread_try_new", reinterpret_cast<void*>(&g_thread_try_new),
       reinterpret_cast<void*>(&onTryNew)},
  });
}

void noteThreadsWithData(gpointer data) {
  Threads& all = threads();
  const std::lock_guard lock(all.mutex);
  for (Started& it : all.running) {
    if (it.data != data || it.id == std::this_thread::get_id()) continue;
    it.isNoted = all.reported.count(it.function) == 0;
  }
}

std::vector<GThreadFunc> takeNotedThreads() {
  Threads& all = threads();
  std::unique_lock lock(all.mutex);
  all.hasEnded.wait_for(lock, kGrace, [&] {
    return std::none_of(all.running.begin(), all.running.end(),
                        [](const Started& it) { return it.isNoted; });
  });
  std::vector<GThreadFunc> functions;
  for (Started& it : all.running) {
    if (!std::exchange(it.isNoted, false)) continue;
    if (all.reported.insert(it.function).second) functions.push_back(it.function);
  }
  return functions;
}

}  // namespace core
