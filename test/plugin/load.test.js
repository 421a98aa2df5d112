const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { stage, gnutlsModule } = require('../support/libraries');
const { sample } = require('../support/samples');
const { thrown } = require('../support/tools');
const { loadPlugin, GModule, GType, GTypeModule, GTypePlugin } = require('gobject-host');

describe('a generic plugin', () => {
  let plugin;
  beforeAll(() => {
    plugin = loadPlugin(sample('counter'));
  });

  test('describes itself and its types', () => {
    expect(plugin).toMatchObject({ name: 'counter', convention: 'generic' });
    expect(plugin.path).toBe(require('node:fs').realpathSync(sample('counter')));
    expect(plugin.types.map(String)).toEqual(['DemoMode', 'DemoCounter']);
    expect(plugin.type('DemoCounter')).toBe(GType.fromName('DemoCounter'));
    expect(plugin.type('DemoCounter').create({ step: 2 }).emit('bump')).toBe(2);
    expect(thrown(() => plugin.type('DemoConter'))).toMatchObject({
      code: 'ERR_TYPE_NOT_FOUND',
      message: expect.stringContaining("Did you mean 'DemoCounter'"),
    });
  });

  test('has a real GTypeModule, whose uses are counted', () => {
    const module = plugin.typeModule;
    expect(module).toBeInstanceOf(GTypeModule);
    expect(module).toBeInstanceOf(GTypePlugin);
    expect(module).toBe(plugin.type('DemoCounter').plugin);
    expect({ parent: module.gtype.parent.name, name: module.name }).toEqual({
      parent: 'GTypeModule',
      name: plugin.path,
    });
    const count = module.useCount;
    module.use();
    expect(module.useCount).toBe(count + 1);
    module.unuse();
    expect(thrown(() => module.unuse()).code).toBe('ERR_INVALID_STATE');
    expect(module.useCount).toBe(count);
  });

  test('a module that C code makes by its type belongs to no plugin, and fails to load', () => {
    const make = GModule.self().func('g_object_new_with_properties', {
      params: ['GType', 'guint', ...Array(2).fill({ type: 'gpointer', nullable: true })],
      returns: { type: 'GObject', transfer: 'full' },
    });
    const module = make(plugin.typeModule.gtype, 0, null, null);
    expect(thrown(() => module.use()).code).toBe('ERR_PLUGIN_INIT');
  });
});

describe("Debian's GIO module for GnuTLS", () => {
  const scenario = ({ loadPlugin, GModule }, { file, isGioFirst }) => {
    const getDefault = () =>
      GModule.open('libgio-2.0.so.0').func('g_tls_backend_get_default', { returns: 'GObject' })();
    if (isGioFirst) getDefault();
    const plugin = loadPlugin(file);
    const type = plugin.type('GTlsBackendGnutls');
    return {
      name: plugin.name,
      convention: plugin.convention,
      isBackend: type.create().gtype.isA('GTlsBackend'),
      isDefault: getDefault().gtype === type,
      ownsType: type.plugin === plugin.typeModule,
      unloaded: plugin.unload().unloaded,
    };
  };

  test.each([false, true])('loads once, silently (GIO first: %s)', async (isGioFirst) => {
    const result = await inChild(scenario, { file: gnutlsModule(), isGioFirst });
    expect(result).toEqual({
      name: 'gnutls',
      convention: 'gio',
      isBackend: true,
      isDefault: true,
      ownsType: true,
      unloaded: false,
    });
  });
});

test('GIO is opened only for a plugin of its convention', async () => {
  const mapped = await inChild(
    ({ loadPlugin }, { counter, hooks }) => {
      const { isMapped } = require('./test/support/libraries');
      return [counter, hooks].map((file) => ({
        convention: loadPlugin(file).convention,
        isGioMapped: isMapped('/libgio-2.0'),
      }));
    },
    { counter: sample('counter'), hooks: fixture('loader/hooks') },
  );
  expect(mapped).toEqual([
    { convention: 'generic', isGioMapped: false },
    { convention: 'gio', isGioMapped: true },
  ]);
});

test('the entry option names the function, once', async () => {
  const result = await inChild(({ loadPlugin }, file, { thrown }) => {
    const missing = thrown(() => loadPlugin(file, { entry: 'other_entyr' }));
    const variable = thrown(() => loadPlugin(file, { entry: 'hooks_variable' })).code;
    const ofDependency = thrown(() => loadPlugin(file, { entry: 'g_free' })).code;
    const { convention } = loadPlugin(file, { entry: 'other_entry' });
    const second = thrown(() => loadPlugin(file, { entry: 'g_io_module_load' })).code;
    loadPlugin(file);
    return { missing, codes: [variable, ofDependency, second], convention, ran: process.env.HOOKS };
  }, fixture('loader/hooks'));
  expect(result).toMatchObject({
    missing: { code: 'ERR_PLUGIN_ENTRY', message: expect.stringContaining("mean 'other_entry'") },
    codes: Array(3).fill('ERR_PLUGIN_ENTRY'),
    convention: 'generic',
    ran: 'check GObjectHostModule',
  });
});

