const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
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

test('GIO is opened only for a plugin of its convention', async () => {
  const mapped = await inChild(
    ({ loadPlugin }, { counter, hooks }) => {
      const { isMapped } = require('./test/support/libraries');
      return [counter, hooks].map((file) => ({
        convention: loadPlugin(file).convention,
        isGioMapped: isMapped(`${require('node:path').sep}libgio-2.0`),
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
    expect(viaHost.message).toMatch(/g_dir_open.*libhooks.(so|dll).: \w+/);
    expect(viaEntry.message).toMatch(/unwilling_entry\(\) returned FALSE/);
  });
});
