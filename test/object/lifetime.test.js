const { inChild } = require('../support/child');
const { path } = require('../support/values');

/** Runs `script(kit)` in a child, where `kit` has the fixture's functions and the tools. */
function run(script) {
  return inChild(
    `(host, path, tools) => {
      const plugin = host.loadPlugin(path);
      const func = (name, params, returns) => plugin.module.func('values_' + name, { params, returns });
      return (${script})({
        ...require('gobject-host'), ...tools, path, func,
        Bag: plugin.type('ValuesBag'),
        live: func('live', [], 'gint'),
        keep: func('keep', [{ type: 'GObject', nullable: true }]),
        kept: func('kept', [], 'GObject'),
        refCount: func('ref_count', ['GObject'], 'guint'),
      });
    }`,
    path,
  );
}

test('1,000 objects whose handlers capture themselves are finalised by one collection', async () => {
  const counts = await run(async ({ Bag, live, until }) => {
    (() => {
      for (let i = 0; i < 1000; i++) {
        const bag = Bag.create();
        bag.on('said', () => bag.aInt++);
        for (let times = 0; times < 50; times++) bag.emit('said', 'x');
      }
    })();
    globalThis.gc();
    await until(() => live() === 0, { timeout: 5000 });
    return live();
  });
  expect(counts).toBe(0);
});

test('an object that has emitted without pause goes like any other', async () => {
  const result = await run(async ({ Bag, live, keep, func, refCount, collect, until }) => {
    let heard = 0;
    const busy = () => {
      const bag = Bag.create().on('said', () => bag && heard++);
      for (let times = 0; times < 5000; times++) bag.emit('said', 'x');
      return bag;
    };
    busy().release();
    const afterRelease = live();

    const references = await (async (bag) => (
      await until(() => refCount(bag) === 1),
      refCount(bag)
    ))(busy());
    await collect();
    const afterDrop = live();

    (() => keep(busy()))();
    await collect();
    func('say_to_kept')();
    return { afterRelease, references, afterDrop, heard };
  });
  expect(result).toEqual({ afterRelease: 0, references: 1, afterDrop: 0, heard: 15_001 });
});

test('an object that C holds keeps its wrapper and handlers, until C lets go', async () => {
  const result = await run(async ({ Bag, live, keep, kept, func, collect }) => {
    const heard = [];
    (() =>
      keep(
        Object.assign(
          Bag.create().on('said', (text) => heard.push(text)),
          { tag: 1 },
        ),
      ))();
    await collect();
    func('say_to_kept')();
    const tag = kept().tag;
    func('drop_in_thread')();
    await collect();
    return { heard, tag, live: live() };
  });
  expect(result).toEqual({ heard: ['hello'], tag: 1, live: 0 });
});

test('so does one without handlers, held by a function or a property', async () => {
  const tags = await run(async ({ Bag, keep, kept, collect }) => {
    const tagged = (tag) => Object.assign(Bag.create(), { tag });
    const holders = [Bag.create({ aObject: tagged(1) }), Bag.create(), Bag.create()];
    holders[1].aObject = tagged(2);
    holders[2].aValue = tagged(3);
    keep(tagged(4));
    await collect();
    return {
      byConstruction: holders[0].aObject.tag,
      byProperty: holders[1].aObject.tag,
      byValue: holders[2].aValue.tag,
      byFunction: kept().tag,
    };
  });
  expect(tags).toEqual({ byConstruction: 1, byProperty: 2, byValue: 3, byFunction: 4 });
});

test('a floating reference is sunk, and each transfer is honoured', async () => {
  const result = await run(({ GType, Bag, func, live, refCount, keep }) => {
    const full = { type: 'GObject', transfer: 'full' };
    const made = [
      GType.fromName('ValuesBalloon').create(),
      func('new_balloon', [], 'GObject')(),
      func('new_balloon', [], full)(),
      func('new_bag', [], full)(),
    ];
    const counts = made.map((object) => refCount(object));
    const floating = made.map(
      (object) => func('echo_gpointer', ['GObject'], 'GObject')(object) === object,
    );
    const given = Bag.create();
    func('keep_full', [full])(given);
    for (const object of [...made, given]) object.release();
    const whileKept = live();
    keep(null);
    return { counts, floating, whileKept, live: live() };
  });
  expect(result).toEqual({
    counts: [1, 1, 1, 1],
    floating: [true, true, true, true],
    whileKept: 1,
    live: 0,
  });
});

