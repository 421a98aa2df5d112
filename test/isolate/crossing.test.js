const { once } = require('node:events');
const { GError, GType, GValue, GVariant, HostError, spawnPlugin } = require('gobject-host');
const { recordSignals } = require('gobject-host/testing');
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { isMapped, stage } = require('../support/libraries');
const { sample } = require('../support/samples');

let counters, values;
beforeAll(async () => {
  // A copy, since another test file may have loaded the sample into this process.
  const { counter } = stage({ counter: sample('counter') });
  [counters, values] = await Promise.all([counter, fixture('values')].map((it) => spawnPlugin(it)));
});
afterAll(() => Promise.all([counters.close(), values.close()]));

const failure = (code, words) =>
  expect.objectContaining({ code, message: expect.stringContaining(words) });

test('the plugin runs in another process', () => {
  expect(counters).toMatchObject({ name: 'counter', convention: 'generic', isRunning: true });
  expect(counters.types).toEqual(['DemoMode', 'DemoCounter']);
  expect(counters.pid).not.toBe(process.pid);
  expect(isMapped(counters.path)).toBe(false);
});

test('properties, signals and calls', async () => {
  const counter = await counters.create('DemoCounter', { step: 2 });
  const signals = recordSignals(counter, 'changed', 'notify::grandTotal');
  expect(await counter.emit('bump')).toBe(2);
  await counter.set('grandTotal', 2n ** 64n - 1n);
  expect(await counter.get('grand-total')).toBe(2n ** 64n - 1n);
  const add = counters.func('demo_counter_add', {
    params: ['DemoCounter', 'gint'],
    returns: 'gint',
  });
  expect(await add(counter, 40)).toBe(42);
  signals.stop();
  expect(await add.async(counter, 1)).toBe(43);
  expect(signals.emissions).toMatchObject([
    { name: 'changed', params: [2] },
    { params: [{ name: 'grand-total', type: 'guint64' }] },
    { name: 'changed', params: [42] },
  ]);
  await counter.release();
});

test("a signal from the child's main loop reaches events.once", async () => {
  const counter = await counters.create('DemoCounter');
  const changed = once(counter, 'changed');
  await counters.func('demo_counter_bump_later', { params: ['DemoCounter', 'guint'] })(counter, 1);
  expect(await changed).toEqual([1]);
  await counter.release();
});

test.each([
  ['a-boolean', false],
  ['a-int64', -(2n ** 63n)],
  ['a-double', -0],
  ['a-double', 5e-324],
  ['a-enum', 'sky-blue'],
  ['a-flags', ['read', 'top']],
  ['a-string', 'Grüße'],
  ['a-string', '"\\\n\u{1F600}'],
  ['a-string', 'long '.repeat(300)],
  ['a-string', null],
  ['a-strv', ['a', '']],
  ['a-bytes', Buffer.from([0, 255])],
  ['a-type', 'ValuesBag'],
  ['a-error', new GError('some-domain', 4, 'words')],
])("%s crosses as a property, a parameter and a handler's answer", async (name, value) => {
  const bag = await values.create('ValuesBag', { [name]: value });
  expect(await bag.get(name)).toStrictEqual(value);
  bag.once(`echo-${name}`, (given) => given);
  expect(await bag.emit(`echo-${name}`, value)).toStrictEqual(value);
  await bag.release();
});

test('variants, types, GValues and megabytes cross', async () => {
  const big = Buffer.alloc(5 << 20, 'abc');
  const variant = new GVariant('a{sv}', { x: new GVariant('(tdd)', [7n, 0.1, 5e-324]) });
  const given = {
    aVariant: variant,
    aType: GType.OBJECT,
    aValue: new GValue('guint64', 3),
    aBytes: big,
  };
  const bag = await values.create('ValuesBag', given);
  expect((await bag.get('a-variant')).unpack()).toEqual({ x: [7n, 0.1, 5e-324] });
  expect({ type: await bag.get('a-type'), value: await bag.get('a-value') }).toEqual({
    type: 'GObject',
    value: 3n,
  });
  expect(big.equals(await bag.get('a-bytes'))).toBe(true);
  await bag.release();
});

