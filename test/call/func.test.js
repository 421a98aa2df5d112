const { GError, GValue, GVariant, loadPlugin } = require('gobject-host');
const { inChild } = require('../support/child');
const { sample } = require('../support/samples');
const {
  path,
  plugin,
  glib,
  func,
  newBag,
  kinds,
  expectSameValue,
  failure,
} = require('../support/values');

describe.each(kinds)('$type', ({ type, carrier, fitting, bad }) => {
  const echo = func(`values_echo_${carrier}`, [type], type);

  test('is passed and returned, on this thread and on the pool', async () => {
    for (const [given, expected] of fitting) {
      expectSameValue(echo(given), expected);
      expectSameValue(await echo.async(given), expected);
    }
  });

  test('changes owner with transfer full', () => {
    const full = { type, transfer: 'full' };
    const passOn = func(`values_echo_${carrier}`, [full], full);
    for (const [given, expected] of fitting) expectSameValue(passOn(given), expected);
  });

  test('goes to a callback and back', async () => {
    const via = func(
      `values_via_${carrier}`,
      [type, { callback: { params: [type], returns: type } }],
      type,
    );
    for (const [given, expected] of fitting) {
      expectSameValue(
        via(given, (value) => value),
        expected,
      );
      expectSameValue(await via.async(given, (value) => value), expected);
    }
  });

  test('is refused where it does not fit', () => {
    for (const value of [...bad, null])
      expect(() => echo(value)).toThrow(failure('ERR_INVALID_VALUE', 'parameter 1'));
  });
});

test.each(kinds.filter(({ type }) => type !== 'GValue'))(
  '$type comes out of an out parameter',
  ({ type, carrier, fitting }) => {
    const out = func(`values_out_${carrier}`, [type, { type, out: true }]);
    for (const [given, expected] of fitting) expectSameValue(out(given), expected);
  },
);

test('an out GValue is provided by the caller', () => {
  expect(func('values_fill_value', [{ type: 'GValue', out: true }])()).toBe(9);
});

test("a GValue's type is inferred, or given", () => {
  const typeOf = func('values_type_of_value', ['GValue'], 'gchararray');
  expect([1, 2 ** 31, 1n, new GValue('guchar', 1), newBag()].map((value) => typeOf(value))).toEqual(
    ['gint', 'gdouble', 'gint64', 'guchar', 'ValuesBag'],
  );
});

test('more arguments than there are registers', () => {
  const types = [
    'gint8',
    'gdouble',
    'gchararray',
    'gfloat',
    'guint64',
    'gint',
    'gint',
    'gint',
    'gint16',
  ];
  const mix = func('values_mix', types, { type: 'gchararray', transfer: 'full' });
  expect(mix(-1, 2.5, 'c', 4.5, 5n, 6, 7, 8, -9)).toBe('-1 2.5 c 4.5 5 6 7 8 -9');
});

test('numbers and objects alone, up to and beyond what the registers hold', () => {
  const types = ['gint8', 'ValuesBag', 'guint', 'gint16', 'gboolean', 'gint', 'gdouble'];
  const args = [-1, newBag(), 2 ** 32 - 1, -300, true, 7, 0.5];
  expect(func('values_add_six', types.slice(0, 6), 'gint')(...args.slice(0, 6))).toBe(-292);
  expect(func('values_add_seven', types, 'gdouble')(...args)).toBe(-291.5);
  expect(func('values_scale', ['gfloat', 'gint', 'gdouble'], 'gfloat')(1.5, 2, 0.25)).toBe(3.25);
});

test('several results come as an array, and a GError is thrown', async () => {
  const outs = [
    { type: 'gchararray', out: true, transfer: 'full' },
    { type: 'gint', out: true },
  ];
  const split = func('values_split', ['gchararray', ...outs], 'gboolean', true);
  expect(split('ab:c')).toStrictEqual([true, 'ab', 4]);
  expect(await split.async('ab:c')).toStrictEqual([true, 'ab', 4]);
  const error = expect.objectContaining({ domain: 'values-error', code: 3, message: 'no colon' });
  expect(() => split('abc')).toThrow(error);
  expect(() => split('abc')).toThrow(GError);
  await expect(split.async('abc')).rejects.toEqual(error);
});

