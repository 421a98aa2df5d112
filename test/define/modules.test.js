// GTypeModule and GTypePlugin as base classes. GLib ends the process over most mistakes here, so
// each script runs in a child.
const { inChild, runScript } = require('../support/child');
const { path } = require('./consumer');

// Gives a module that logs its calls, and whose load() is whatever `body` is at the time.
const prelude = String((host, path) => {
  const log = [];
  class Shapes extends host.GTypeModule {
    body = () => {
      this.square = this.registerType({ name: 'Square', properties: { side: { type: 'gint' } } });
      return true;
    };
    load() {
      log.push('load');
      return this.body();
    }
    unload() {
      log.push('unload');
    }
  }
  class Plugin extends host.GTypePlugin {
    info = () => ({ properties: { size: { type: 'gint', default: 3 } } });
    use() {
      log.push('use');
    }
    unuse() {
      log.push('unuse');
    }
    completeTypeInfo(type) {
      log.push(`type ${type.name}`);
      return this.info(type);
    }
    completeInterfaceInfo(type, iface) {
      log.push(`${iface.name} of ${type.name}`);
      return { vfuncs: { greet: (name) => `hello ${name}` } };
    }
  }
  const { GType, GTypeModule, GTypePlugin } = host;
  const [module, plugin] = [new Shapes('shapes'), new Plugin()];
  return { ...require(path), GType, GTypeModule, GTypePlugin, Shapes, log, module, plugin };
});

const run = (script) =>
  inChild(
    `(host, input, tools) => (${script})({ ...(${prelude})(host, input.path), ...tools, input })`,
    { path, prelude },
    { env: { G_DEBUG: 'fatal-warnings' } },
  );

const error = (code, message) => ({
  name: 'HostError',
  code,
  message: expect.stringMatching(message),
});

