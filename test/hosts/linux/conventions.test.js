const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { inChild, runScript } = require('../../support/child');
const { fixture, root } = require('../../support/fixtures');
const { folderWith, conventionLibrary } = require('../support');
const { system, debian, unpacked } = require('./support');

const gtk = `${system}/gtk-3.0/3.0.0`;
const gegl = `${unpacked}/gegl-0.4`;
// GEGL once named an operation's type after its source file.
const crop = fs.readFileSync(`${gegl}/gegl-core.so`).includes('GeglOpcrop.c')
  ? 'GeglOpcrop_c'
  : 'gegl_op_crop';
const vips = fs.readdirSync(system).find((name) => name.startsWith('vips-modules-'));
const evolution = `${debian}/usr/lib/evolution-data-server`;

// Debian's own binaries: the convention, the file and one of its types.
const binaries = [
  ['gio', `${system}/gio/modules/libgiognutls.so`, 'GTlsBackendGnutls'],
  ['peas', `${unpacked}/peas-demo/plugins/secondtime`, 'PeasDemoSecondTime'],
  ['gstreamer', `${system}/gstreamer-1.0/libgstvolume.so`, 'GstVolume'],
  ['gtk', `${gtk}/immodules/im-cedilla.so`, 'GtkIMContextCedillaTranslit'],
  ['gtk', `${gtk}/printbackends/libprintbackend-file.so`, 'GtkPrintBackendFile'],
  ['nautilus', `${unpacked}/nautilus/extensions-4/libterminal-nautilus.so`, 'TerminalNautilus'],
  ['caja', `${unpacked}/caja/extensions-2.0/libcaja-image-converter.so`, 'CajaImageConverter'],
  ['thunar', `${unpacked}/thunarx-3/thunar-archive-plugin.so`, 'TapProvider'],
  ['tumbler', `${unpacked}/tumbler-1/plugins/tumbler-pixbuf-thumbnailer.so`, 'PixbufThumbnailer'],
  ['evolution', `${evolution}/registry-modules/module-cache-reaper.so`, 'ECacheReaper'],
  ['gegl', `${gegl}/gegl-core.so`, crop],
  ['grilo', `${unpacked}/grilo-0.3/libgrlfilesystem.so`, 'GrlFilesystemSource'],
  ['gmodule', `${system}/${vips}/vips-jxl.so`, 'VipsForeignLoadJxlFile'],
];

function options(env = {}) {
  const home = folderWith();
  const folders = { XDG_DATA_HOME: home, GEGL_SWAP: home, GEGL_PATH: home };
  return { env: { LD_LIBRARY_PATH: unpacked, ...folders, ...env } };
}

/** It also sets up every class, which is where a host that is not ready shows. */
async function describeAll(host, { rows, method = 'loadPlugin' }) {
  const described = [];
  for (const [, path, name] of rows) {
    const plugin = await host[method](path);
    for (const type of plugin.types) void type.properties;
    described.push([plugin.convention, path, plugin.types.find((it) => it.name === name)?.name]);
  }
  return described;
}

test.each(binaries)('a %s plugin loads with no options and no warning: %s', async (...row) => {
  const rows = [row.slice(0, 3)];
  expect(await inChild(describeAll, { rows }, options())).toEqual(rows);
});

test.each([
  ['loadPlugin', binaries],
  ['loadPluginAsync', binaries.toReversed()],
])('all conventions share one process, through %s', async (method, rows) => {
  expect(await inChild(describeAll, { rows, method }, options())).toEqual(rows);
});

test('no host library is linked to, or opened before it is needed', async () => {
  const addon = `${root}/build/Release/gobject_host.node`;
  const needed = execFileSync('readelf', ['-d', addon], { encoding: 'utf8' });
  expect(needed).toMatch(/libgobject-2/);
  expect(needed).not.toMatch(/libgio|libgst|libpeas|libthunarx|libgegl/);

  const mapped = await inChild((host, file) => {
    const hosts = () => [
      ...new Set(
        require('node:fs')
          .readFileSync('/proc/self/maps', 'utf8')
          .match(/lib(gio|gstreamer|peas|thunarx|gegl)-/g),
      ),
    ];
    const { makeElement } = require('gobject-host/gstreamer');
    host.loadPlugin(file);
    const before = hosts();
    makeElement('fakesink');
    return { before, after: hosts() };
  }, fixture('counter'));
  expect(mapped).toEqual({ before: [], after: ['libgstreamer-'] });
});

