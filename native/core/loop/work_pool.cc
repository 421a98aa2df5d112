#include "core/loop/work_pool.h"

#include <glib.h>

#include <memory>

#include "core/loop/default_context.h"

namespace core {

void runOnPool(std::function<void()> work) {
  using Work = std::function<void()>;
  static GThreadPool* const pool = g_thread_pool_new(
      [](gpointer data, gpointer) {
        (*std::unique_ptr<Work>(static_cast<Work*>(data)))();
        default_context::forgetThisThread();
      },
      nullptr, kMaxPoolThreads, FALSE, nullptr);
  // If no further thread can be started, the work stays queued for the existing ones.
  g_thread_pool_push(pool, new Work(std::move(work)), nullptr);
}

}  // namespace core
