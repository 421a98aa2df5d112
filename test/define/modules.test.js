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
      const facts = [module.name, module instanceof GTypePlugin, module.square.plugin === module];
      return [counts, log, facts, thrown(() => module.unuse()), module.useCount];
    });
    expect(result).toEqual([
      [0, 1, 2, 1, 0],
      ['load', 'unload'],
      ['shapes', true, true],
      error('ERR_INVALID_STATE', /no use/),
      0,
    ]);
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
      return [
        loads.every((types) => types.every((type, index) => type === loads[0][index])),
        [idle, module.useCount > 0, log],
        [child.kind, c.call_greet(child, Greeter), Child.interfacePlugin(Greeter) === module],
        module.completeTypeInfo(Child).instanceSize,
      ];
    });
    expect(result).toEqual([
      true,
      [0, true, ['load', 'unload', 'load', 'unload', 'load']],
      ['round', 'hi C', true],
      24,
    ]);
  });

  test.each(['new_by_name', 'new_in_joined_thread'])('C needs a type, in %s', async (name) => {
    const result = await run(`async ({ module, log, c, sleep }) => {
      module.use();
      module.unuse();
      const square = c.${name}('Square');
      const atOnce = log.length === 3;
      while (log.length < 3) await sleep(1);
      return [square.side, atOnce, log, module.useCount];
    }`);
    expect(result).toEqual([0, name === 'new_by_name', ['load', 'unload', 'load'], 1]);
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
        return [thrown(() => module.use()), thrown(() => module.square.create()), module.useCount];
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
      return [failures, hasCause, unloads, module.square.create({ side: 2 }).side];
    });
    const twice = (...expected) => [error(...expected), error(...expected), 0];
    expect(result).toEqual([
      [
        twice('ERR_PLUGIN_INIT', /'shapes' could not load: its load\(\) returned false/),
        twice('ERR_PLUGIN_INIT', /boom/),
        twice('ERR_INVALID_VALUE', /true or false, got Promise/),
        twice('ERR_PLUGIN_INIT', /left out the type 'Square'/),
        twice('ERR_TYPE_CONFLICT', /its parent is GObject/),
      ],
      true,
      3,
      2,
    ]);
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
      const failure = [thrown(() => c.new_by_name('Square')), module.useCount];
      module.body = body;
      module.use();
      return [...failure, module.useCount];
    }`);
      expect(result).toEqual([error(expect.any(String), words), 0, 2]);
    },
  );

  test('C uses it, and registers types with it', async () => {
    const result = await run(({ module, log, c, GType }) => {
      module.body = () => c.register_with(module, 'FromC') !== null;
      const used = [c.use_module(module), module.useCount];
      c.unuse_module(module);
      const made = GType.fromName('FromC').create().gtype.plugin === module;
      return [used, made, log];
    });
    expect(result).toEqual([[true, 1], true, ['load', 'unload', 'load']]);
  });

  test("another module cannot take its type's name, and unload()'s error is unuse()'s", async () => {
    const result = await run(({ module, Shapes, thrown, GTypeModule }) => {
      module.use();
      module.unload = () => {
        throw new RangeError('stuck');
      };
      return [
        thrown(() => new Shapes('other').use()).code,
        thrown(() => module.unuse()).message,
        module.useCount,
        thrown(() => new Shapes(5)).code,
        thrown(() => new GTypeModule('bare').use()).message,
      ];
    });
    expect(result).toEqual([
      'ERR_TYPE_CONFLICT',
      'stuck',
      0,
      'ERR_INVALID_VALUE',
      expect.stringMatching(/load\(\)/),
    ]);
  });

  test('a type that is registered outside load() need not be registered again', async () => {
    const result = await run(({ module, log }) => {
      const Extra = module.registerType({ name: 'Extra' });
      module.use();
      module.unuse();
      return [Extra.create().gtype.name, log];
    });
    expect(result).toEqual(['Extra', ['load', 'unload', 'load']]);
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
        return [module.square.create().gtype.id, log, module.useCount];
      }, input);
      return [twin[0] === module.square.id, twin.slice(1), log];
    });
    expect(result).toEqual([
      true,
      [['load', 'unload', 'load'], 1],
      ['load', 'unload', 'load', 'unload'],
    ]);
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
      return [Square.create({ side: 3 }).side, Square.plugin.name];
    });
    expect(result).toEqual([3, 'shapes']);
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
      return [before, log, lazy.size, c.call_greet(lazy, Greeter), isSource];
    }`);
    expect(result).toEqual([
      [],
      ['use', 'type Lazy', 'use', 'Greeter of Lazy'],
      3,
      'hello C',
      true,
    ]);
  });

  test("GLib's g_type_plugin functions lead to it", async () => {
    const result = await run(({ GType, plugin, log, c }) => {
      plugin.info = () => ({ vfuncs: { one: {} } });
      const size = c.ask_plugin(GType.registerDynamic({ name: 'Lazy', plugin }));
      return [size - GType.OBJECT.query().classSize, log];
    });
    expect(result).toEqual([8, ['use', 'type Lazy', 'unuse']]);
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
      return [
        hue,
        GType.registerStatic({ name: 'Fixed', parent: 'Painted', interfaces }).create().size,
      ];
    });
    expect(result).toEqual(['green', 6]);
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
      return [failures, isBalanced, Lazy.create().size, fromC.message, thrown(() => Lost.create())];
    });
    expect(result).toEqual([
      [
        error('ERR_INVALID_VALUE', /could not complete Lazy.*classSize/),
        error('ERR_INVALID_STATE', /while GLib is waiting/),
        error('ERR_INVALID_VALUE', /an object now/),
      ],
      true,
      3,
      expect.stringMatching(/could not complete Lost/),
      error('ERR_INVALID_STATE', /until the process restarts/),
    ]);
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
    expect([code, result]).toEqual([0, expect.stringMatching(/could not complete it/)]);
    expect(stderr).toMatch(/did not answer/);
  });

  test('after its worker has ended, another can complete the type', async () => {
    const result = await run(async ({ GType, plugin, inWorker, input, thrown }) => {
      await inWorker((host, { prelude, path }) => {
        const { plugin } = eval(prelude)(host, path);
        host.GType.registerDynamic({ name: 'Lazy', plugin });
      }, input);
      const orphaned = thrown(() => GType.fromName('Lazy').create());
      return [orphaned, GType.registerDynamic({ name: 'Lazy', plugin }).create().size];
    });
    expect(result).toEqual([error('ERR_INVALID_STATE', /has ended/), 3]);
  });

  test("a second thread's plugin gives that thread's functions", async () => {
    const result = await run(async ({ inWorker, input }) => {
      const use = (host, { prelude, path }) => {
        const { plugin } = eval(prelude)(host, path);
        const handler = () => require('node:worker_threads').threadId;
        plugin.info = () => ({ signals: { ask: { returns: 'gint', handler } } });
        return host.GType.registerDynamic({ name: 'Lazy', plugin }).create().emit('ask');
      };
      return [await inWorker(use, input), await inWorker(use, input)];
    });
    expect(result).toEqual([1, 2]);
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
      const facts = [
        type.plugin instanceof GTypePlugin,
        type.create().gtype === type,
        instanceSize,
      ];
      return [uses, facts, thrown(() => plugin.unuse()).code];
    });
    expect(result).toEqual([[1, 0], [true, true, 40], 'ERR_INVALID_STATE']);
  });
});