describe('GTypeModule', () => {
  test('loads for the first use and unloads after the last', async () => {
    const result = await run(({ module, log, thrown, GTypePlugin }) => {
      const counts = [module.useCount];
      for (const step of ['use', 'use', 'unuse', 'unuse']) {
        module[step]();
        counts.push(module.useCount);
      }
      const facts = {
        name: module.name,
        isTypePlugin: module instanceof GTypePlugin,
        ownsSquare: module.square.plugin === module,
      };
      return {
        counts,
        log,
        facts,
        extraUnuse: thrown(() => module.unuse()),
        finalCount: module.useCount,
      };
    });
    expect(result).toEqual({
      counts: [0, 1, 2, 1, 0],
      log: ['load', 'unload'],
      facts: { name: 'shapes', isTypePlugin: true, ownsSquare: true },
      extraUnuse: error('ERR_INVALID_STATE', /no use/),
      finalCount: 0,
    });
  });

  test('registers the same types again, and loads when one is first needed', async () => {
    const result = await run(({ module, log, c, greet, GType }) => {
      const Greeter = GType.registerInterface({ name: 'Greeter', vfuncs: { greet } });
      const loads = [];
      module.body = () => {
        const Kind = module.registerEnum('Kind', { flat: 1, round: 2 });
        const Edges = module.registerFlags('Edges', { top: 1 });
        const Base = module.registerType({
          name: 'Base',
          properties: { kind: { type: Kind, default: 'round' } },
          signals: { cut: { params: [Edges] } },
        });
        const Child = module.registerType({ name: 'Child', parent: Base });
        module.addInterface(Child, Greeter, { vfuncs: { greet: (name) => `hi ${name}` } });
        loads.push([Kind, Edges, Base, Child]);
        return true;
      };
      for (let round = 0; round < 2; round++) {
        module.use();
        module.unuse();
      }
      const idle = module.useCount;
      const Child = GType.fromName('Child');
      const child = Child.create();
      child.emit('cut', ['top']);
      return {
        areTypesSame: loads.every((types) =>
          types.every((type, index) => type === loads[0][index]),
        ),
        idleCount: idle,
        isInUse: module.useCount > 0,
        log,
        kind: child.kind,
        greeting: c.call_greet(child, Greeter),
        ownsInterface: Child.interfacePlugin(Greeter) === module,
        instanceSize: module.completeTypeInfo(Child).instanceSize,
      };
    });
    expect(result).toEqual({
      areTypesSame: true,
      idleCount: 0,
      isInUse: true,
      log: ['load', 'unload', 'load', 'unload', 'load'],
      kind: 'round',
      greeting: 'hi C',
      ownsInterface: true,
      instanceSize: 24,
    });
  });

  test.each(['new_by_name', 'new_in_joined_thread'])('C needs a type, in %s', async (name) => {
    const result = await run(`async ({ module, log, c, until }) => {
      module.use();
      module.unuse();
      const square = c.${name}('Square');
      const atOnce = log.length === 3;
      await until(() => log.length >= 3);
      return { side: square.side, atOnce, log, useCount: module.useCount };
    }`);
    expect(result).toEqual({
      side: 0,
      atOnce: name === 'new_by_name',
      log: ['load', 'unload', 'load'],
      useCount: 1,
    });
  });

  test('a load that fails throws, and a later one can succeed', async () => {
    const result = await run(({ module, log, thrown }) => {
      const { body } = module;
      module.use();
      module.unuse();
      const boom = new RangeError('boom');
      const failures = [
        () => false,
        () => {
          throw boom;
        },
        async () => true,
        () => true,
        () => module.registerType({ name: 'Square', parent: 'GInitiallyUnowned' }),
      ].map((failing) => {
        module.body = failing;
        return {
          fromUse: thrown(() => module.use()),
          fromCreate: thrown(() => module.square.create()),
          useCount: module.useCount,
        };
      });
      module.body = () => {
        throw boom;
      };
      let hasCause = false;
      try {
        module.use();
      } catch ({ cause }) {
        hasCause = cause === boom;
      }
      module.body = body;
      const unloads = log.filter((entry) => entry === 'unload').length;
      return { failures, hasCause, unloads, side: module.square.create({ side: 2 }).side };
    });
    const twice = (...expected) => ({
      fromUse: error(...expected),
      fromCreate: error(...expected),
      useCount: 0,
    });
    expect(result).toEqual({
      failures: [
        twice('ERR_PLUGIN_INIT', /'shapes' could not load: its load\(\) returned false/),
        twice('ERR_PLUGIN_INIT', /boom/),
        twice('ERR_INVALID_VALUE', /true or false, got Promise/),
        twice('ERR_PLUGIN_INIT', /left out the type 'Square'/),
        twice('ERR_TYPE_CONFLICT', /its parent is GObject/),
      ],
      hasCause: true,
      unloads: 3,
      side: 2,
    });
  });

  test('an interface that a reload leaves out', async () => {
    const result = await run(({ module, thrown, GType }) => {
      const { body } = module;
      const Mark = GType.registerInterface({ name: 'Mark' });
      module.body = () => body() && (module.addInterface('Square', Mark), true);
      module.use();
      module.unuse();
      module.body = body;
      return thrown(() => module.use());
    });
    expect(result).toEqual(error('ERR_PLUGIN_INIT', /the interface Mark of 'Square'/));
  });

  test.each([
    ['returns false', '() => false', /returned false/],
    ['uses the type', '() => module.square.create()', /while GLib is waiting/],
  ])(
    'where GLib would exit, as C needs a load that %s, the call throws',
    async (_, body, words) => {
      const result = await run(`({ module, c, thrown }) => {
      const { body } = module;
      module.use();
      module.unuse();
      module.body = ${body};
      const failure = thrown(() => c.new_by_name('Square'));
        const countAfterFailure = module.useCount;
      module.body = body;
      module.use();
      return { failure, countAfterFailure, countAfterUse: module.useCount };
    }`);
      expect(result).toEqual({
        failure: error(expect.any(String), words),
        countAfterFailure: 0,
        countAfterUse: 2,
      });
    },
  );

  test('C uses it, and registers types with it', async () => {
    const result = await run(({ module, log, c, GType }) => {
      module.body = () => c.register_with(module, 'FromC') !== null;
      const used = { succeeded: c.use_module(module), useCount: module.useCount };
      c.unuse_module(module);
      const made = GType.fromName('FromC').create().gtype.plugin === module;
      return { used, made, log };
    });
    expect(result).toEqual({
      used: { succeeded: true, useCount: 1 },
      made: true,
      log: ['load', 'unload', 'load'],
    });
  });

  test("another module cannot take its type's name, and unload()'s error is unuse()'s", async () => {
    const result = await run(({ module, Shapes, thrown, GTypeModule }) => {
      module.use();
      module.unload = () => {
        throw new RangeError('stuck');
      };
      return {
        otherModule: thrown(() => new Shapes('other').use()).code,
        unuse: thrown(() => module.unuse()).message,
        useCount: module.useCount,
        badName: thrown(() => new Shapes(5)).code,
        withoutLoad: thrown(() => new GTypeModule('bare').use()).message,
      };
    });
    expect(result).toEqual({
      otherModule: 'ERR_TYPE_CONFLICT',
      unuse: 'stuck',
      useCount: 0,
      badName: 'ERR_INVALID_VALUE',
      withoutLoad: expect.stringMatching(/load\(\)/),
    });
  });

  test('a type that is registered outside load() need not be registered again', async () => {
    const result = await run(({ module, log }) => {
      const Extra = module.registerType({ name: 'Extra' });
      module.use();
      module.unuse();
      return { name: Extra.create().gtype.name, log };
    });
    expect(result).toEqual({ name: 'Extra', log: ['load', 'unload', 'load'] });
  });

  test('outlives its variable once it has a type', async () => {
    const side = await run(async ({ Shapes, GType, collect }) => {
      (() => {
        const module = new Shapes('shapes');
        module.use();
        module.unuse();
      })();
      await collect();
      return GType.fromName('Square').create({ side: 4 }).side;
    });
    expect(side).toBe(4);
  });

  test('another worker has it loaded on its own thread, unless it has the same module', async () => {
    const result = await run(async ({ module, log, inWorker, input }) => {
      module.use();
      module.unuse();
      await inWorker(({ GType }) => void GType.fromName('Square').ensure());
      const twin = await inWorker((host, { prelude, path }) => {
        const { module, log } = eval(prelude)(host, path);
        module.use();
        module.unuse();
        return { id: module.square.create().gtype.id, log, useCount: module.useCount };
      }, input);
      return {
        isSameType: twin.id === module.square.id,
        twin: { log: twin.log, useCount: twin.useCount },
        log,
      };
    });
    expect(result).toEqual({
      isSameType: true,
      twin: { log: ['load', 'unload', 'load'], useCount: 1 },
      log: ['load', 'unload', 'load', 'unload'],
    });
  });

  test('a worker that is ended during the load does not fail whoever needs the type', async () => {
    const side = await run(async ({ startWorker, input }) => {
      const { once } = require('node:events');
      const owner = startWorker((host, { prelude, path }) => {
        const { module } = eval(prelude)(host, path);
        module.use();
        module.unuse();
        module.body = () => {
          require('node:worker_threads').parentPort.postMessage('loading');
          for (;;);
        };
        host.mainLoop.hold();
      }, input);
      await once(owner, 'message');
      const user = startWorker(({ GType }) => GType.fromName('Square').create({ side: 5 }).side);
      const made = once(user, 'message');
      await once(owner, 'message');
      await owner.terminate();
      return (await made)[0];
    });
    expect(side).toBe(5);
  });

  test('its types still work after its worker has ended', async () => {
    const result = await run(async ({ GType, inWorker, input }) => {
      await inWorker((host, { prelude, path }) => {
        const { module } = eval(prelude)(host, path);
        module.use();
      }, input);
      const Square = GType.fromName('Square');
      return { side: Square.create({ side: 3 }).side, pluginName: Square.plugin.name };
    });
    expect(result).toEqual({ side: 3, pluginName: 'shapes' });
  });
});

