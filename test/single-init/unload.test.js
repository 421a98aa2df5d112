const path = require('node:path');
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { stage } = require('../support/libraries');
const { sample } = require('../support/samples');
const system = require('../support/system');

const shape = (...flags) => fixture('loader/shape', { flags });

test('a plugin whose classes were never used unloads, and loads when a type is needed', async () => {
  const steps = await inChild(({ loadPlugin }, file) => {
    const { isMapped } = require('./test/support/libraries');
    const plugin = loadPlugin(file);
    const type = plugin.type('DemoCounter');
    const steps = {
      loaded: { isMapped: isMapped(file) },
      unloaded: { result: plugin.unload(), isMapped: isMapped(file), again: plugin.unload() },
    };
    steps.queried = {
      parent: type.parent.name,
      useCount: plugin.typeModule.useCount,
      isMapped: isMapped(file),
    };
    return {
      ...steps,
      used: {
        bumped: type.create().emit('bump'),
        isMapped: isMapped(file),
        unloaded: plugin.unload().unloaded,
      },
    };
  }, sample('counter'));
  const gone = { unloaded: true };
  expect(steps).toEqual({
    loaded: { isMapped: true },
    unloaded: { result: gone, isMapped: false, again: gone },
    queried: { parent: 'GObject', useCount: 0, isMapped: false },
    used: { bumped: 1, isMapped: true, unloaded: false },
  });
});

test('the shutdown hook runs when, and only when, the plugin really unloads', async () => {
  const steps = await inChild(({ loadPlugin }, file) => {
    const plugin = loadPlugin(file);
    const held = plugin.module.func('hooks_keep_nothing');
    plugin.unload();
    loadPlugin(file)[Symbol.dispose]();
    const steps = [process.env.HOOKS];
    held[Symbol.dispose]();
    steps.push(process.env.HOOKS);
    loadPlugin(file);
    return [...steps, process.env.HOOKS];
  }, fixture('loader/hooks'));
  expect(steps).toEqual([
    'check load',
    'check load shutdown unload',
    'check load shutdown unload check load',
  ]);
});

test('unload() says what keeps the plugin, which goes when that does', async () => {
  const outcomes = await inChild(async ({ loadPlugin, GModule }, file, { collect }) => {
    const { isMapped } = require('./test/support/libraries');
    const dispose = (it) => () => it[Symbol.dispose]();
    const holders = {
      caller: () => dispose(loadPlugin(file)),
      func: ({ module }) => dispose(module.func('demo_counter_live')),
      module: () => dispose(GModule.open(file)),
      use: ({ typeModule }) => (typeModule.use(), () => typeModule.unuse()),
      pointer: ({ module }) => (module.symbol('demo_counter_live'), collect),
    };
    const outcomes = {};
    for (const [name, hold] of Object.entries(holders)) {
      const plugin = loadPlugin(file);
      const letGo = hold(plugin);
      const { unloaded, reason } = plugin.unload();
      const wasMapped = isMapped(file);
      await letGo();
      outcomes[name] = [unloaded, reason, wasMapped, isMapped(file)];
    }
    return outcomes;
  }, sample('counter'));
  const kept = (reason) => [false, expect.stringMatching(reason), true, false];
  expect(outcomes).toEqual({
    caller: kept(/another caller/),
    func: kept(/a function from module.func/),
    module: kept(/open as a GModule/),
    use: kept(/GTypeModule is still in use/),
    pointer: kept(/a pointer from module.symbol/),
  });
});

test('unload() is true to the mappings for plugins that can never go', async () => {
  const outcomes = await inChild(
    ({ loadPlugin, GModule }, files) => {
      const { isMapped, openDirectly } = require('./test/support/system');
      openDirectly({ GModule }, files.foreign);
      return Object.values(files).map((file) => {
        const plugin = loadPlugin(file);
        if (file === files.used) plugin.type('DemoCounter').create().release();
        return { reason: plugin.unload().reason, isMapped: isMapped(file) };
      });
    },
    {
      used: sample('counter'),
      twin: sample('twin-a'),
      foreign: sample('rough'),
    },
  );
  const reasons = [/a class of/, /static type 'TwinThing'/, /other code/];
  expect(outcomes).toEqual(
    reasons.map((reason) => ({ reason: expect.stringMatching(reason), isMapped: true })),
  );
});

