const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');
const { stage, gnutlsModule } = require('../../support/libraries');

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
});
