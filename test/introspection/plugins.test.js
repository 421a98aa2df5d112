// Namespaces of plugins, in workers and in child processes.
const fs = require('node:fs');
const { inChild } = require('../support/child');
const { fixture, libraryName, scratchFolder } = require('../support/fixtures');
const { stage } = require('../support/libraries');
const { intro } = require('./support');

const build = (version) => `${intro(version)}/${libraryName('intro')}`;
const builds = () => stage({ first: build(1), second: build(2) });

/** A folder with the typelib and no library, so that only a plugin can serve the namespace. */
function typelibAlone() {
  const folder = scratchFolder();
  fs.copyFileSync(`${intro()}/Intro-1.0.typelib`, `${folder}/Intro-1.0.typelib`);
  return [folder];
}

test('after a rename and a reload, each plugin has its own functions and types', async () => {
  const result = await inChild(
    (host, { first, second, searchPath }, { thrown }) => {
      const { loadNamespace } = require('gobject-host/introspection');
      const original = host.loadPlugin(first);
      const renamed = host.loadPlugin(second, { onConflict: 'rename' });
      require('node:fs').copyFileSync(second, `${first}.new`);
      require('node:fs').renameSync(`${first}.new`, first);
      const plugins = { original, renamed, reloaded: original.reload() };
      const load = (plugin) => loadNamespace('Intro', '1.0', { plugin, searchPath });
      const facts = (plugin) => {
        const gauge = plugin.type('IntroGauge').create();
        const { Gauge } = load(plugin);
        return {
          version: gauge.getVersion(),
          isOwnType: Gauge.gtype === gauge.gtype && Gauge.new() instanceof Gauge,
          isOriginal: gauge instanceof load(original).Gauge,
          scaled: Gauge.gtype.vfunc('scaleValue')(gauge, 4),
        };
      };
      const all = Object.fromEntries(
        Object.entries(plugins).map(([name, it]) => [name, facts(it)]),
      );
      const mixed = thrown(() =>
        load(original).Gauge.prototype.getVersion.call(load(renamed).Gauge.new()),
      );
      return { ...all, mixed: mixed.code, stillOriginal: load(original).Gauge.new().getVersion() };
    },
    { ...builds(), searchPath: typelibAlone() },
  );
  const second = { version: 2, isOwnType: true, isOriginal: false, scaled: 8 };
  expect(result).toEqual({
    original: { ...second, version: 1, isOriginal: true },
    renamed: second,
    reloaded: second,
    mixed: 'ERR_INVALID_VALUE',
    stillOriginal: 1,
  });
});

test('a written model serves a dynamic type, also once its plugin is unloaded and loaded', async () => {
  const result = await inChild((host, path, { thrown }) => {
    const { defineNamespace } = require('gobject-host/introspection');
    const methods = { add: { symbol: 'demo_counter_add', params: ['gint'], returns: 'gint' } };
    const model = {
      name: 'Demo',
      classes: { Counter: { typeName: 'DemoCounter', methods } },
      functions: { live: { symbol: 'demo_counter_live', returns: 'gint' } },
    };
    const plugin = host.loadPlugin(path);
    const Old = defineNamespace(model, { plugin });
    const counter = new Old.Counter({ value: 1 });
    plugin.unload();
    const closed = thrown(() => Old.live()).code;
    const New = defineNamespace(model, { plugin: host.loadPlugin(path) });
    return { closed, sum: counter.add(2), live: New.live() };
  }, fixture('counter'));
  expect(result).toEqual({ closed: 'ERR_INVALID_STATE', sum: 3, live: 1 });
});

test('workers load a namespace at the same time, and GI_TYPELIB_PATH finds it', async () => {
  const results = await inChild(
    (_, __, { inWorker }) => {
      async function work() {
        const Intro = require('gobject-host/introspection').loadNamespace('Intro', '1.0');
        const gauge = new Intro.Gauge();
        return {
          type: gauge.gtype.name,
          scaled: gauge.scaleValue(2),
          waited: await gauge.waitAsync(true),
        };
      }
      return Promise.all([inWorker(work), inWorker(work), work()]);
    },
    null,
    { env: { GI_TYPELIB_PATH: intro() } },
  );
  expect(results).toEqual(Array(3).fill({ type: 'IntroGauge', scaled: 4, waited: 1 }));
});

test('a spawned plugin has the same members, as promises, and its crash is survived', async () => {
  const result = await inChild(
    async (host, { first, searchPath }, { rejection }) => {
      const { loadNamespace } = require('gobject-host/introspection');
      const plugin = await host.spawnPlugin(first);
      const early = await plugin.create('IntroGauge');
      const Intro = loadNamespace('Intro', '1.0', { plugin, searchPath });
      const gauge = await new Intro.Gauge();
      const controller = new AbortController();
      const aborted = gauge.waitAsync(false, { signal: controller.signal }).catch((it) => it);
      const facts = {
        early: await early.getVersion(),
        isGauge: gauge instanceof Intro.Gauge && (await Intro.Gauge.new()) instanceof Intro.Gauge,
        renamed: await gauge.emit_(),
        inherited: await gauge.isFloating(),
        onPool: await gauge.scaleValue.async(gauge, 3),
        isMainThread: await Intro.isThread.async(await Intro.getThread()),
        waited: await gauge.waitAsync(true),
        calledBack: await Intro.apply(5, () => false),
        ticket: await (await Intro.takeTicket()).getNumber(),
        sum: await (await new Intro.Point({ x: 1, y: 2 })).sum(),
        unref: (await rejection(gauge.unref())).code,
        aborted: (controller.abort('enough'), await aborted),
        crash: (await rejection(Intro.crash())).code,
        restarted: (await plugin.restart(), await (await Intro.Gauge.new()).getVersion()),
        isLoadedHere: host.GType.fromName('IntroGauge') !== null,
      };
      await plugin.close();
      return facts;
    },
    { ...builds(), searchPath: typelibAlone() },
  );
  expect(result).toEqual({
    early: 1,
    isGauge: true,
    renamed: 3,
    inherited: false,
    onPool: 6,
    isMainThread: false,
    waited: 1,
    calledBack: -5,
    ticket: 1,
    sum: 3,
    unref: 'ERR_INVALID_STATE',
    aborted: 'enough',
    crash: 'ERR_PLUGIN_CRASHED',
    restarted: 1,
    isLoadedHere: false,
  });
});