test('numbers that JSON cannot spell cross unchanged', async () => {
  const echo = values.func('g_ascii_strtod', {
    params: ['gchararray', { type: 'gpointer', nullable: true }],
    returns: 'gdouble',
  });
  expect(await Promise.all(['nan', '-inf'].map((text) => echo(text, null)))).toEqual([
    NaN,
    -Infinity,
  ]);
});

test('requests of every size keep their contents when they are sent without waiting', async () => {
  const bag = await values.create('ValuesBag');
  bag.on('echo-a-bytes', (given) => given).on('echo-a-string', (given) => given);
  const sent = Array.from({ length: 120 }, (_, index) =>
    index % 2 ? Buffer.alloc(index ** 2 * 5, index) : 'ü'.repeat(index * 10),
  );
  const answers = await Promise.all(
    sent.map((it) => bag.emit(typeof it === 'string' ? 'echo-a-string' : 'echo-a-bytes', it)),
  );
  const hex = (it) => it.toString('hex');
  expect(answers.map(hex)).toEqual(sent.map(hex));
  await bag.release();
});

test('objects and boxed values cross by reference', async () => {
  const inner = await values.func('values_new_bag', {
    returns: { type: 'GObject', transfer: 'full' },
  })();
  const outer = await values.create('ValuesBag', { aObject: inner });
  expect(await outer.get('a-object')).toBe(inner);
  const date = await values.func('g_date_time_new_from_unix_utc', {
    params: ['gint64'],
    returns: { type: 'GDateTime', transfer: 'full' },
  })(86400 * 365);
  await outer.set('a-boxed', date);
  const yearOf = values.func('g_date_time_get_year', { params: ['GDateTime'], returns: 'gint' });
  expect(await yearOf(await outer.get('a-boxed'))).toBe(1971);
  await Promise.all([inner, outer, date].map((it) => it[Symbol.asyncDispose]()));
  expect(await values.func('values_live', { returns: 'gint' })()).toBe(0);
});

test('a reference that is on its way outlasts a release', async () => {
  const inner = await values.create('ValuesBag', { aInt: 5 });
  const outer = await values.create('ValuesBag', { aObject: inner });
  const [again] = await Promise.all([outer.get('a-object'), inner.release()]);
  expect(await again.get('a-int')).toBe(5);
  await expect(inner.get('a-int')).rejects.toEqual(failure('ERR_INVALID_STATE', 'released'));
  await Promise.all([again.release(), outer.release(), inner.release()]);
});

test('out parameters, buffers, callbacks and GErrors', async () => {
  const split = values.func('values_split', {
    params: [
      'gchararray',
      { type: 'gchararray', out: true, transfer: 'full' },
      { type: 'gint', out: true },
    ],
    returns: 'gboolean',
    throws: true,
  });
  expect(await split('a:b')).toEqual([true, 'a', 3]);
  const error = await split('ab').catch((it) => it);
  expect(error).toBeInstanceOf(GError);
  expect(error).toMatchObject({ domain: 'values-error', code: 3, message: 'no colon' });

  const buffer = Buffer.alloc(3);
  await values.func('values_fill', { params: ['buffer', 'gsize'] })(buffer, 2);
  expect([...buffer]).toEqual([7, 7, 0]);

  const callback = { params: ['gint'], returns: 'gint' };
  const sum = values.func('values_sum', { params: ['gint', { callback }], returns: 'gint' });
  expect(await sum(4, (n) => n * n)).toBe(14);
  await values.func('values_store', { params: [{ callback, scope: 'forever' }] })((n) => -n);
  expect(await values.func('values_call_stored', callback)(8)).toBe(-8);
});

