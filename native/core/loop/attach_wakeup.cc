// GLib 2.72 has a flag for this, but only for new contexts, and the default one cannot be replaced.
// So this file alone reaches into the private struct, after testing the layout on a spare context.
#include "core/loop/attach_wakeup.h"

#include "core/base/owned.h"
#include "platform/linker.h"

namespace core {
namespace {

// The start of gmain.c's `struct _GMainContext`.
struct ContextHead {
  GMutex mutex;
  GCond cond;
  GThread* owner;
  guint ownerCount;
  guint flags;  // padding before 2.72
  GSList* waiters;
  gint referenceCount;
  GHashTable* sources;  // by id
};

constexpr guint kOwnerlessPolling = 1;  // G_MAIN_CONTEXT_FLAGS_OWNERLESS_POLLING

using OwnedContext = Owned<GMainContext, g_main_context_unref>;

ContextHead& headOf(GMainContext* context) { return *reinterpret_cast<ContextHead*>(context); }

bool isLayoutAsExpected(GMainContext* spare, guint flags) {
  g_main_context_acquire(spare);
  const ContextHead& head = headOf(spare);
  const bool matches = head.owner == g_thread_self() && head.ownerCount == 1 &&
                       head.flags == flags && head.referenceCount == 1;
  g_main_context_release(spare);
  return matches;
}

// Before 2.72, g_source_attach() calls nothing that we could replace but the hash function of the
// table of sources. Waking takes no lock, so that function may do it.
void wakeFromHashFunction(GMainContext* context) {
  static GMainContext* const woken = context;
  const GHashFunc hash = [](gconstpointer id) {
    g_main_context_wakeup(woken);
    return g_direct_hash(id);
  };
  const GHFunc copy = [](gpointer id, gpointer source, gpointer table) {
    g_hash_table_insert(static_cast<GHashTable*>(table), id, source);
  };
  GHashTable* table = g_hash_table_new(hash, nullptr);
  g_hash_table_foreach(headOf(context).sources, copy, table);
  g_hash_table_unref(std::exchange(headOf(context).sources, table));
}

}  // namespace

bool wakeOnEveryAttach(GMainContext* context) {
  const auto newWithFlags = reinterpret_cast<GMainContext* (*)(guint)>(
      platform::glibSymbol("g_main_context_new_with_flags"));
  const bool hasFlags = newWithFlags != nullptr;
  const OwnedContext spare(hasFlags ? newWithFlags(kOwnerlessPolling) : g_main_context_new());
  if (!isLayoutAsExpected(spare.get(), hasFlags ? kOwnerlessPolling : 0)) return false;

  const MutexLock lock(headOf(context).mutex);
  if (hasFlags) {
    headOf(context).flags |= kOwnerlessPolling;
  } else {
    wakeFromHashFunction(context);
  }
  return true;
}

}  // namespace core