test("a GIO module's extension is registered at its extension point", async () => {
  const type = await inChild((host, file) => {
    const { module } = host.loadPlugin(file);
    const func = (name, params, returns) =>
      module.func(`g_io_extension_${name}`, { params, returns });
    const point = func('point_lookup', ['gchararray'], 'gpointer')('gio-tls-backend');
    const byName = func('point_get_extension_by_name', ['gpointer', 'gchararray'], 'gpointer');
    return func('get_type', ['gpointer'], 'GType')(byName(point, 'gnutls')).name;
  }, binaries[0][1]);
  expect(type).toBe('GTlsBackendGnutls');
});

test('an operation that gegl_init has registered is adopted', async () => {
  const folder = folderWith({ 'core.so': fs.readFileSync(`${gegl}/gegl-core.so`) });
  const rows = [['gegl', `${folder}/core.so`, crop]];
  expect(await inChild(describeAll, { rows }, options({ GEGL_PATH: folder }))).toEqual(rows);
});

test("GTK's Wayland module, which would crash without a display, is refused", async () => {
  const error = await inChild(
    (host, file, { thrown }) => thrown(() => host.loadPlugin(file)),
    `${gtk}/immodules/im-wayland.so`,
  );
  expect(error).toMatchObject({
    code: 'ERR_PLUGIN_INIT',
    message: expect.stringMatching(/needs a Wayland display/),
  });
});

test('an extension of any convention is created by its interface', async () => {
  const made = await inChild(
    (host, file) => {
      const plugin = host.loadPlugin(file);
      return {
        created: plugin.createExtension('ThunarxMenuProvider').gtype.name,
        providesMenu: plugin.providesExtension('ThunarxMenuProvider'),
        providesRenamer: plugin.providesExtension('ThunarxRenamerProvider'),
      };
    },
    `${unpacked}/thunarx-3/thunar-archive-plugin.so`,
    options(),
  );
  expect(made).toEqual({ created: 'TapProvider', providesMenu: true, providesRenamer: false });
});

test('a Vala module loads through the entry option, which the error without it points to', async () => {
  const folder = folderWith();
  const source = `${root}/test/fixtures/hosts/module.vala`;
  const flags = ['-X', '-shared', '-X', '-fPIC', '-X', '-w', '--library=lamps'];
  execFileSync('valac', [source, ...flags, '-o', 'liblamps.so'], { cwd: folder });
  const [error, watts] = await inChild(
    (host, file, { thrown }) => [
      thrown(() => host.loadPlugin(file)).message,
      host.loadPlugin(file, { entry: 'register_lamps' }).type('ValaLamp').create().watts,
    ],
    `${folder}/liblamps.so`,
  );
  expect(error).toMatch(/It exports: register_lamps.*entry option/);
  expect(watts).toBe(40);
});

test("a Thunar extension stays, because its types belong to thunarx's own module", async () => {
  const run = await runScript(
    (host, file) =>
      [host.loadPlugin(file), host.loadPlugin(file)].map((it) => it.unload().unloaded),
    conventionLibrary('thunar_extension_initialize', 'thunar_extension_shutdown'),
    options(),
  );
  expect(run).toMatchObject({ code: 0, stderr: '', stdout: '', result: [false, false] });
});

test('a Grilo plugin is activated once, and one that lacks its settings says so', async () => {
  const script = (host, folder, { thrown }) => {
    const [first] = [1, 2].map(() => host.loadPlugin(`${folder}/libgrlfilesystem.so`));
    const returns = { type: 'GObject', nullable: true };
    const registry = first.module.func('grl_registry_get_default', { returns })();
    const params = ['GObject', 'gchararray'];
    const lookUp = first.module.func('grl_registry_lookup_source', { params, returns });
    return {
      name: first.name,
      source: lookUp(registry, 'grl-filesystem').gtype.name,
      unconfigured: thrown(() => host.loadPlugin(`${folder}/libgrltmdb.so`)),
    };
  };
  expect(await inChild(script, `${unpacked}/grilo-0.3`)).toMatchObject({
    name: 'filesystem',
    source: 'GrlFilesystemSource',
    unconfigured: { code: 'ERR_PLUGIN_INIT', message: expect.stringContaining('add_config') },
  });
});