test('mistakes get the errors that they get in one process', async () => {
  const counter = await counters.create('DemoCounter');
  const cycle = [];
  cycle.push(cycle);
  for (const [promise, code, words] of [
    [counters.create('DemoCountr'), 'ERR_TYPE_NOT_FOUND', "'DemoCounter'"],
    [counter.set('step', 101), 'ERR_INVALID_VALUE', '1 to 100'],
    [counter.get('stp'), 'ERR_NO_SUCH_MEMBER', "'step'"],
    [counter.set('label', cycle), 'ERR_INVALID_VALUE', 'cycles'],
    [counter.set('label', () => {}), 'ERR_INVALID_VALUE', 'plain value'],
    [counter.set('label', GType.OBJECT.create()), 'ERR_INVALID_VALUE', 'own process'],
    [counters.func('nothing')(), 'ERR_PLUGIN_SYMBOL', 'nothing'],
    [values.create('ValuesBag', { aObject: counter }), 'ERR_INVALID_STATE', 'another process'],
    [spawnPlugin('./absent.so'), 'ERR_PLUGIN_NOT_FOUND', 'absent'],
    [spawnPlugin(sample('refuses')), 'ERR_PLUGIN_INIT', 'licence'],
    [spawnPlugin(counters.path, { timeout: 0 }), 'ERR_INVALID_VALUE', 'timeout'],
    [spawnPlugin(counters.path, { timout: 1 }), 'ERR_INVALID_VALUE', "'timeout'"],
  ].map(([promise, ...rest]) => [promise.catch((error) => error), ...rest])) {
    expect(await promise).toBeInstanceOf(HostError);
    expect(await promise).toEqual(failure(code, words));
  }
  expect(() => counter.on('chnged', () => {})).toThrow("Did you mean 'changed'");
  expect(() => counter.on('changed::x', () => {})).toThrow('without a detail');
  expect(() => counters.func('f', { param: [] })).toThrow("'params'");
  expect(await counter.get('step')).toBe(1);
  await counter.release();
});

test("a handler's mistakes are uncaught in the parent, and the child lives", async () => {
  const result = await inChild(async (host, file) => {
    const errors = [];
    process.on('uncaughtException', (error) => errors.push(error.message));
    const thing = await (await host.spawnPlugin(file)).create('RoughThing');
    for (const handler of [() => JSON.parse('!'), async () => 1, () => 'text']) {
      await thing
        .once('asked', handler)
        .emit('asked')
        .catch((error) => errors.push(error.message));
    }
    return { errors, version: await thing.emit('version') };
  }, sample('rough'));
  const errors = ['JSON', 'C is waiting', 'expected an integer'].map(expect.stringContaining);
  expect(result).toEqual({ errors, version: 1 });
});

test('an object that the parent has dropped is finalised, unless it has a handler', async () => {
  const result = await inChild(async (host, file, { collect }) => {
    const remote = await host.spawnPlugin(file);
    const live = remote.func('demo_counter_live', { returns: 'gint' });
    await (async () => {
      for (let i = 0; i < 20; i++) await remote.create('DemoCounter');
      (await remote.create('DemoCounter')).on('changed', () => {});
    })();
    for (let round = 0; round < 50 && (await live()) > 1; round++) await collect();
    await collect();
    return live();
  }, sample('counter'));
  expect(result).toBe(1);
});

test('requiring the package loads nothing of this', async () => {
  const loaded = await inChild(() => {
    const before = new Set(process.moduleLoadList);
    require('gobject-host');
    const builtins = process.moduleLoadList.filter((name) => !before.has(name));
    return [...builtins, ...Object.keys(require.cache).map((it) => it.replaceAll('\\', '/'))];
  });
  const heavy = /child_process|commander|dist\/(isolate|log)\/(?!index)|dist\/(cli|check|testing)/;
  expect(loaded.filter((name) => heavy.test(name))).toEqual([]);
  expect(loaded).toContainEqual(expect.stringContaining('dist/index.js'));
});
