// The functions of fixtures/contender.c, and some of GLib's own, for scripts in any thread.
const { GModule } = require('gobject-host');

const maybe = { type: 'gpointer', nullable: true };
const signatures = {
  contender_add: {},
  contender_total: { returns: 'gint' },
  contender_hold: { params: ['gpointer', 'gint'] },
  contender_hammer: { params: ['gpointer', 'gint'] },
  contender_stop: { returns: 'gint' },
  contender_is_free: { params: ['gpointer', 'gint'], returns: 'gboolean' },
  contender_flag: { returns: 'gint' },
  contender_set_flag: { params: ['gint'] },
  contender_signal: { params: ['GCond', 'GMutex', 'gint'] },
  contender_pong: { params: ['GCond', 'GMutex', 'gint'] },
  contender_pointer: { params: ['gint'], returns: maybe },
  contender_once: { params: ['GOnce'], returns: maybe },
  contender_gated_once: { params: ['GOnce', 'GAsyncQueue'], returns: maybe },
  contender_produce: { params: ['GAsyncQueue'], returns: maybe },
  contender_pop: { params: ['GAsyncQueue'], returns: maybe },
  contender_exit: { params: [maybe], returns: maybe },
  contender_is_self: { params: ['GThread'], returns: 'gboolean' },
  contender_task: { params: [maybe, maybe] },
  contender_mourn: { params: ['GObject'] },
  contender_await_flag: { params: ['GObject'] },
  contender_ask_then_push: { params: ['GObject', 'GAsyncQueue'] },
  g_mutex_unlock: { params: ['GMutex'] },
  g_private_get: { params: ['GPrivate'], returns: maybe },
  g_private_set: { params: ['GPrivate', maybe] },
  g_thread_join: { params: ['GThread'], returns: maybe },
  g_thread_pool_push: { params: ['GThreadPool', 'gpointer', maybe], returns: 'gboolean' },
};

/** The functions by name, without `contender_`. */
module.exports = (library) => {
  const module = GModule.open(library);
  return Object.fromEntries(
    Object.entries(signatures).map(([symbol, signature]) => [
      symbol.replace('contender_', ''),
      module.func(symbol, signature),
    ]),
  );
};
