/* Preloaded by threads.sh. GLib is not instrumented and builds its locks on futexes, so
 * ThreadSanitizer has to be told which of GLib's functions order one thread after another. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <glib-object.h>

void __tsan_acquire(void* address);
void __tsan_release(void* address);

/* Node opens GLib locally, so this library links to it, and thereby makes it the next in line. */
#define REAL(name)                                 \
  ((__typeof__(&(name)))find(#name, ({             \
                               static void* known; \
                               &known;             \
                             })))

static void* find(const char* name, void** known) {
  if (g_atomic_pointer_get(known) == NULL) g_atomic_pointer_set(known, dlsym(RTLD_NEXT, name));
  return g_atomic_pointer_get(known);
}

void g_mutex_lock(GMutex* mutex) {
  REAL(g_mutex_lock)(mutex);
  __tsan_acquire(mutex);
}

gboolean g_mutex_trylock(GMutex* mutex) {
  if (!REAL(g_mutex_trylock)(mutex)) return FALSE;
  __tsan_acquire(mutex);
  return TRUE;
}

void g_mutex_unlock(GMutex* mutex) {
  __tsan_release(mutex);
  REAL(g_mutex_unlock)(mutex);
}

void g_cond_wait(GCond* cond, GMutex* mutex) {
  __tsan_release(mutex);
  REAL(g_cond_wait)(cond, mutex);
  __tsan_acquire(mutex);
}

gboolean g_cond_wait_until(GCond* cond, GMutex* mutex, gint64 end) {
  __tsan_release(mutex);
  const gboolean is_signalled = REAL(g_cond_wait_until)(cond, mutex, end);
  __tsan_acquire(mutex);
  return is_signalled;
}

gboolean(g_once_init_enter)(volatile void* location) {
  const gboolean is_first = REAL(g_once_init_enter)(location);
  __tsan_acquire((void*)location);
  return is_first;
}

void(g_once_init_leave)(volatile void* location, gsize result) {
  __tsan_release((void*)location);
  REAL(g_once_init_leave)(location, result);
}

/* Whoever drops the last reference comes after all who dropped one before. */
void g_object_unref(gpointer object) {
  __tsan_release(object);
  if (g_atomic_int_get(&((GObject*)object)->ref_count) == 1) __tsan_acquire(object);
  REAL(g_object_unref)(object);
}

/* A pool's task comes after its push, and after the making of the pool: a push through an address
 * from dlsym() passes this library by. */

typedef struct {
  GFunc run;
  gpointer data;
} Pool;

static void run_task(gpointer task, gpointer pool) {
  __tsan_acquire(pool);
  __tsan_acquire(task);
  ((Pool*)pool)->run(task, ((Pool*)pool)->data);
}

GThreadPool* g_thread_pool_new(GFunc run, gpointer data, gint threads, gboolean is_exclusive,
                               GError** error) {
  Pool* pool = g_new(Pool, 1);
  *pool = (Pool){run, data};
  __tsan_release(pool);
  return REAL(g_thread_pool_new)(run_task, pool, threads, is_exclusive, error);
}

gboolean g_thread_pool_push(GThreadPool* pool, gpointer task, GError** error) {
  __tsan_release(task);
  return REAL(g_thread_pool_push)(pool, task, error);
}