test('a plugin that another library needs stays loaded until that is closed', async () => {
  const hooks = fixture('loader/hooks', {
    flags: ['-Dg_module_check_init=a', '-Dg_module_unload=b'],
  });
  const link = [`-L${path.dirname(hooks)}`, '-lhooks', '-Wl,-rpath,$ORIGIN'];
  const files = stage({
    hooks,
    user: fixture('loader/delegate', { flags: ['-DCALL=other_entry', ...link] }),
  });
  const steps = await inChild(({ loadPlugin, GModule }, { hooks, user }) => {
    const { isMapped } = require('./test/support/libraries');
    const [module, plugin] = [GModule.open(user), loadPlugin(hooks)];
    const steps = { reason: plugin.unload().reason, hooksWhileNeeded: process.env.HOOKS };
    module.close();
    return { ...steps, hooksAfterClose: process.env.HOOKS, isMapped: isMapped(hooks) };
  }, files);
  expect(steps).toEqual({
    reason: expect.stringContaining(`${files.user} needs it`),
    hooksWhileNeeded: 'load',
    hooksAfterClose: 'load shutdown',
    isMapped: false,
  });
});

test('being collected unloads nothing', async () => {
  const ran = await inChild(
    async ({ loadPlugin, GModule }, { a, b }, { collect }) => {
      loadPlugin(a);
      GModule.open(b);
      await collect();
      return { hooks: process.env.HOOKS, unloaded: loadPlugin(a).unload().unloaded };
    },
    stage({ a: fixture('loader/hooks'), b: fixture('loader/hooks') }),
  );
  expect(ran).toEqual({ hooks: 'check load check', unloaded: true });
});

describe('code that GLib points into stays mapped', () => {
  test.each(['loadPlugin', 'GModule.open'])('a dependency with a static type (%s)', async (way) => {
    const files = stage({ plugin: sample('uses-helper'), helper: sample('helper') });
    const rounds = await inChild(
      ({ loadPlugin, GModule }, { plugin, helper, way }) => {
        const { isMapped } = require('./test/support/libraries');
        return [1, 2].map(() => {
          const opened = way === 'loadPlugin' ? loadPlugin(plugin) : GModule.open(plugin);
          const make = (opened.module ?? opened).func('helper_make', {
            returns: { type: 'GObject', transfer: 'full' },
          });
          const { gtype } = make();
          make[Symbol.dispose]();
          opened[Symbol.dispose]();
          return {
            isPluginMapped: isMapped(plugin),
            isHelperMapped: isMapped(helper),
            created: gtype.create().gtype.name,
          };
        });
      },
      { ...files, way },
    );
    expect(rounds).toEqual(
      Array(2).fill({ isPluginMapped: false, isHelperMapped: true, created: 'HelperBase' }),
    );
  });

  test('a quark, a string, a callback or static data, however it got there', async () => {
    const ways = ['nothing', 'quark', 'string', 'indirectly', 'callback', 'transform', 'itself'];
    ways.push('array', 'table', 'variant', 'closure', 'data', 'binding');
    const hooks = fixture('loader/hooks', { flags: system.flagsForTrueAddresses });
    const files = stage(Object.fromEntries(ways.map((way) => [way, hooks])));
    const { kept, ran } = await inChild(
      async ({ GModule }, { files, ways }, { until }) => {
        const { isMapped } = require('./test/support/libraries');
        const kept = ways.map((way) => {
          const module = GModule.open(files[way]);
          const keep = module.func(`hooks_keep_${way}`);
          keep();
          keep[Symbol.dispose]();
          module.close();
          return isMapped(files[way]) && GModule.open(files[way]).isResident;
        });
        await until(() => process.env.HOOKS.includes('tick'));
        return { kept, ran: process.env.HOOKS };
      },
      { files, ways },
    );
    expect(kept).toEqual(ways.map((way) => way !== 'nothing'));
    expect(ran).toBe(`check unload ${'check '.repeat(12)}unbound tick`);
  });

  test('a type that a constructor registered', async () => {
    const result = await inChild(
      ({ GModule, GType }, file) => {
        GModule.open(file).close();
        const { isMapped } = require('./test/support/libraries');
        return { isMapped: isMapped(file), nick: GType.fromName('ClashThing').values[0].nick };
      },
      fixture('loader/clash', { flags: ['-DCONSTRUCTOR'] }),
      { env: { CLASH_KIND: 'enum', CLASH_MOMENT: 'late' } },
    );
    expect(result).toEqual({ isMapped: true, nick: 'one' });
  });
});