test('release finalises at once, and every later use is an error', async () => {
  const result = await run(({ Bag, live, keep, thrown }) => {
    const bag = Bag.create().on('said', () => {});
    bag.release();
    const liveAfter = live();
    bag[Symbol.dispose]();
    const other = Bag.create();
    const uses = [
      () => bag.aInt,
      () => (bag.aInt = 1),
      () => bag.emit('said', 'x'),
      () => bag.on('said', () => {}),
      () => bag.share(),
      () => keep(bag),
      () => (other.aObject = bag),
    ];
    return {
      liveAfter,
      codes: [...new Set(uses.map((use) => thrown(use)?.code))],
      type: bag.gtype.name,
    };
  });
  expect(result).toEqual({ liveAfter: 0, codes: ['ERR_INVALID_STATE'], type: 'ValuesBag' });
});

test('release inside a handler waits for the call that is using the object', async () => {
  const result = await run(({ Bag, live }) => {
    const log = [];
    const bag = Bag.create();
    bag.on('notify', () => (bag.release(), log.push(live()))).on('notify', () => log.push('late'));
    bag.aInt = 1;
    return { inHandlers: log, after: live() };
  });
  expect(result).toEqual({ inHandlers: [1], after: 0 });
});

test('a released object that C holds gets a new wrapper, without the old handlers', async () => {
  const result = await run(({ Bag, keep, kept, func }) => {
    let calls = 0;
    const bag = Bag.create({ aInt: 5 }).on('said', () => calls++);
    keep(bag);
    bag.release();
    func('say_to_kept')();
    return { calls, isNew: kept() !== bag, isStable: kept() === kept(), value: kept().aInt };
  });
  expect(result).toEqual({ calls: 0, isNew: true, isStable: true, value: 5 });
});

test('a wrapper born between a collection and its finalizer survives it', async () => {
  const result = await run(async ({ Bag, func, live, collect }) => {
    const address = (() =>
      func('echo_gpointer', ['gpointer'], 'gpointer')(Bag.create({ aInt: 6 })))();
    globalThis.gc();
    const reborn = func('echo_gpointer', ['gpointer'], 'GObject')(address);
    await collect();
    const value = reborn.aInt;
    reborn.release();
    return { value, live: live() };
  });
  expect(result).toEqual({ value: 6, live: 0 });
});

test('share and adopt move an object, and handlers in two threads do not leak it', async () => {
  const result = await run(async ({ GObject, Bag, live, inWorker, collect, thrown }) => {
    const heard = [];
    const token = (() =>
      Bag.create({ aInt: 4 })
        .on('said', (text) => heard.push(text))
        .share())();
    await collect();
    const back = await inWorker(({ GObject }, token) => {
      const bag = GObject.adopt(token).on('said', () => bag.aInt++);
      bag.emit('said', 'from the worker');
      return bag.share();
    }, token);
    const value = (() => GObject.adopt(back).aInt)();
    await collect();
    return { heard, value, again: thrown(() => GObject.adopt(token)).code, live: live() };
  });
  expect(result).toEqual({
    heard: ['from the worker'],
    value: 5,
    again: 'ERR_INVALID_STATE',
    live: 0,
  });
});

test("a worker's objects are finalised when it ends", async () => {
  const result = await run(async ({ inWorker, live, path }) => {
    const during = await inWorker(({ loadPlugin }, path) => {
      const plugin = loadPlugin(path);
      globalThis.bags = [1, 2].map(() =>
        plugin
          .type('ValuesBag')
          .create()
          .on('disposing', () => {}),
      );
      return plugin.module.func('values_live', { returns: 'gint' })();
    }, path);
    return { during, after: live() };
  });
  expect(result).toEqual({ during: 2, after: 0 });
});

test.each([false, true])(
  "a worker's handler lasts while another thread has the object, which listens too: %j",
  async (listens) => {
    const result = await run(`async ({ Bag, live, startWorker, collect }) => {
      const { once } = require('node:events');
      let bag = Bag.create();
      if (${listens}) bag.on('said', () => {});
      const worker = startWorker(async ({ GObject }, token, { collect }) => {
        const { parentPort } = require('node:worker_threads');
        (() => void GObject.adopt(token).on('echo-a-int', (value) => value + 1))();
        parentPort.on('message', () => collect().then(() => parentPort.postMessage('collected')));
        await collect();
      }, bag.share());
      await once(worker, 'message');
      const answer = bag.emit('echo-a-int', 1);
      bag = null;
      await collect();
      worker.postMessage('collect');
      await once(worker, 'message');
      const left = live();
      await worker.terminate();
      return { answer, left };
    }`);
    expect(result).toEqual({ answer: 2, left: 0 });
  },
);