describe("a plugin that expects its application's symbols", () => {
  const files = () =>
    stage({
      needy: fixture('loader/delegate', { flags: ['-DCALL=other_entry'] }),
      app: fixture('loader/hooks'),
    });

  test('finds them through preload, which ends with the plugin', async () => {
    const result = await inChild(({ loadPlugin }, { needy, app }, { thrown }) => {
      const { isMapped } = require('./test/support/libraries');
      const entry = 'delegate_init';
      const codes = [[], ['./absent.so'], ['libabsent.so.1']].map(
        (preload) => thrown(() => loadPlugin(needy, { entry, preload })).code,
      );
      const plugin = loadPlugin(needy, { entry, preload: [app, 'libgio-2.0.so.0'] });
      return {
        codes,
        unloaded: plugin.unload().unloaded,
        isAppMapped: isMapped(app),
        hooks: process.env.HOOKS,
      };
    }, files());
    expect(result).toEqual({
      codes: ['ERR_PLUGIN_SYMBOL', 'ERR_PLUGIN_NOT_FOUND', 'ERR_PLUGIN_NOT_FOUND'],
      unloaded: true,
      isAppMapped: false,
      hooks: 'check GObjectHostModule unload',
    });
  });

  test('finds them in a plugin that is global, and in no other', async () => {
    const codes = await inChild(
      ({ loadPlugin }, { needy, app }, { thrown }) =>
        [false, true].map((global) => {
          loadPlugin(app, { global });
          return thrown(() => loadPlugin(needy, { entry: 'delegate_init' }))?.code;
        }),
      files(),
    );
    expect(codes).toEqual(['ERR_PLUGIN_SYMBOL', undefined]);
  });
});

test('a library with only g_module_check_init is a plugin', async () => {
  const file = fixture('loader/clash', { name: 'vips', flags: ['-Dplugin_init=unused'] });
  const result = await inChild(
    ({ loadPlugin }, file) => ({
      convention: loadPlugin(file).convention,
      types: loadPlugin(file).types.map(String),
    }),
    file,
    { env: { CLASH_KIND: 'class', CLASH_MOMENT: 'check-init' } },
  );
  expect(result).toEqual({ convention: 'gmodule', types: ['ClashThing'] });
});

describe('what a convention can ask for', () => {
  test("a host's own module, under the same record and guard", async () => {
    const peas = fixture('loader/peas', { flags: ['-l:libpeas-1.0.so.0'] });
    const result = await inChild(
      async ({ loadPlugin, loadPluginAsync }, { first, copy }, { thrown }) => {
        const { dirname, basename } = require('node:path');
        require('./dist/plugin/conventions').conventions.unshift({
          name: 'test-peas',
          entryPoints: [],
          detect: ({ path }) => ({
            host: {
              library: 'libpeas-1.0.so.0',
              function: 'peas_object_module_new',
              args: [basename(path).slice(3, -3), dirname(path), 1],
              returns: 'module',
            },
          }),
        });
        const [plugin] = await Promise.all([loadPluginAsync(first), loadPluginAsync(first)]);
        require('node:fs').appendFileSync(first, 'rebuilt');
        return {
          moduleType: plugin.typeModule.gtype.name,
          created: plugin.type('PeasThing').create().gtype.name,
          inits: plugin.module.func('peas_inits', { returns: 'gint' })(),
          loadingCopy: thrown(() => loadPlugin(copy)).code,
          reloading: thrown(() => plugin.reload()).code,
        };
      },
      stage({ first: peas, copy: peas }),
    );
    expect(result).toEqual({
      moduleType: 'PeasObjectModule',
      created: 'PeasThing',
      inits: 1,
      loadingCopy: 'ERR_TYPE_CONFLICT',
      reloading: 'ERR_INVALID_STATE',
    });
  });

  test("a host's loader, and an entry point, that can refuse", async () => {
    const [viaHost, viaEntry, isMapped] = await inChild(({ loadPlugin }, file, { thrown }) => {
      const host = {
        library: 'libglib-2.0.so.0',
        function: 'g_dir_open',
        args: [{ is: 'file' }, 0, { is: 'error' }],
        returns: 'handle',
      };
      const failures = [{ host }, { entry: 'unwilling_entry', entryReturns: 'boolean' }].map(
        (it) => {
          const convention = { name: 'test', entryPoints: [], detect: () => it };
          require('./dist/plugin/conventions').conventions.unshift(convention);
          return thrown(() => loadPlugin(file));
        },
      );
      return [...failures, require('./test/support/libraries').isMapped(file)];
    }, fixture('loader/hooks'));
    expect({ viaHost: viaHost.code, viaEntry: viaEntry.code, isMapped }).toEqual({
      viaHost: 'ERR_PLUGIN_INIT',
      viaEntry: 'ERR_PLUGIN_INIT',
      isMapped: false,
    });
    expect(viaHost.message).toMatch(/g_dir_open.*libhooks.so.*Not a directory/);
    expect(viaEntry.message).toMatch(/unwilling_entry\(\) returned FALSE/);
  });
});
