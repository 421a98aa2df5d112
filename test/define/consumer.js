// The functions of test/fixtures/consumer.c. Child processes and workers require this by its path.
const { fixture } = require('../support/fixtures');

const text = { type: 'gchararray', transfer: 'full' };
const object = { type: 'GObject', transfer: 'full' };

const signatures = {
  call_area: [['GObject'], 'gdouble'],
  call_describe: [['GObject'], text],
  call_reset: [['GObject']],
  call_label_twice: [['GObject'], text],
  call_measure: [['GObject', 'gint'], text],
  call_greet: [['GObject', 'GType'], text],
  new_by_name: [['gchararray'], object],
  new_in_joined_thread: [['gchararray'], object],
  get_int: [['GObject', 'gchararray'], 'gint'],
  set_int: [['GObject', 'gchararray', 'gint']],
  emit_int: [['GObject', 'gchararray', 'gint'], 'gint'],
  contend_for_text: [['GObject'], 'gint'],
  derive_in_c: [['GType', 'gchararray'], 'GType'],
  register_with: [['GTypeModule', 'gchararray'], 'GType'],
  new_under_class_lock: [['gchararray']],
  holds_class_lock: [[], 'gboolean'],
  go_on: [[]],
  increment_class_private: [['GType', 'GType'], 'gint'],
  use_module: [['GTypeModule'], 'gboolean'],
  unuse_module: [['GTypeModule']],
  ask_plugin: [['GType'], 'gint'],
  c_plugin_uses: [[], 'gint'],
  new_c_plugin: [[], object],
};

const greet = { params: ['gchararray'], returns: text };

const shapeVfuncs = {
  area: { returns: 'gdouble' },
  describe: { params: ['gchararray'], returns: text },
  reserved: null,
  getLabel: { returns: 'gchararray' },
  measure: {
    params: ['gint', { type: 'gint16', out: true }, { ...text, out: true }],
    returns: 'gboolean',
    throws: true,
  },
  reset: {},
};

const plugin = require('gobject-host').loadPlugin(fixture('consumer'));

const c = Object.fromEntries(
  Object.entries(signatures).map(([name, [params, returns]]) => [
    name,
    plugin.module.func(name, { params, returns }),
  ]),
);

module.exports = { path: __filename, plugin, c, greet, shapeVfuncs };
