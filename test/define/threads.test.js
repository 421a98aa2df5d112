// One definition in several threads, module registries and copies of the package.
const fs = require('node:fs');
const { join } = require('node:path');
const { GType } = require('gobject-host');
const { inChild } = require('../support/child');
const { addonFile, root, scratchFolder } = require('../support/fixtures');
const { thrown } = require('../support/tools');
const { path } = require('./consumer');

// `area` tells which thread ran it: the inherited 1.5 means none.
const defineIn = String(({ GType }, path) => {
  const { threadId } = require('node:worker_threads');
  const { plugin, shapeVfuncs } = require(path);
  return GType.registerStatic({
    name: 'Shared',
    parent: plugin.type('TestShape').describeVfuncs(shapeVfuncs),
    properties: {
      madeBy: { type: 'gint', default: -1 },
      runner: { type: 'gint', default: -2, get: () => threadId },
    },
    signals: { ask: { params: ['gint'], returns: 'gint', handler: () => threadId } },
    vfuncs: { area: () => threadId, measure: () => [true, threadId, ''] },
    init() {
      this.madeBy = threadId;
    },
  });
});

test('the same definition is one type, and any difference is a conflict', () => {
  const base = { name: 'Repeated', properties: { a: { type: 'gint', default: 1 } }, init() {} };
  const type = GType.registerStatic(base);
  const respelt = {
    ...base,
    parent: 'GObject',
    properties: { a: { default: 1, type: GType.INT } },
  };
  expect(GType.registerStatic(respelt)).toBe(type);
  for (const change of [
    { parent: 'GInitiallyUnowned' },
    { abstract: true },
    { properties: { a: { type: 'gint', default: 2 } } },
    { signals: { more: {} } },
    { vfuncs: { more: {} } },
    {
      init() {
        this.a = 2;
      },
    },
  ]) {
    expect(thrown(() => GType.registerStatic({ ...base, ...change })).code).toBe(
      'ERR_TYPE_CONFLICT',
    );
  }
  expect(type.create().a).toBe(1);
});

test("in Jest's module registries, the latest registration runs", () => {
  const register = (answer) => {
    let type;
    jest.isolateModules(() => {
      type = require('gobject-host').GType.registerStatic({
        name: 'PerRegistry',
        signals: { ask: { returns: 'gint', handler: () => answer } },
      });
    });
    return type;
  };
  const first = register(1);
  expect(first.create().emit('ask')).toBe(1);
  const second = register(2);
  expect({
    id: second.id,
    isSameWrapper: second === first,
    answer: second.create().emit('ask'),
  }).toEqual({ id: first.id, isSameWrapper: false, answer: 2 });
});

test('workers that race get one type, and each runs its own functions', async () => {
  const results = await inChild(
    (_, input, { inWorker }) => {
      const gate = new Int32Array(new SharedArrayBuffer(4));
      const race = (host, { defineIn, path, gate }) => {
        const { c } = require(path);
        host.GType.nextFundamentalId;
        Atomics.add(gate, 0, 1);
        while (Atomics.load(gate, 0) < 4);
        const type = eval(defineIn)(host, path);
        const object = type.create();
        const own = require('node:worker_threads').threadId;
        return {
          id: type.id,
          runsItsOwn: [object.madeBy, c.call_area(object)].every((id) => id === own),
        };
      };
      return Promise.all([1, 2, 3, 4].map(() => inWorker(race, { ...input, gate })));
    },
    { defineIn, path },
  );
  expect(results).toEqual(Array(4).fill({ id: results[0].id, runsItsOwn: true }));
});

