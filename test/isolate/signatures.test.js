const { defineEnum, defineStruct, GError, spawnPlugin } = require('gobject-host');
const { defineNamespace } = require('gobject-host/introspection');
const { path, full, out, array, Point, flatPoint, Shape, invalid } = require('../call/support');

let remote;
beforeAll(async () => (remote = await spawnPlugin(path)));
afterAll(() => remote[Symbol.asyncDispose]());
const func = (name, params, returns) => remote.func(`sig_${name}`, { params, returns });
const text = full('gchararray');

test('containers, typed arrays and enums cross in both directions', async () => {
  const Size = defineEnum('Size', { small: 1, large: 2 });
  const table = { type: 'GHashTable', of: ['gchararray', { type: 'GList', of: Size }] };
  const value = new Map([['a', ['large', 'small']]]);
  expect(await func('echo', [table], table)(value)).toEqual(value);
  const shorts = array('gint16', { lengthParam: 2 });
  expect(await func('dot', [shorts, shorts, 'guint8'], 'gint').async(Int16Array.of(2), [3])).toBe(
    6,
  );

  const squares = new Float64Array(3);
  await func('squares', ['buffer', 'gint'])(squares, 3);
  expect([...squares]).toEqual([0, 1, 4]);
  await expect(func('echo', [table])({ a: ['huge'] })).rejects.toEqual(
    invalid("parameter 1['a'][0]"),
  );
});

test("a struct of plain data is copied, and C's changes come back", async () => {
  const shape = new Shape({ name: 'first', next: { name: 'second' }, weights: [1, 2] });
  expect(await func('describe_shape', [Shape], text)(shape)).toBe('0 0,0 0.0 first 0 second 3');
  await func('fill_shape', [Shape])(shape);
  expect(shape).toMatchObject({ kind: -3, name: 'filled', next: null, weightCount: 0 });
  expect(await func('fill_shape', [out({ type: Shape, callerAllocates: true })])()).toEqual(shape);
  expect(await func('flip', [flatPoint], flatPoint)({ x: 1 })).toEqual(new Point({ y: 1 }));
  expect(
    await func(
      'visit_point',
      [{ callback: { params: [Point] } }],
      'gint',
    )((point) => (point.y = 7)),
  ).toBe(17);
});

test('a struct with an object is a plain object, and an opaque one is a handle', async () => {
  const Holder = defineStruct('Holder', { object: 'GObject' });
  const [object] = await func(
    'objects',
    ['guint', 'gboolean'],
    full({ type: 'GPtrArray', of: 'GObject' }),
  )(1, true);
  expect((await func('echo', [Holder], Holder)({ object })).object).toBe(object);

  const live = func('live_handles', [], 'gint');
  for (const returns of [{ type: 'gpointer' }, { type: defineStruct('Handle') }]) {
    const handle = await func('handle_new', [], { ...returns, free: 'sig_handle_free' })();
    expect(await live()).toBe(1);
    await handle.release();
    expect(await live()).toBe(0);
  }
});

test('callbacks have user data, out parameters and errors, and a function is a GClosure', async () => {
  const term = { callback: { params: ['gint', 'userData'], returns: 'gint' }, scope: 'notified' };
  await func('store', [term, 'userData', 'destroyNotify'])((value) => value * 2);
  expect(await func('call_stored', ['gint'], 'gint')(4)).toBe(8);

  const words = out(full(array('gchararray', { lengthParam: 4 })));
  const params = [
    array('gint', { lengthParam: 1 }),
    'gint',
    { type: 'gint', inout: true },
    words,
    out('gsize'),
  ];
  const ask = func('ask', [{ callback: { params, returns: 'gboolean', throws: true } }], text);
  expect(await ask((numbers, counter) => [true, counter + 1, numbers.map(String)])).toBe('11 3 3');
  const fail = () => {
    throw new GError('test', 1, 'no');
  };
  expect(await ask.async(fail)).toBe('no');
  expect(
    await func('invoke_closure', ['GClosure', 'gchararray'], 'gint')((word) => word.length, 'four'),
  ).toBe(4);
});

test("a namespace's callbacks cross as those of func() do", async () => {
  const words = out(full(array('gchararray', { lengthParam: 4 })));
  const inputs = [array('gint', { lengthParam: 1 }), 'gint', { type: 'gint', inout: true }];
  const question = { params: [...inputs, words, out('gsize')], returns: 'gboolean', throws: true };
  const term = { callback: { params: ['gint', 'userData'], returns: 'gint' }, scope: 'notified' };
  const functions = {
    ask: { symbol: 'sig_ask', params: [{ callback: question }], returns: text },
    store: { symbol: 'sig_store', params: [term, 'userData', 'destroyNotify'] },
    call_stored: { symbol: 'sig_call_stored', params: ['gint'], returns: 'gint' },
  };
  const Sig = defineNamespace({ name: 'Sig', functions }, { plugin: remote });
  const fail = () => {
    throw new GError('test', 1, 'no');
  };
  expect(await Sig.ask(fail)).toBe('no');
  expect(await Sig.ask.async((_, counter) => [true, counter, ['a']])).toBe('10 1 a');
  await Sig.store((value) => value * 3);
  expect(await Sig.callStored(4)).toBe(12);
  await expect(Sig.callStored(fail)).rejects.toEqual(invalid('parameter 1'));
});