describe('GTypePlugin', () => {
  test.each([
    ['JavaScript', 'Lazy.create()'],
    ['C', "c.new_by_name('Lazy')"],
    ['C on another thread', "await c.new_by_name.async('Lazy')"],
  ])('is asked when %s first needs the type', async (_, create) => {
    const result = await run(`async ({ GType, plugin, log, c, greet }) => {
      const Greeter = GType.registerInterface({ name: 'Greeter', vfuncs: { greet } });
      const Lazy = GType.registerDynamic({ name: 'Lazy', parent: 'GObject', plugin });
      Lazy.addInterfaceDynamic(Greeter, plugin);
      const before = [...log];
      const lazy = ${create};
      Lazy.create();
      const isSource = Lazy.plugin === plugin && Lazy.interfacePlugin(Greeter) === plugin;
      return { before, log, size: lazy.size, greeting: c.call_greet(lazy, Greeter), isSource };
    }`);
    expect(result).toEqual({
      before: [],
      log: ['use', 'type Lazy', 'use', 'Greeter of Lazy'],
      size: 3,
      greeting: 'hello C',
      isSource: true,
    });
  });

  test("GLib's g_type_plugin functions lead to it", async () => {
    const result = await run(({ GType, plugin, log, c }) => {
      plugin.info = () => ({ vfuncs: { one: {} } });
      const size = c.ask_plugin(GType.registerDynamic({ name: 'Lazy', plugin }));
      return { addedClassSize: size - GType.OBJECT.query().classSize, log };
    });
    expect(result).toEqual({ addedClassSize: 8, log: ['use', 'type Lazy', 'unuse'] });
  });

  test('completes enums, interfaces, subclasses and a type with nothing', async () => {
    const result = await run(({ GType, plugin, c }) => {
      const infos = {
        Hue: { values: { red: 1, green: 2 } },
        Sized: { properties: { size: { type: 'gint', default: 6 } } },
        Painted: { properties: { hue: { type: 'Hue', default: 'green' } } },
      };
      plugin.info = ({ name }) => infos[name];
      const register = (name, parent) => GType.registerDynamic({ name, parent, plugin });
      register('Hue', 'GEnum');
      register('Bare');
      register('Painted', 'Bare');
      const hue = c.new_by_name('Painted').hue;
      const interfaces = [register('Sized', 'GInterface')];
      return {
        hue,
        size: GType.registerStatic({ name: 'Fixed', parent: 'Painted', interfaces }).create().size,
      };
    });
    expect(result).toEqual({ hue: 'green', size: 6 });
  });

  test('a failure throws and can be mended, unless C came first', async () => {
    const result = await run(({ GType, plugin, log, c, thrown }) => {
      const { info } = plugin;
      const Lazy = GType.registerDynamic({ name: 'Lazy', plugin });
      const Lost = GType.registerDynamic({ name: 'Lost', plugin });
      const failures = [() => ({ classSize: 8 }), (type) => type.create(), async () => ({})].map(
        (failing) => ((plugin.info = failing), thrown(() => Lazy.create())),
      );
      const isBalanced =
        log.filter((it) => it === 'use').length === log.filter((it) => it === 'unuse').length;
      plugin.info = (type) => type.create();
      const fromC = thrown(() => c.new_by_name('Lost'));
      plugin.info = info;
      return {
        failures,
        isBalanced,
        size: Lazy.create().size,
        fromC: fromC.message,
        afterC: thrown(() => Lost.create()),
      };
    });
    expect(result).toEqual({
      failures: [
        error('ERR_INVALID_VALUE', /could not complete Lazy.*classSize/),
        error('ERR_INVALID_STATE', /while GLib is waiting/),
        error('ERR_INVALID_VALUE', /an object now/),
      ],
      isBalanced: true,
      size: 3,
      fromC: expect.stringMatching(/could not complete Lost/),
      afterC: error('ERR_INVALID_STATE', /until the process restarts/),
    });
  });

  test('a thread that cannot answer does not hang the one that holds the class lock', async () => {
    const { code, result, stderr } = await runScript(
      (host, { prelude, path }, { thrown }) => {
        const { GType, plugin, c } = eval(prelude)(host, path);
        GType.registerDynamic({ name: 'Lazy', plugin });
        return thrown(() => c.new_in_joined_thread('Lazy')).message;
      },
      { prelude, path },
    );
    expect({ code, result }).toEqual({
      code: 0,
      result: expect.stringMatching(/could not complete it/),
    });
    expect(stderr).toMatch(/did not answer/);
  });

  test('after its worker has ended, another can complete the type', async () => {
    const result = await run(async ({ GType, plugin, inWorker, input, thrown }) => {
      await inWorker((host, { prelude, path }) => {
        const { plugin } = eval(prelude)(host, path);
        host.GType.registerDynamic({ name: 'Lazy', plugin });
      }, input);
      const orphaned = thrown(() => GType.fromName('Lazy').create());
      return { orphaned, size: GType.registerDynamic({ name: 'Lazy', plugin }).create().size };
    });
    expect(result).toEqual({ orphaned: error('ERR_INVALID_STATE', /has ended/), size: 3 });
  });

  test("a second thread's plugin gives that thread's functions", async () => {
    const result = await run(async ({ inWorker, input }) => {
      const use = (host, { prelude, path }) => {
        const { plugin } = eval(prelude)(host, path);
        const handler = () => require('node:worker_threads').threadId;
        plugin.info = () => ({ signals: { ask: { returns: 'gint', handler } } });
        return host.GType.registerDynamic({ name: 'Lazy', plugin }).create().emit('ask');
      };
      return { firstWorker: await inWorker(use, input), secondWorker: await inWorker(use, input) };
    });
    expect(result).toEqual({ firstWorker: 1, secondWorker: 2 });
  });

  test('one that is written in C is a GTypePlugin too', async () => {
    const result = await run(({ GType, GTypePlugin, c, thrown }) => {
      const plugin = c.new_c_plugin();
      const type = GType.registerDynamic({ name: 'FromC', plugin });
      plugin.use();
      const uses = [c.c_plugin_uses()];
      plugin.unuse();
      uses.push(c.c_plugin_uses());
      const { instanceSize } = plugin.completeTypeInfo(type);
      const facts = {
        isTypePlugin: type.plugin instanceof GTypePlugin,
        canCreate: type.create().gtype === type,
        instanceSize,
      };
      return { uses, facts, extraUnuse: thrown(() => plugin.unuse()).code };
    });
    expect(result).toEqual({
      uses: [1, 0],
      facts: { isTypePlugin: true, canCreate: true, instanceSize: 40 },
      extraUnuse: 'ERR_INVALID_STATE',
    });
  });
});