test('null passes only where it is nullable', () => {
  expect(
    func('values_echo_gpointer', [{ type: 'gchararray', nullable: true }], 'gchararray')(null),
  ).toBeNull();
  expect(
    func('values_echo_gpointer', [{ type: 'ValuesBag', nullable: true }], 'ValuesBag')(null),
  ).toBeNull();
});

test('a number that no enum value or flag has is not lost', () => {
  expect(func('values_echo_gint', ['gint'], 'ValuesColor')(9)).toBe(9);
  expect(func('values_echo_gint', ['gint'], 'ValuesPerm')(9)).toEqual(['read', 8]);
});

test('C writes into a buffer', async () => {
  const fill = func('values_fill', ['buffer', 'gsize']);
  const data = Buffer.alloc(4);
  fill(data.subarray(0, 1), 1);
  await fill.async(data.subarray(2), 2);
  expect([...data]).toEqual([7, 0, 7, 7]);
});

test('a floating variant or property description is taken over', () => {
  expect(
    glib
      .func('g_variant_new_int32', { params: ['gint'], returns: 'GVariant' })(5)
      .unpack(),
  ).toBe(5);
  const params = ['gchararray', 'gchararray', 'gchararray', 'gboolean', 'guint'];
  const spec = glib.func('g_param_spec_boolean', { params, returns: 'GParamSpec' })(
    'on',
    'On',
    '',
    true,
    1,
  );
  expect(spec).toMatchObject({ name: 'on', default: true, owner: null, flags: ['readable'] });
});

test('a boxed value knows its type, and can be released', () => {
  const date = glib.func('g_date_time_new_now_utc', {
    returns: { type: 'GDateTime', transfer: 'full' },
  })();
  expect(date.gtype.name).toBe('GDateTime');
  expect(() => func('values_echo_gpointer', ['GKeyFile'])(date)).toThrow(
    failure('ERR_INVALID_VALUE', 'GDateTime'),
  );
  date.release();
  date[Symbol.dispose]();
  expect(() => func('values_echo_gpointer', ['GDateTime'])(date)).toThrow(
    failure('ERR_INVALID_STATE'),
  );
});

test('a wrong count or class is refused', async () => {
  const counter = loadPlugin(sample('counter'));
  const peek = counter.module.func('demo_counter_peek', {
    params: ['DemoCounter'],
    returns: 'gint',
  });
  expect(() => peek()).toThrow(failure('ERR_INVALID_VALUE', '1 argument'));
  expect(() => peek(counter.type('DemoCounter').create(), 1)).toThrow(
    failure('ERR_INVALID_VALUE', '1 argument'),
  );
  expect(() => peek(newBag())).toThrow('expected a DemoCounter, got a ValuesBag');
  await expect(peek.async(newBag())).rejects.toEqual(failure('ERR_INVALID_VALUE'));
});

test.each([
  [{ params: ['gnit'] }, 'ERR_TYPE_NOT_FOUND', "'gint'"],
  [{ parms: [] }, 'ERR_INVALID_VALUE', "'params'"],
  [{ params: ['void'] }, 'ERR_INVALID_VALUE', 'parameter 1'],
  [{ params: ['GBoxed'] }, 'ERR_INVALID_VALUE', 'concrete'],
  [{ params: [{ type: 'gint', transfer: 'some' }] }, 'ERR_INVALID_VALUE', "'full'"],
  [{ returns: { type: 'gint', out: true } }, 'ERR_INVALID_VALUE', 'out'],
  [{ params: Array(33).fill('gint') }, 'ERR_INVALID_VALUE', 'at most 32'],
])('a bad signature is refused: %j', (signature, code, words) => {
  expect(() => plugin.module.func('values_live', signature)).toThrow(failure(code, words));
});

test('a disposed function is an error', () => {
  const live = func('values_live', [], 'gint');
  live[Symbol.dispose]();
  live[Symbol.dispose]();
  expect(() => live()).toThrow(failure('ERR_INVALID_STATE', 'disposed'));
});

test('and so it is while its last call on the pool is pending', async () => {
  const live = func('values_live', [], 'gint');
  const pending = live.async();
  live[Symbol.dispose]();
  expect(() => live()).toThrow(failure('ERR_INVALID_STATE', 'disposed'));
  expect(await pending).toEqual(expect.any(Number));
});

