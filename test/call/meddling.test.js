// JavaScript that runs in the middle of native work, and takes away what that work is using.
const { runScript, inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');

const files = { values: fixture('values'), meddling: fixture('meddling') };

const withKit = (script) => `(host, files, tools) => {
  const module = host.GModule.open(files.meddling);
  const values = host.loadPlugin(files.values);
  const func = (name, params, returns) => module.func('meddling_' + name, { params, returns });
  return (${script})({
    ...require('gobject-host'), ...tools, module, values, func, Bag: values.type('ValuesBag'),
  });
}`;
const run = (script) => inChild(withKit(script), files);

describe('a buffer that C is using', () => {
  test('cannot be transferred away by a callback or a handler', async () => {
    const ends = await run(({ func, Bag, thrown }) => {
      const size = 2 ** 25;
      const steal = ({ buffer }) => {
        thrown(() => structuredClone(buffer, { transfer: [buffer] }));
        globalThis.gc();
      };
      const [first, second] = [new Uint8Array(size), new Uint8Array(size)];
      func('fill_after', ['buffer', 'gsize', { callback: {} }])(first, size, () => steal(first));
      const bag = Bag.create().on('said', () => steal(second));
      func('fill_after_saying', ['buffer', 'gsize', 'GObject'])(second, size, bag);
      return { afterCallback: first.at(-1), afterHandler: second.at(-1) };
    });
    expect(ends).toEqual({ afterCallback: 7, afterHandler: 7 });
  });

  test('is shared with a callback, is free again if none ran, and may not be resizable', async () => {
    const result = await run(({ func, values, thrown }) => {
      const fill = values.module.func('values_fill', { params: ['buffer', 'gsize'] });
      const [shared, free] = [new Uint8Array(1), new Uint8Array(1)];
      const firstByte = func('first_byte_after', ['buffer', { callback: {} }], 'gint');
      fill(free, 1);
      structuredClone(free.buffer, { transfer: [free.buffer] });
      return {
        seen: firstByte(shared, () => (shared[0] = 9)),
        left: free.length,
        refusal: thrown(() => fill(new Uint8Array(new ArrayBuffer(1, { maxByteLength: 2 })), 1)),
      };
    });
    expect(result).toMatchObject({ seen: 9, left: 0, refusal: { code: 'ERR_INVALID_VALUE' } });
  });

  test('on the pool is not reverted, if C only reads it', async () => {
    const bytes = await run(async ({ func }) => {
      const bytes = Uint8Array.of(1);
      const firstByte = func('first_byte_after', ['buffer', { callback: {} }], 'gint');
      const call = firstByte.async(bytes, () => {});
      bytes[0] = 2;
      return { seenByC: await call, seenByJs: bytes[0] };
    });
    expect(bytes).toEqual({ seenByC: 1, seenByJs: 2 });
  });
});

test('an argument that a later one releases does not turn into another object', async () => {
  const codes = await run(({ Bag, values, thrown }) => {
    // Reading it releases the victim, and a new object takes the victim's place.
    const trap = (victim) =>
      Object.defineProperty([], 0, { get: () => (victim.release(), Bag.create(), 'read') });
    const pair = (params) => values.module.func('values_ref_count', { params, returns: 'guint' });
    return [
      (bag) => Bag.create({ aObject: bag, aFlags: trap(bag) }),
      (bag) => pair(['GObject', 'ValuesPerm'])(bag, trap(bag)),
      (bag) => pair(['GObject', 'GStrv'])(bag, trap(bag)),
    ].map((action) => thrown(() => action(Bag.create()))?.code);
  });
  expect(codes).toEqual(Array(3).fill('ERR_INVALID_STATE'));
});

test("a function's result survives the closing of its library during the call", async () => {
  const result = await run(({ func, module, Bag }) => {
    const bag = Bag.create({ aInt: 1 });
    let farewell;
    const onUnload = func('on_unload', [{ callback: {}, scope: 'forever' }]);
    onUnload(() => (farewell = bag.aInt));
    onUnload[Symbol.dispose]();
    const answer = func('say_and_answer', ['GObject'], 'gint');
    module.close();
    return { answer: answer(bag.on('said', answer[Symbol.dispose])), farewell };
  });
  expect(result).toEqual({ answer: 42, farewell: 1 });
});

test('a notify handler that always sets its property is an error, not a hang', async () => {
  const result = await run(({ Bag, thrown }) => {
    const careless = Bag.create().on('notify::a-int', function () {
      this.aInt = Math.min(this.aInt, 10);
    });
    const careful = Bag.create().on('notify::a-int', function () {
      if (this.aInt > 10) this.aInt = 10;
    });
    for (let times = 0; times < 60_000; times++) careful.aInt = 20;
    return {
      message: thrown(() => (careless.aInt = 20)).message,
      careless: careless.aInt,
      careful: careful.aInt,
    };
  });
  expect(result).toEqual({
    message: expect.stringMatching(/notify.*only when the value differs/),
    careless: 10,
    careful: 10,
  });
});

test('collecting a boxed value may attach a source, or wait for a thread that asks', async () => {
  const message = await run(async ({ func, mainLoop, collect }) => {
    const hold = mainLoop.hold();
    const type = func('fuse_get_type', [], 'GType')();
    const callback = { callback: { returns: 'gboolean' }, scope: 'async' };
    const newFuse = func('fuse_new', [callback, 'gboolean'], { type, transfer: 'full' });
    await new Promise((resolve) => {
      newFuse(() => (resolve(), false), false);
      // Nothing may happen during this time, so that the poll is asleep when the source comes.
      setTimeout(globalThis.gc, 100);
    });
    const stalled = new Promise((resolve) => process.once('uncaughtException', resolve));
    newFuse(() => false, true);
    await collect();
    hold.release();
    return (await stalled).message;
  });
  expect(message).toMatch(/got the default value/);
});

test("process.exit() inside a handler is clean, though C's exit handlers call back", async () => {
  const exit = ({ func, Bag }) => {
    func('at_exit', [{ callback: {}, scope: 'forever' }])(() => console.log('too late'));
    const bag = Bag.create().on('disposing', () => console.log('in time'));
    process.on('exit', () => bag.emit('disposing'));
    bag.on('said', () => process.exit(7)).emit('said', '');
  };
  const ending = await runScript(withKit(exit), files);
  expect(ending).toMatchObject({ code: 7, signal: null, stdout: 'in time\n', stderr: '' });
});

test('a worker can be terminated in the middle of any call', async () => {
  const live = await inChild(async ({ loadPlugin }, path, { startWorker, sleep }) => {
    const churn = ({ loadPlugin, GVariant }, path, { thrown }) => {
      const plugin = loadPlugin(path);
      const Bag = plugin.type('ValuesBag');
      const term = { callback: { params: ['gint'], returns: 'gint' } };
      const sum = plugin.module.func('values_sum', { params: ['gint', term], returns: 'gint' });
      for (let round = 0; ; round++) {
        const bag = Bag.create({ aStrv: ['a'], aVariant: new GVariant('as', ['a']) });
        bag.on('echo-a-object', () => Bag.create()).emit('echo-a-object', bag);
        thrown(() => bag.on('said', () => JSON.parse('{')).emit('said', ''));
        thrown(() => (bag.serial = sum(9, () => bag.aVariant.unpack().length)));
        if (round === 0) require('node:worker_threads').parentPort.postMessage('churning');
      }
    };
    for (let round = 0; round < 6; round++) {
      const worker = startWorker(churn, path);
      await require('node:events').once(worker, 'message');
      // Not a wait for anything: it moves the moment of termination.
      await sleep(round);
      await worker.terminate();
    }
    return loadPlugin(path).module.func('values_live', { returns: 'gint' })();
  }, files.values);
  expect(live).toBe(0);
});

test('variants that GLib would abort or hang on, or that would lose entries, are refused', async () => {
  const result = await run(({ GVariant, Bag, thrown }) => {
    const maybes = 'just '.repeat(100);
    const texts = [
      "'\\ud800'",
      '"\\U00110000"',
      `[${maybes}[1], [${maybes}1]]`,
      ...[127, 128].flatMap((depth) => [
        `${'['.repeat(depth)}1${']'.repeat(depth)}`,
        `${'just '.repeat(depth)}1`,
        `[[@${'a'.repeat(depth)}i []]]`,
      ]),
    ];
    const double = (inner) => new GVariant('(vv)', [inner, inner]);
    const actions = [
      ...texts.map((text) => () => GVariant.parse(text)),
      () => Array(30).fill().reduce(double, new GVariant('i', 1)),
      () => new GVariant('a{si}', new Set([['a', 1]])),
      () => Bag.create(new Map([['aInt', 1]])),
    ];
    const fine = `[${"just '\\\\ud800 \\U0001F600 [', ".repeat(200)}nothing]`;
    return {
      codes: [...new Set(actions.map((action) => thrown(action)?.code))],
      first: GVariant.parse(fine).unpack()[0],
    };
  });
  expect(result).toEqual({ codes: ['ERR_INVALID_VALUE'], first: '\\ud800 😀 [' });
});

test('a result that comes along with an error is freed', async () => {
  const result = await run(({ module, values, Bag, thrown }) => {
    const returns = { type: 'GObject', transfer: 'full' };
    const fail = module.func('meddling_fail_with_result', {
      params: ['GType'],
      returns,
      throws: true,
    });
    return {
      message: thrown(() => fail(Bag)).message,
      live: values.module.func('values_live', { returns: 'gint' })(),
    };
  });
  expect(result).toEqual({ message: 'half done', live: 0 });
});
