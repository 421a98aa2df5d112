const { GError, GType } = require('gobject-host');
const { inChild, runScript } = require('../support/child');
const { path, library, func, full, out, array, Point, failure, invalid } = require('./support');

const term = { params: ['gint', 'userData'], returns: 'gint' };
const callStored = func('call_stored', ['gint'], 'gint');

test("a 'notified' callback is held until C calls its destroy notify", async () => {
  const report = await inChild(
    async ({ GModule }, { path, term }, { collect, thrown }) => {
      const library = GModule.open(path);
      const callStored = library.func('sig_call_stored', { params: ['gint'], returns: 'gint' });
      const params = [{ callback: term, scope: 'notified' }, 'userData', 'destroyNotify'];
      const weak = new WeakRef((value) => value * 2);
      library.func('sig_store', { params })(weak.deref());
      await collect();
      const answers = [callStored(1), callStored(2)];
      await library.func('sig_drop_stored').async();
      library.func('sig_drop_stored')();
      await collect();
      return {
        answers,
        isKept: weak.deref() !== undefined,
        late: thrown(() => callStored(3)).message,
      };
    },
    { path, term },
  );
  expect(report).toEqual({
    answers: [2, 4],
    isKept: false,
    late: expect.stringContaining('after its destroy notify'),
  });
});

test.each([
  ['call', 0, 'after the function that it was passed to had returned'],
  ['async', 1, 'a second time'],
])(
  "a call after scope '%s' is an error, also when many callbacks have followed",
  (scope, allowed, words) => {
    const double = jest.fn((value) => value * 2);
    func('store', [{ callback: term, scope }, 'userData', 'destroyNotify'])(double);
    for (let count = 0; count < allowed; count++) callStored(1);
    const other = func('echo', [{ callback: term }]);
    for (let count = 0; count < 1000; count++) other(double);
    expect(() => callStored(1)).toThrow(failure('ERR_INVALID_STATE', words));
    expect(double).toHaveBeenCalledTimes(allowed);
  },
);

test("a timeout of scope 'async' that asks to repeat is an uncaught error", async () => {
  const { code, stderr } = await runScript(({ GModule, mainLoop }) => {
    const params = [
      'guint',
      { callback: { params: ['userData'], returns: 'gboolean' }, scope: 'async' },
      'userData',
    ];
    GModule.self().func('g_timeout_add', { params, returns: 'guint' })(1, () => true);
    mainLoop.hold();
  });
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("'notified'") });
});

describe('a callback with arrays, out parameters and an error', () => {
  const params = [
    array('gint', { lengthParam: 1 }),
    'gint',
    { type: 'gint', inout: true },
    out(full(array('gchararray', { lengthParam: 4 }))),
    out('gsize'),
  ];
  const ask = func(
    'ask',
    [{ callback: { params, returns: 'gboolean', throws: true } }],
    full('gchararray'),
  );
  const answer = (numbers, counter) => [true, counter + 1, numbers.map(String)];

  test('returns what func() would give', async () => {
    expect(ask(answer)).toBe('11 3 3');
    expect(await ask.async(answer)).toBe('11 3 3');
  });

  test('gives C what it throws, and what is wrong with its answer', () => {
    const fail = () => {
      throw new GError('test', 1, 'no');
    };
    expect(ask(fail)).toBe('no');
    expect(ask(() => [true, 1, ['a', 2]])).toContain('parameter 4[1]: expected a string');
    expect(ask(() => true)).toContain('an array of 3 values');
  });
});

test('a function that C passes is a function, for as long as its scope says', () => {
  const lend = func(
    'lend_function',
    [{ callback: { params: [{ callback: term }, 'userData'], returns: 'gint' } }],
    'gint',
  );
  let kept;
  expect(lend((add) => (kept = add)(5))).toBe(105);
  expect(() => kept(5)).toThrow(failure('ERR_INVALID_STATE', 'only before'));
});

test('a function will do for a GClosure', async () => {
  const invoke = func('invoke_closure', ['GClosure', 'gchararray'], 'gint');
  expect(invoke((text) => text.length, 'four')).toBe(4);
  expect(await invoke.async((text) => text.length, 'ab')).toBe(2);
  expect(() => invoke((text) => text, 'a')).toThrow(invalid('(a GClosure), result'));
});

test('virtual functions take and give containers and structs', async () => {
  const Type = GType.registerStatic({
    name: 'SignaturesMapper',
    vfuncs: {
      group: {
        params: [
          array('gchararray', { lengthParam: 1 }),
          'gsize',
          out({ type: Point, callerAllocates: true }),
        ],
        returns: { type: 'GHashTable', of: ['gint', { type: 'GList', of: 'gchararray' }] },
        implementation: (words) => [new Map([[1, words]]), { x: words.length }],
      },
      later: {
        params: [{ callback: term, scope: 'async' }, 'userData'],
        implementation: (done) => setImmediate(done, 6),
      },
    },
  });
  const [object, group] = [Type.create(), Type.vfunc('group')];
  const expected = [new Map([[1, ['a', 'b']]]), new Point({ x: 2 })];
  expect(group(object, ['a', 'b'])).toEqual(expected);
  expect(await group.async(object, ['a', 'b'])).toEqual(expected);
  expect(
    await new Promise((resolve) => Type.vfunc('later')(object, (value) => (resolve(value), 0))),
  ).toBe(6);
});

test("asyncFunc takes Vala's shape, and keeps the arguments until the operation ends", async () => {
  const sum = library.asyncFunc('sig_sum', {
    params: [array('guint8', { lengthParam: 1 }), 'gsize', out('gint')],
    returns: full(array('guint', { lengthParam: 2 })),
    cancellable: false,
    source: false,
    throws: false,
  });
  const bytes = Buffer.alloc(5000, 1);
  const pending = sum(bytes);
  bytes.fill(0);
  expect(await pending).toEqual([5000]);

  const controller = new AbortController();
  const aborted = sum([1], { signal: controller.signal });
  controller.abort(new Error('enough'));
  await expect(aborted).rejects.toThrow('enough');
  await sum([]);
});
