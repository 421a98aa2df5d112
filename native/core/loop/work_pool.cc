#include "core/loop/work_pool.h"

#include <glib.h>

#include <memory>

#include "core/loop/default_context.h"

namespace core {
namespace {

thread_local bool isWorking = false;

}  // namespace

bool isPoolThread() { return isWorking; }

void runOnPool(std::function<void()> work) {
  using Work = std::function<void()>;
  static GThreadPool* const pool = g_thread_pool_new(
      [](gpointer data, gpointer) {
        isWorking = true;
        (*std::unique_ptr<Work>(static_cast<Work*>(data)))();
        isWorking = false;  // GLib lends its idle threads to every pool
        default_context::forgetThisThread();
      },
      nullptr, kMaxPoolThreads, FALSE, nullptr);
  // If no further thread can be started, the work stays queued for the existing ones.
  g_thread_pool_push(pool, new Work(std::move(work)), nullptr);
}

}  // namespace core