test('other threads get the earliest that still runs, and then what is inherited', async () => {
  const stages = await inChild(
    async (host, input, { startWorker }) => {
      const { once } = require('node:events');
      const { c } = require(input.path);
      const start = async () => {
        const worker = startWorker((host, { defineIn, path }) => {
          eval(defineIn)(host, path);
          host.mainLoop.hold();
        }, input);
        await once(worker, 'message');
        return worker;
      };
      const observe = async () => {
        const it = c.new_by_name('Shared');
        const viaPool = await c.call_area.async(it);
        return {
          madeBy: it.madeBy,
          runner: it.runner,
          answer: it.emit('ask', 0),
          viaPool,
          measure: c.call_measure(it, 1),
        };
      };
      const workers = [await start(), await start()];
      const stages = [await observe()];
      for (const worker of workers) {
        await worker.terminate();
        stages.push(await observe());
      }
      eval(input.defineIn)(host, input.path);
      return [...stages, await observe()];
    },
    { defineIn, path },
  );
  const ranBy = (id) => ({
    madeBy: id,
    runner: id,
    answer: id,
    viaPool: id,
    measure: `${id}, neighbour 77`,
  });
  const byNobody = {
    madeBy: -1,
    runner: -2,
    answer: 0,
    viaPool: 1.5,
    measure: expect.stringMatching(/JavaScript gave no answer/),
  };
  expect(stages).toEqual([ranBy(1), ranBy(2), byNobody, ranBy(0)]);
});

test('a worker that is ended inside a virtual function releases the caller', async () => {
  const result = await inChild(async ({ GType }, path, { startWorker }) => {
    const { once } = require('node:events');
    const { c } = require(path);
    const worker = startWorker(({ GType, mainLoop }) => {
      const { parentPort } = require('node:worker_threads');
      const implementation = () => {
        parentPort.postMessage('inside');
        for (;;);
      };
      GType.registerStatic({
        name: 'Stuck',
        vfuncs: { area: { returns: 'gdouble', implementation } },
      });
      mainLoop.hold();
    });
    await once(worker, 'message');
    const area = c.call_area.async(GType.fromName('Stuck').create());
    await once(worker, 'message');
    await worker.terminate();
    return area;
  }, path);
  expect(result).toBe(0);
});

test('a second copy of the package shares the type', async () => {
  const copy = scratchFolder();
  for (const part of ['package.json', 'dist', addonFile()]) {
    fs.cpSync(join(root, part), join(copy, part), { recursive: true });
  }
  const result = await inChild((host, copy) => {
    const use = ({ GType, GTypeModule }, answer) => {
      const signals = { ask: { returns: 'gint', handler: () => answer } };
      class Module extends GTypeModule {
        load() {
          this.type = this.registerType({ name: 'DynamicInBoth', signals });
          return true;
        }
      }
      const module = new Module('both');
      module.use();
      const types = [GType.registerStatic({ name: 'InBoth', signals }), module.type];
      return types.map((type) => ({ id: type.id, answer: type.create().emit('ask') }));
    };
    return { first: use(host, 1), second: use(require(copy), 2) };
  }, copy);
  fs.rmSync(copy, { recursive: true });
  expect(result.first.map(({ answer }) => answer)).toEqual([1, 1]);
  expect(result.second).toEqual(result.first.map(({ id }) => ({ id, answer: 2 })));
});

describe("GLib's class lock", () => {
  test('a class is set up on any thread without JavaScript', async () => {
    const result = await inChild(
      ({ GType }, { path }) => {
        const { c, greet } = require(path);
        const Iface = GType.registerInterface({ name: 'Iface', vfuncs: { greet } });
        GType.registerStatic({ name: 'Cold', interfaces: [Iface], vfuncs: { greet: () => 'hi' } });
        return c.call_greet(c.new_in_joined_thread('Cold'), Iface);
      },
      { path },
    );
    expect(result).toBe('hi');
  });

  test('its holder may need JavaScript, which may need the lock, and neither hangs', async () => {
    const result = await inChild(async ({ GType }, path, { until, thrown }) => {
      const { c } = require(path);
      const Other = GType.registerStatic({ name: 'Other' });
      GType.registerStatic({ name: 'Needed', init() {} });
      const holding = c.new_under_class_lock.async('Needed');
      await until(c.holds_class_lock);
      c.go_on();
      const error = thrown(() => Other.create());
      await holding;
      return { error, madeLater: Other.create().gtype.name };
    }, path);
    expect(result).toMatchObject({
      error: { message: expect.stringMatching(/Needed, init/) },
      madeLater: 'Other',
    });
  });
});
