// The plugin of test/fixtures/values.c, and a table of values that fit and that do not.
const { GError, GModule, GType, GValue, GVariant, loadPlugin } = require('gobject-host');
const { fixture } = require('./fixtures');
const { longBits } = require('./system');

const path = fixture('values');
const plugin = loadPlugin(path);
const func = (name, params, returns, throws) =>
  plugin.module.func(name, { params, returns, throws });
const newBag = (properties) => plugin.type('ValuesBag').create(properties);
const glib = GModule.open('libgobject-2.0.so.0');
const date = glib.func('g_date_time_new_from_unix_utc', {
  params: ['gint64'],
  returns: { type: 'GDateTime', transfer: 'full' },
})(86400);

const integers = (min, max) => ({
  good: [min, max, 1],
  bad: [min - 1, max + 1, 0.5, NaN, '1', 1n, null],
});
const bigints = (min, max) => ({
  good: [min, max, 1n],
  converted: [max > 2n ** 53n ? [2 ** 53 - 1, 2n ** 53n - 1n] : [Number(max), max]],
  bad: [min - 1n, max + 1n, 2 ** 53, 0.5, '1', null],
});
const bytes = {
  good: [Buffer.from([0, 255]), Buffer.alloc(0)],
  converted: [[new Uint8Array([1, 2, 3]).subarray(1), Buffer.from([2, 3])]],
  bad: ['text', [1], new Uint16Array(1)],
};
const int64 = bigints(-(2n ** 63n), 2n ** 63n - 1n);
const uint64 = bigints(0n, 2n ** 64n - 1n);
const longValues = 2n ** BigInt(longBits);
const narrow = longBits === 32;

// [property, type, the C type that carries it, values]
const kinds = [
  ['a-boolean', 'gboolean', 'gint', { good: [false, true], bad: [1, 'true', null] }],
  ['a-char', 'gchar', 'gint8', integers(-128, 127)],
  ['a-uchar', 'guchar', 'guint8', integers(0, 255)],
  [null, 'gint16', 'gint16', integers(-32768, 32767)],
  [null, 'guint16', 'guint16', integers(0, 65535)],
  ['a-int', 'gint', 'gint', integers(-(2 ** 31), 2 ** 31 - 1)],
  ['a-uint', 'guint', 'guint', integers(0, 2 ** 32 - 1)],
  ['a-long', 'glong', narrow ? 'gint' : 'gint64', bigints(-longValues / 2n, longValues / 2n - 1n)],
  ['a-ulong', 'gulong', narrow ? 'guint' : 'guint64', bigints(0n, longValues - 1n)],
  ['a-int64', 'gint64', 'gint64', int64],
  ['a-uint64', 'guint64', 'guint64', uint64],
  [null, 'gsize', 'guint64', uint64],
  [
    'a-float',
    'gfloat',
    'gfloat',
    { good: [-1.5, 0], converted: [[0.1, Math.fround(0.1)]], bad: [1e39, '1', 1n] },
  ],
  ['a-double', 'gdouble', 'gdouble', { good: [0.1, -Number.MAX_VALUE], bad: ['1', 1n, null] }],
  [
    'a-enum',
    'ValuesColor',
    'gint',
    {
      good: ['sky-blue', 'red'],
      converted: [
        ['VALUES_SKY_BLUE', 'sky-blue'],
        [-5, 'sky-blue'],
      ],
      bad: ['green', 3, null, ['red']],
    },
  ],
  [
    'a-flags',
    'ValuesPerm',
    'guint',
    {
      good: [[], ['read', 'top']],
      converted: [
        [['both'], ['read', 'write']],
        [2, ['write']],
        [
          ['VALUES_READ', 2],
          ['read', 'write'],
        ],
      ],
      bad: [['execute'], 4, [-1], [1.5], null],
    },
  ],
  [
    'a-string',
    'gchararray',
    'gpointer',
    { good: ['', 'Grüße 🙂', 'x'.repeat(5000)], bad: ['a\0b', '\ud800', 1, undefined] },
  ],
  ['a-strv', 'GStrv', 'gpointer', { good: [[], ['a', '']], bad: ['a', [1], ['a\0'], [null]] }],
  ['a-bytes', 'GBytes', 'gpointer', bytes],
  ['a-byte-array', 'GByteArray', 'gpointer', bytes],
  [
    'a-type',
    'GType',
    'guint64',
    {
      good: [GType.OBJECT],
      converted: [['ValuesBag', plugin.type('ValuesBag')]],
      bad: [80, 80n, {}],
    },
  ],
  [
    'a-error',
    'GError',
    'gpointer',
    { good: [new GError('my-domain', -2, '100%s')], bad: [new Error('x'), 'x'] },
  ],
  [
    'a-param',
    'GParam',
    'gpointer',
    { good: [plugin.type('ValuesBag').properties[0]], bad: [{ name: 'x' }, 0] },
  ],
  ['a-variant', 'GVariant', 'gpointer', { good: [new GVariant('(si)', ['a', 1])], bad: [1, {}] }],
  [
    'a-value',
    'GValue',
    'gpointer',
    {
      good: [1, 1.5, 'text', true, 2n ** 63n, ['a'], newBag()],
      converted: [[new GValue('ValuesColor', -5), 'sky-blue']],
      bad: [{}, Symbol('x'), 2n ** 64n],
    },
  ],
  [
    'a-object',
    'ValuesBag',
    'gpointer',
    { good: [newBag(), plugin.type('ValuesPouch').create()], bad: [GType.OBJECT.create(), {}, 1] },
  ],
  ['a-boxed', 'GDateTime', 'gpointer', { good: [date], bad: [{}, newBag(), new Date()] }],
  [
    'a-pointer',
    'gpointer',
    'gpointer',
    { good: [plugin.module.symbol('values_live')], bad: [1, 1n, {}] },
  ],
].map(([property, type, carrier, { good, converted = [], bad }]) => ({
  property,
  type,
  carrier,
  fitting: [...good.map((value) => [value, value]), ...converted],
  bad,
}));

const toUnix = glib.func('g_date_time_to_unix', { params: ['GDateTime'], returns: 'gint64' });

/** Compares what Jest cannot see into: identity, handles and the fields of errors. */
function expectSameValue(actual, expected) {
  if (expected === date) return expect(toUnix(actual)).toBe(86400n);
  if (expected instanceof GVariant) return expect(String(actual)).toBe(String(expected));
  if (expected instanceof GError)
    return expect({ ...actual, m: actual.message }).toEqual({ ...expected, m: expected.message });
  if (typeof expected?.address === 'bigint') return expect(actual.address).toBe(expected.address);
  if (Array.isArray(expected) || Buffer.isBuffer(expected))
    return expect(actual).toStrictEqual(expected);
  return expect(actual).toBe(expected);
}

/** Matches an error with this code and, if given, a message with this text or pattern. */
const failure = (code, message = '') =>
  expect.objectContaining({
    code,
    message:
      typeof message === 'string'
        ? expect.stringContaining(message)
        : expect.stringMatching(message),
  });

module.exports = { path, plugin, glib, func, newBag, kinds, expectSameValue, failure };