describe('a callback', () => {
  const callback = { params: ['gint'], returns: 'gint' };
  const sum = func('values_sum', ['gint', { callback }], 'gint');

  test('that throws, or returns the wrong thing, fails the call once C is done', () => {
    const term = jest.fn((i) => {
      if (i === 1) throw new Error('boom');
      return i;
    });
    expect(() => sum(4, term)).toThrow('boom');
    expect(term).toHaveBeenCalledTimes(4);
    expect(() => sum(1, () => {})).toThrow(failure('ERR_INVALID_VALUE', 'result'));
    expect(sum(4, (i) => i)).toBe(6);
  });

  test('lives as long as its scope says', async () => {
    const result = await inChild(
      async ({ loadPlugin }, { path, callback }, { collect }) => {
        const { module } = loadPlugin(path);
        const callStored = module.func('values_call_stored', callback);
        const store = (scope) => {
          const double = (value) => value * 2;
          module.func('values_store', { params: [{ callback, scope }] })(double);
          return new WeakRef(double);
        };
        const report = {};
        for (const scope of ['forever', 'async']) {
          const weak = store(scope);
          await collect();
          const answer = callStored(4);
          await collect();
          report[scope] = { answer, isKept: weak.deref() !== undefined };
        }
        return report;
      },
      { path, callback },
    );
    expect(result).toEqual({
      forever: { answer: 8, isKept: true },
      async: { answer: 8, isKept: false },
    });
  });
});

describe('GVariant', () => {
  test.each([
    ['(bynqiuxtd)', [true, 255, -2, 2, -3, 3, -4n, 4n, 0.5]],
    ['(sog)', ['text', '/a/b', 'a{sv}']],
    ['aay', [Buffer.from('ab'), Buffer.alloc(0)]],
    ['a{sai}', { a: [1], ['__proto__']: [] }],
    [
      'a{ims}',
      new Map([
        [1, 'a'],
        [2, null],
      ]),
    ],
    ['()', []],
  ])('%s round-trips', (type, value) => {
    const variant = new GVariant(type, value);
    expect(variant.type).toBe(type);
    expect(variant.unpack()).toEqual(value);
    expect(GVariant.parse(String(variant)).unpack()).toEqual(value);
  });

  test('a deep type is refused even where an empty array hides it', () => {
    const hidden = (depth) => new GVariant(`${'a'.repeat(depth - 1)}i`, []);
    expect(hidden(64).unpack()).toEqual([]);
    expect(() => hidden(65)).toThrow('at most 64 deep');
    expect(() => new GVariant('v', hidden(64))).toThrow('at most 64 deep');
  });

  test('shared parts count towards the size', () => {
    const part = new GVariant('ay', Buffer.alloc(1 << 20));
    const repeated = (count) => new GVariant('av', Array(count).fill(part));
    expect(() => repeated(100_000)).toThrow('more than 1024 MiB');
    expect(() => repeated(100).toString()).toThrow('more than 64 MiB');
  });

  test('nested variants unpack all the way', () => {
    expect(new GVariant('a{sv}', { size: new GVariant('u', 3) }).unpack()).toStrictEqual({
      size: 3,
    });
  });

  test.each([
    ['y', 256],
    ['(ii)', [1]],
    ['o', 'no path'],
    ['a*', []],
    ['ii', 1],
    ['', 1],
    ['v', 1],
    ['s', 'a\0'],
  ])('%j refuses %j', (type, value) =>
    expect(() => new GVariant(type, value)).toThrow(failure('ERR_INVALID_VALUE')),
  );

  test('bad text, and nesting beyond the limit, are refused', () => {
    expect(() => GVariant.parse('[1, "a"]')).toThrow(
      failure('ERR_INVALID_VALUE', 'GVariant.parse'),
    );
    let variant = new GVariant('i', 1);
    for (let depth = 1; depth < 64; depth++) variant = new GVariant('v', variant);
    expect(variant.unpack()).toBe(1);
    expect(() => new GVariant('v', variant)).toThrow(failure('ERR_INVALID_VALUE', '64'));
  });
});

test('GValues nested beyond the limit are refused', () => {
  let value = 1;
  for (let depth = 0; depth < 40; depth++) value = new GValue('GValue', value);
  expect(() => newBag({ aValue: value })).toThrow(failure('ERR_INVALID_VALUE', '32'));
});
