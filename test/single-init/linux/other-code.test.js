// Libraries that came into the process without us, and those of Debian.
const fs = require('node:fs');
const { inChild, runScript } = require('../../support/child');
const { fixture } = require('../../support/fixtures');
const { stage } = require('../../support/libraries');
const { system } = require('../../hosts/linux/support');

const early = (...flags) => fixture('loader/knob', { flags: ['-DEARLY', ...flags] });

test('a library that was bound before the package was loaded is guarded', async () => {
  const files = stage({ a: early(), b: fixture('loader/knob', { flags: ['-Wl,-z,now'] }) });
  const error = await inChild(
    ({ GModule }, { a, b }, { thrown }) => {
      GModule.open(a);
      return thrown(GModule.open(b).func('knob_use'));
    },
    files,
    { env: { LD_PRELOAD: [process.env.LD_PRELOAD, files.b].filter(Boolean).join(':') } },
  );
  expect(error.code).toBe('ERR_TYPE_CONFLICT');
});

test("registering does not wait for the dynamic linker's lock", async () => {
  const result = await inChild(
    ({ GModule, GType }, file) => {
      GModule.open(file).close();
      return GType.fromName('Knob').create().gtype.name;
    },
    fixture('loader/knob', { flags: ['-DTHREADED'] }),
  );
  expect(result).toBe('Knob');
});

test('what Node itself opens and closes stays mapped, and its clash is only logged', async () => {
  const run = await runScript(
    ({ GType }, { a, b }, { thrown }) => {
      GType.fromName('GObject');
      // Node closes a library again when it finds that it is no addon.
      for (const file of [a, a, b]) thrown(() => process.dlopen({ exports: {} }, file));
      return GType.fromName('Knob').create().gtype.name;
    },
    stage({ a: early(), b: early() }),
  );
  expect(run).toMatchObject({ code: 0, result: 'Knob' });
  expect(run.stderr.match(/\w+\.so registers the type 'Knob'/g)).toEqual([
    "libb.so registers the type 'Knob'",
  ]);
});

test('a host library still unloads its own modules, and loads them again', async () => {
  const flags = ['-DENTRY=g_io_module_load', '-DSHUTDOWN=g_io_module_unload'];
  const run = await runScript(
    ({ GModule, GType }, { folder, member }) => {
      const { isMapped } = require('./test/support/libraries');
      const scan = GModule.open('libgio-2.0.so.0').func('g_io_modules_scan_all_in_directory', {
        params: ['gchararray'],
      });
      scan(folder);
      const isMappedAfterScan = isMapped(member);
      return { isMappedAfterScan, made: GType.fromName('Member0000').create().gtype.name };
    },
    stage({ member: fixture('hosts/convention', { flags }) }),
  );
  expect(run).toMatchObject({
    code: 0,
    stderr: '',
    result: { isMappedAfterScan: false, made: 'Member0000' },
  });
});

test('a copy of a module of libvips clashes with the original, which libvips opens', async () => {
  const modules = fs.readdirSync(system).find((name) => name.startsWith('vips-modules-'));
  const run = await runScript(
    ({ loadPlugin, GModule }, { heif }, { thrown }) => {
      loadPlugin(heif);
      const start = GModule.open('libvips.so.42').func('vips_init', { params: ['gchararray'] });
      return thrown(() => start('test'));
    },
    stage({ heif: `${system}/${modules}/vips-heif.so` }),
  );
  expect(run).toMatchObject({ code: 0, result: { code: 'ERR_TYPE_CONFLICT' } });
});

test.each([
  ['libgtk-3.so.0', 'libgtk-4.so.1', 'gtk_button_get_type'],
  ['libsoup-2.4.so.1', 'libsoup-3.0.so.0', 'soup_session_get_type'],
])('%s and %s clash with one error, whose remedies fit', async (...input) => {
  const error = await inChild(({ GModule }, [first, second, name], { thrown }) => {
    GModule.open(first).func(name)();
    return thrown(() => GModule.open(second).func(name)());
  }, input);
  expect(error).toEqual({
    name: 'HostError',
    code: 'ERR_TYPE_CONFLICT',
    message: expect.stringContaining('two versions of one library'),
  });
  expect(error.message).not.toContain('global');
});

// An addon with its own GLib, such as sharp, would be bound to the system's if that were global.
test("only global: true puts the system's GLib into the global scope", async () => {
  const seen = await inChild(
    ({ loadPlugin, GModule }, { plain, peas, retired, shared }) => {
      const self = GModule.self();
      const pointer = { type: 'gpointer', nullable: true };
      const open = self.func('dlopen', { params: [pointer, 'gint'], returns: 'gpointer' });
      const find = self.func('dlsym', { params: ['gpointer', 'gchararray'], returns: pointer });
      const isGlobal = () => find(open(null, 1), 'g_object_new') !== null;
      const after = (...args) => (loadPlugin(...args), isGlobal());
      const preload = ['libgio-2.0.so.0'];
      return {
        preload: after(plain, { preload }),
        hostLibrary: after(peas),
        gthread: after(retired),
        moduleSeesPreload: loadPlugin(plain).module.has('g_file_new_for_path'),
        global: after(shared, { preload, global: true }),
        globalPreload: self.has('g_file_new_for_path'),
      };
    },
    stage({
      plain: fixture('counter'),
      peas: fixture('hosts/convention', { flags: ['-DENTRY=peas_register_types', '-DSHUTDOWN=a'] }),
      retired: fixture('retired'),
      shared: fixture('rough'),
    }),
  );
  expect(seen).toEqual({
    preload: false,
    hostLibrary: false,
    gthread: false,
    moduleSeesPreload: true,
    global: true,
    globalPreload: true,
  });
});
