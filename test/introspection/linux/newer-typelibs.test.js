// What the typelibs of GLib 2.80 and GStreamer 1.26 have brought. Where a system's own typelibs may
// be older, a small typelib or model with the same shape stands in.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { defineNamespace, loadNamespace } = require('gobject-host/introspection');
const { inChild } = require('../../support/child');
const { scratchFolder } = require('../../support/fixtures');

const folder = scratchFolder();

const REPEATS = `<?xml version="1.0"?>
<repository version="1.2" xmlns="http://www.gtk.org/introspection/core/1.0"
    xmlns:c="http://www.gtk.org/introspection/c/1.0"
    xmlns:glib="http://www.gtk.org/introspection/glib/1.0">
  <include name="Gio" version="2.0"/>
  <namespace name="Repeats" version="1.0" shared-library="libgio-2.0.so.0" c:identifier-prefixes="G">
    <glib:boxed glib:name="TimeZone" glib:type-name="GTimeZone" glib:get-type="g_time_zone_get_type"/>
    <class name="Menu" parent="Gio.MenuModel" glib:type-name="GMenu" glib:get-type="g_menu_get_type"/>
  </namespace>
</repository>`;

test('a typelib that repeats a type without its methods takes none away', async () => {
  fs.writeFileSync(path.join(folder, 'Repeats-1.0.gir'), REPEATS);
  const compile = ['g-ir-compiler', 'Repeats-1.0.gir', '-o', 'Repeats-1.0.typelib'];
  execFileSync('env', ['-u', 'LD_PRELOAD', ...compile], { cwd: folder });
  const result = await inChild((_, folder) => {
    const { loadNamespace } = require('gobject-host/introspection');
    const { TimeZone, Menu } = loadNamespace('Repeats', '1.0', { searchPath: [folder] });
    const zone = loadNamespace('GLib', '2.0').TimeZone.newUtc();
    const menu = new Menu();
    menu.append('Quit');
    return { id: zone.getIdentifier(), isZone: zone instanceof TimeZone, items: menu.getNItems() };
  }, folder);
  expect(result).toEqual({ id: 'UTC', isZone: true, items: 1 });
});

test('copyAsync gives a promise, also where its callback is a closure', async () => {
  const { File } = loadNamespace('Gio', '2.0');
  const [from, to] = ['from', 'to'].map((name) => File.newForPath(path.join(folder, name)));
  fs.writeFileSync(from.getPath(), 'text');
  expect(await from.copyAsync(to, [], 0)).toBe(true);
  expect(fs.readFileSync(to.getPath(), 'utf8')).toBe('text');
  await expect(from.copyAsync(to, [], 0)).rejects.toMatchObject({ domain: 'g-io-error-quark' });
});

describe('newer functions that must not be called', () => {
  const takesItself = { symbol: 'g_path_buf_free_to_path', instanceTransfer: 'full' };
  const Newer = defineNamespace({
    name: 'Newer',
    libraries: ['libglib-2.0.so.0'],
    structs: { PathBuf: { size: 64, methods: { free_to_path: takesItself } } },
    functions: {
      aligned_free_sized: {
        symbol: 'g_aligned_free_sized',
        params: ['gpointer', 'gsize', 'gsize'],
      },
      closefrom: { symbol: 'g_closefrom', params: ['gint'] },
      queue_pop: { symbol: 'g_async_queue_pop', params: ['gpointer'], returns: 'gpointer' },
      queue_lock: { symbol: 'g_async_queue_lock', params: ['gpointer'] },
    },
  });

  test.each([
    ['a sized free', () => Newer.alignedFreeSized(null, 8, 8), /would free/],
    ['taking a struct that has no GType', () => new Newer.PathBuf().freeToPath(), /would free/],
    ['g_closefrom', () => Newer.closefrom(2 ** 30), /would end the process/],
    ["a queue's lock", () => Newer.queueLock(null), /bare lock/],
    ['a pop with no time limit', () => Newer.queuePop(null), /wait for ever/],
  ])('%s throws', (_, action, reason) => {
    expect(action).toThrow(reason);
  });
});