describe('a type whose plugin cannot come back is an error, and the process lives', () => {
  test('until the file is put right', async () => {
    const files = {
      ...stage({ plugin: shape() }),
      good: shape(),
      bad: [
        sample('truncated'),
        sample('helper'),
        sample('rough'),
        shape('-DFLOATING'),
        shape('-DPLAIN'),
      ],
    };
    const { errors, width } = await inChild(({ loadPlugin }, { plugin, good, bad }, { thrown }) => {
      const { replace } = require('./test/support/libraries');
      const loaded = loadPlugin(plugin);
      const type = loaded.type('Shape');
      loaded.unload();
      require('node:fs').rmSync(plugin);
      const errors = [thrown(() => type.create()), thrown(() => loaded.typeModule.use())];
      for (const file of bad) {
        replace(plugin, file);
        errors.push(thrown(() => type.properties));
      }
      replace(plugin, good);
      return { errors, width: type.create().width };
    }, files);
    expect(errors.map(({ code, message }) => `${code} ${message}`)).toEqual(
      [
        /^ERR_PLUGIN_NOT_FOUND .*libplugin.(so|dll)/,
        /^ERR_PLUGIN_NOT_FOUND .*libplugin.(so|dll)/,
        /^ERR_PLUGIN_FORMAT .*truncated/,
        /^ERR_PLUGIN_ENTRY .*plugin_init/,
        /^ERR_PLUGIN_INIT .*no longer registers the type 'Shape'/,
        /^ERR_PLUGIN_INIT .*no longer registers the type 'Shape' as a child of 'GObject'/,
        /^ERR_PLUGIN_INIT .*no longer registers the interface 'GTypePlugin'/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(width).toBe(1);
  });

  test("when it is the interface of another plugin's class", async () => {
    const code = await inChild(
      ({ loadPlugin }, { face, user }, { thrown }) => {
        const provider = loadPlugin(face);
        const type = loadPlugin(user).type('Stranger');
        provider.unload();
        require('node:fs').rmSync(face);
        return thrown(() => type.create()).code;
      },
      stage({
        face: fixture('loader/clash'),
        user: fixture('loader/stranger', { flags: ['-DIMPLEMENTS'] }),
      }),
      { env: { CLASH_KIND: 'dynamic-interface', CLASH_MOMENT: 'entry' } },
    );
    expect(code).toBe('ERR_PLUGIN_NOT_FOUND');
  });

  test('when it is C code that needs the type', async () => {
    const [fine, fromC, later] = await inChild(
      ({ loadPlugin, GModule, GType }, { counter, rough, stranger }, { thrown }) => {
        const make = GModule.open(stranger).func('stranger_make', { params: ['gchararray'] });
        for (const file of [counter, rough]) loadPlugin(file).unload();
        require('node:fs').rmSync(rough);
        const attempts = [() => make('DemoCounter'), () => make('RoughThing')];
        return [...attempts, () => GType.fromName('RoughThing').create()].map(thrown);
      },
      stage({
        counter: sample('counter'),
        rough: sample('rough'),
        stranger: fixture('loader/stranger'),
      }),
    );
    expect({ fine, fromC: fromC.code, later: later.code }).toEqual({
      fine: null,
      fromC: 'ERR_PLUGIN_NOT_FOUND',
      later: 'ERR_PLUGIN_NOT_FOUND',
    });
    expect(later.message).toMatch(/'RoughThing' cannot be used until the process restarts/);
  });
});

test("C code can load and unload it with GLib's own functions", async () => {
  const steps = await inChild(
    ({ loadPlugin, GModule }, { counter, stranger }) => {
      const { isMapped } = require('./test/support/libraries');
      const plugin = loadPlugin(counter);
      plugin.unload();
      return ['use', 'unuse', 'use', 'unuse'].map((name) => {
        GModule.open(stranger).func(`stranger_${name}`, { params: ['GTypeModule'] })(
          plugin.typeModule,
        );
        return { useCount: plugin.typeModule.useCount, isMapped: isMapped(counter) };
      });
    },
    { counter: sample('counter'), stranger: fixture('loader/stranger') },
  );
  const used = { useCount: 1, isMapped: true };
  const unused = { useCount: 0, isMapped: false };
  expect(steps).toEqual([used, unused, used, unused]);
});
