const { runScript } = require('../support/child');
const { libraryName } = require('../support/fixtures');
const { folderWith, numbered, conventionLibrary } = require('./support');

test('a shutdown hook runs when its plugin really unloads, and only then', async () => {
  const hooks = [
    ['g_io_module_load', 'g_io_module_unload'],
    ['g_io_named_load', 'g_io_named_unload'],
    ['im_module_init', 'im_module_exit'],
    ['pb_module_init', 'pb_module_exit'],
    ['nautilus_module_initialize', 'nautilus_module_shutdown'],
    ['caja_module_initialize', 'caja_module_shutdown'],
    ['tumbler_plugin_initialize', 'tumbler_plugin_shutdown'],
    ['e_module_load', 'e_module_unload'],
  ];
  const files = hooks.map((it, n) => [libraryName(n), numbered(conventionLibrary(...it), n)]);
  const folder = folderWith(Object.fromEntries(files));
  const run = await runScript(
    (host, paths) => {
      const say = (text) => require('node:fs').writeSync(1, `${text}\n`);
      for (const path of paths) {
        const [first, second] = [host.loadPlugin(path), host.loadPlugin(path)];
        say(first.unload().unloaded);
        say(second.unload().unloaded);
        const used = host.loadPlugin(path);
        used.types[0].create();
        say(used.unload().unloaded);
      }
    },
    files.map(([name]) => `${folder}/${name}`),
  );
  expect(run).toMatchObject({ code: 0, stderr: '' });
  expect(run.stdout.trim().split(/\r?\n/)).toEqual(
    hooks.flatMap(([, shutdown]) => ['false', shutdown, 'true', 'false']),
  );
});

test('users can register a convention, and take it away again', async () => {
  const run = await runScript(
    (host, file, { thrown }) => {
      const prepared = [];
      const acme = {
        name: 'acme',
        entryPoints: ['acme_start'],
        detect: ({ functions }) =>
          functions.has('acme_start') ? { entry: 'acme_start', shutdown: 'acme_stop' } : undefined,
        prepare: ({ path }) => prepared.push(path),
      };
      const registration = host.registerConvention(acme);
      const plugin = host.loadPlugin(file);
      const loaded = {
        convention: plugin.convention,
        types: plugin.types.map(String),
        prepared,
        unload: plugin.unload(),
      };
      const errors = [
        () => host.registerConvention(acme),
        () => host.registerConvention({ name: 'x' }),
      ];
      const messages = errors.map((action) => thrown(action).message);
      registration[Symbol.dispose]();
      registration[Symbol.dispose]();
      messages.push(thrown(() => host.loadPlugin(file)).message);
      host.registerConvention({ ...acme, detect: () => ({ enrty: 'acme_start' }) });
      messages.push(thrown(() => host.loadPlugin(file)).message);
      return { loaded, messages };
    },
    conventionLibrary('acme_start', 'acme_stop'),
  );
  expect(run).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringMatching(/^acme_stop\r?\n$/),
  });
  expect(run.result).toEqual({
    loaded: {
      convention: 'acme',
      types: ['Member0000'],
      prepared: [expect.stringContaining(libraryName('convention'))],
      unload: { unloaded: true },
    },
    messages: [
      /a convention 'acme' already/,
      /entryPoints: expected an array/,
      /no known entry point \(g_io_.*plugin_init, g_module_check_init\)/,
      /convention 'acme'.*Did you mean 'entry'/,
    ].map((pattern) => expect.stringMatching(pattern)),
  });
});
