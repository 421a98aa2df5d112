const fc = require('fast-check');
const { GError, GType, GVariant } = require('gobject-host');
const { plugin, func, newBag, kinds, expectSameValue } = require('../support/values');
const settings = require('./settings');

const signed = (bits) => fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
const unsigned = (bits) => fc.integer({ min: 0, max: 2 ** bits - 1 });
const int64 = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const uint64 = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });
const finite = { noNaN: true, noDefaultInfinity: true };
const text = fc.string({ unit: 'binary' }).filter((string) => !string.includes('\0'));
const list = (item, options) => fc.array(item, options).map((items) => [...items]);
const bytes = fc.uint8Array().map((array) => Buffer.from(array));

/** Pairs of a GVariant type string and the arbitrary of its values. */
const basicVariant = fc.constantFrom(
  ...Object.entries({
    b: fc.boolean(),
    n: signed(16),
    q: unsigned(16),
    i: signed(32),
    u: unsigned(32),
    x: int64,
    t: uint64,
    d: fc.double(),
    s: text,
  }),
);
const { variantType } = fc.letrec((tie) => ({
  variantType: fc.oneof(
    { maxDepth: 3 },
    basicVariant,
    fc.constant(['ay', bytes]),
    tie('variantType').map(([type, value]) => [`a${type}`, list(value, { maxLength: 3 })]),
    basicVariant.map(([type, value]) => [`m${type}`, fc.option(value)]),
    tie('variantType').map(([type, value]) => [
      `a{s${type}}`,
      fc.dictionary(text, value, { maxKeys: 3, noNullPrototype: true }),
    ]),
    fc
      .array(tie('variantType'), { maxLength: 3 })
      .map((members) => [
        `(${members.map(([type]) => type).join('')})`,
        fc.tuple(...members.map(([, value]) => value)),
      ]),
  ),
}));
const typedValue = variantType.chain(([type, value]) => fc.tuple(fc.constant(type), value));

const longValues = 2n ** BigInt(require('../support/system').longBits);
const generated = {
  gboolean: fc.boolean(),
  gchar: signed(8),
  guchar: unsigned(8),
  gint16: signed(16),
  guint16: unsigned(16),
  gint: signed(32),
  guint: unsigned(32),
  glong: fc.bigInt(-longValues / 2n, longValues / 2n - 1n),
  gint64: int64,
  gulong: fc.bigInt(0n, longValues - 1n),
  guint64: uint64,
  gsize: uint64,
  gfloat: fc.float(finite),
  gdouble: fc.double(finite),
  ValuesColor: fc.constantFrom('red', 'sky-blue'),
  ValuesPerm: fc.subarray(['read', 'write', 'top']),
  gchararray: text,
  GStrv: list(text),
  GBytes: bytes,
  GByteArray: bytes,
  GType: fc.constantFrom(GType.OBJECT, ...plugin.types.filter((type) => type.isObject)),
  GError: fc.tuple(text, signed(32), text).map((parts) => new GError(...parts)),
  GParam: fc.constantFrom(...plugin.type('ValuesBag').properties),
  GVariant: typedValue.map(([type, value]) => new GVariant(type, value)),
  GValue: fc.oneof(fc.boolean(), fc.double(), signed(32), int64, uint64, text, list(text), bytes),
};

test.each(kinds)(
  '$type round-trips through a call, a callback, a property and a signal',
  ({ type, carrier, property, fitting }) => {
    const via = func(
      `values_via_${carrier}`,
      [type, { callback: { params: [type], returns: type } }],
      type,
    );
    const echo = func(`values_echo_${carrier}`, [type], type);
    const bag = newBag();
    if (property) bag.on(`echo-${property}`, (value) => value);
    // Objects and handles have nothing to vary.
    const values = generated[type] ?? fc.constantFrom(...fitting.map(([given]) => given));
    const roundTrips = (value) => {
      expectSameValue(echo(value), value);
      expectSameValue(
        via(value, (same) => same),
        value,
      );
      if (!property) return;
      bag.set(property, value);
      expectSameValue(bag.get(property), value);
      expectSameValue(bag.emit(`echo-${property}`, value), value);
    };
    fc.assert(fc.property(values, roundTrips), settings(50));
  },
);

test('a GVariant of any type unpacks to what it was made from', () => {
  const unpacks = ([type, value]) => void expect(new GVariant(type, value).unpack()).toEqual(value);
  fc.assert(fc.property(typedValue, unpacks), settings(300));
});
