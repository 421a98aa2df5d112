const fs = require('node:fs');
const path = require('node:path');
const { inChild, runNode } = require('../support/child');
const { fixture, libraryName, root } = require('../support/fixtures');
const { stage } = require('../support/libraries');
const { sample } = require('../support/samples');
const system = require('../support/system');

/** The sample `rough`, by its own path and by others. */
function spellings() {
  const { folder, rough } = stage({ rough: sample('rough') });
  fs.linkSync(rough, `${folder}/${libraryName('hard')}`);
  const others = [libraryName('hard'), './/librough'];
  if (system.hasSymbolicLinks) {
    fs.symlinkSync(rough, `${folder}/libsoft.so`);
    fs.symlinkSync(folder, `${folder}/again`);
    others.push('libsoft.so', 'again/librough.so');
  }
  return [rough, ...others.map((name) => `${folder}/${name}`), path.relative(root, rough)];
}

function gated(env = {}) {
  const { folder, plugin } = stage({ plugin: fixture('loader/gated') });
  return [plugin, { env: { GATE: `${folder}/gate`, ...env } }];
}

test('another spelling, a symlink and a hard link are the same plugin', async () => {
  const result = await inChild(({ loadPlugin }, files) => {
    const plugins = files.map((file) => loadPlugin(file));
    const types = new Set(plugins.map((plugin) => plugin.type('RoughThing')));
    return {
      distinctTypes: types.size,
      inits: plugins.at(-1).module.func('rough_inits', { returns: 'gint' })(),
    };
  }, spellings());
  expect(result).toEqual({ distinctTypes: 1, inits: 1 });
});

test('8 racing workers run the entry point once, and each waits for it', async () => {
  const seen = await inChild((host, files, { inWorker }) => {
    const arrived = new Int32Array(new SharedArrayBuffer(4));
    const race = ({ loadPlugin }, { file, arrived }) => {
      Atomics.add(arrived, 0, 1);
      Atomics.notify(arrived, 0);
      for (let count; (count = Atomics.load(arrived, 0)) < 8;) Atomics.wait(arrived, 0, count);
      const plugin = loadPlugin(file);
      const version = plugin.type('RoughThing').create().emit('version');
      return { inits: plugin.module.func('rough_inits', { returns: 'gint' })(), version };
    };
    const start = (_, index) => inWorker(race, { file: files[index % files.length], arrived });
    return Promise.all(Array.from({ length: 8 }, start));
  }, spellings());
  expect(seen).toEqual(Array(8).fill({ inits: 1, version: 1 }));
});

test('100 workers in turn share it, while the main thread never loads the addon', async () => {
  // The hooks count outside the library, so that unloading it in between would show.
  const result = await inChild(
    async (host, files, { inWorker }) => {
      const load = ({ loadPlugin, GModule }, { hooks, twin }) => {
        loadPlugin(hooks);
        const getenv = GModule.self().func('g_getenv', {
          params: ['gchararray'],
          returns: 'gchararray',
        });
        return `${getenv('HOOKS')}, ${loadPlugin(twin).types}`;
      };
      const seen = new Set();
      for (let turn = 0; turn < 100; turn++) seen.add(await inWorker(load, files));
      return {
        seen: [...seen],
        addonsInMain: Object.keys(require.cache).filter((file) => file.endsWith('.node')),
      };
    },
    { hooks: fixture('loader/hooks'), twin: sample('twin-a') },
    { timeout: 110_000 },
  );
  expect(result).toEqual({ seen: ['check load, TwinThing'], addonsInMain: [] });
});

test('Jest files with --runInBand, and jest.resetModules(), share it', async () => {
  const { folder } = stage({});
  const source = `
    test.each([1, 2])('load %d', () => {
      jest.resetModules();
      const { loadPlugin, GObject } = require('gobject-host');
      const plugin = loadPlugin(${JSON.stringify(sample('rough'))});
      expect(plugin.module.func('rough_inits', { returns: 'gint' })()).toBe(1);
      expect(plugin.type('RoughThing').create()).toBeInstanceOf(GObject);
      expect(loadPlugin(${JSON.stringify(sample('twin-a'))}).types.map(String)).toEqual(['TwinThing']);
    });`;
  for (const name of ['a', 'b', 'c']) fs.writeFileSync(`${folder}/${name}.test.js`, source);
  const config = JSON.stringify({ rootDir: folder, transform: {} });
  const run = await runNode([require.resolve('jest/bin/jest'), '--runInBand', '--config', config]);
  expect(run.stderr).toMatch(/Tests: +6 passed, 6 total/);
  expect(run.code).toBe(0);
});

function installCopy() {
  const copy = stage({}).folder;
  const addon = require('node-gyp-build').path(root);
  for (const part of ['package.json', 'dist', path.relative(root, addon)]) {
    fs.cpSync(path.join(root, part), path.join(copy, part), { recursive: true });
  }
  return copy;
}

test('two installed copies of the package share plugins, owners and conflicts', async () => {
  const copy = installCopy();
  const result = await inChild(
    async (host, { copy, rough, a, b }, { thrown }) => {
      const second = require(copy);
      const both = await Promise.all([host, second].map((it) => it.loadPluginAsync(rough)));
      const inits = both[1].module.func('rough_inits', { returns: 'gint' });
      const count = inits();
      inits[Symbol.dispose]();
      host.loadPlugin(a);
      return {
        addons: Object.keys(require.cache).filter((file) => file.endsWith('.node')).length,
        count,
        unloaded: both.map((plugin) => plugin.unload().unloaded),
        version: both[1].type('RoughThing').create().emit('version'),
        types: second.loadPlugin(a).types.map(String),
        namesFirst: thrown(() => second.loadPlugin(b)).message.includes(a),
      };
    },
    { copy, rough: sample('rough'), a: sample('twin-a'), b: sample('twin-b') },
  );
  expect(result).toEqual({
    addons: 2,
    count: 1,
    unloaded: [false, true],
    version: 1,
    types: ['TwinThing'],
    namesFirst: true,
  });
});

test.each([
  ['its entry point', {}],
  ['g_module_check_init', { GATE_EARLY: '1' }],
])('loadPluginAsync leaves the event loop free while a plugin sits in %s', async (_, env) => {
  const result = await inChild(
    async ({ loadPluginAsync }, file, { sleep }) => {
      let settled = 0;
      const loads = [1, 2, 3].map(() => loadPluginAsync(file).finally(() => settled++));
      await require('./test/support/libraries').waitForFile(`${process.env.GATE}.entered`);
      loads.push(loadPluginAsync(file).finally(() => settled++));
      // No load may settle during this time.
      await sleep(50);
      const early = settled;
      require('node:fs').writeFileSync(process.env.GATE, '');
      const [{ module }] = await Promise.all(loads);
      return { settledEarly: early, inits: module.func('gated_inits', { returns: 'gint' })() };
    },
    ...gated(env),
  );
  expect(result).toEqual({ settledEarly: 0, inits: 1 });
});

test('a slow plugin holds up no other, and no C thread that wants its class', async () => {
  const [plugin, options] = gated();
  const result = await inChild(
    async ({ loadPlugin, loadPluginAsync, GModule }, { plugin, counter, stranger }) => {
      const loading = loadPluginAsync(plugin);
      await require('./test/support/libraries').waitForFile(`${process.env.GATE}.entered`);
      const count = loadPlugin(counter).type('DemoCounter').create().emit('bump');
      await GModule.open(stranger)
        .func('stranger_make', { params: ['gchararray'] })
        .async('GatedThing');
      require('node:fs').writeFileSync(process.env.GATE, '');
      return { count, types: (await loading).types.map(String) };
    },
    { plugin, counter: sample('counter'), stranger: fixture('loader/stranger') },
    options,
  );
  expect(result).toEqual({ count: 1, types: ['GatedThing', 'GatedOther', 'GatedFace'] });
});

test.each(['loadPlugin', 'loadPluginAsync'])(
  'a worker that is terminated inside %s leaves a whole plugin behind',
  async (method) => {
    const [file, options] = gated();
    const result = await inChild(
      async (host, { file, method }, { startWorker, sleep }) => {
        const worker = startWorker((host, { file, method }) => host[method](file), {
          file,
          method,
        });
        await require('./test/support/libraries').waitForFile(`${process.env.GATE}.entered`);
        const ended = worker.terminate();
        const loading = host.loadPluginAsync(file);
        // Neither the worker nor the load may get past the gate during this time.
        await sleep(50);
        require('node:fs').writeFileSync(process.env.GATE, '');
        await ended;
        const plugin = await loading;
        const call = (name) => plugin.module.func(name, { returns: 'gint' })();
        return {
          inits: call('gated_inits'),
          finished: call('gated_finished'),
          types: plugin.types.length,
        };
      },
      { file, method },
      options,
    );
    expect(result).toEqual({ inits: 1, finished: 1, types: 3 });
  },
);

test('each type has its true owner when plugins load at the same time', async () => {
  const names = ['Ash', 'Birch', 'Cedar', 'Elm', 'Fir', 'Oak'];
  const files = stage(Object.fromEntries(names.map((name) => [name, fixture('loader/many')])));
  const types = await inChild(
    async ({ loadPluginAsync }, files) =>
      (await Promise.all(files.map((it) => loadPluginAsync(it)))).map((it) => it.types.map(String)),
    names.map((name) => files[name]),
  );
  expect(types).toEqual(names.map((name) => [...'0123456789'].map((digit) => name + digit)));
});

test('workers that load, query, call and unload at once leave nothing mapped', async () => {
  const result = await inChild(async ({ loadPlugin }, file, { inWorker }) => {
    const churn = ({ loadPlugin, GModule }, file) => {
      const sizes = new Set();
      for (let round = 0; round < 150; round++) {
        const plugin = loadPlugin(file);
        const type = plugin.type('DemoCounter');
        const live = plugin.module.func('demo_counter_live', { returns: 'gint' });
        plugin.unload();
        live();
        live[Symbol.dispose]();
        sizes.add(type.query().instanceSize);
        GModule.open(file).close();
      }
      return sizes.size;
    };
    const sizes = await Promise.all([1, 2, 3, 4].map(() => inWorker(churn, file)));
    const { unloaded } = loadPlugin(file).unload();
    return { sizes, unloaded, isMapped: require('./test/support/libraries').isMapped(file) };
  }, sample('counter'));
  expect(result).toEqual({ sizes: [1, 1, 1, 1], unloaded: true, isMapped: false });
});
