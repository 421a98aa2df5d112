// Random nested types, with random values, through C functions that give back what they get.
const fc = require('fast-check');
const { defineEnum, defineStruct, GType, GVariant } = require('gobject-host');
const { func, invalid } = require('../call/support');
const settings = require('./settings');

const objects = [GType.OBJECT.create(), GType.OBJECT.create()];
const refCount = func('ref_count', ['GObject'], 'guint');
const text = fc
  .string({ unit: 'binary', maxLength: 400 })
  .filter((string) => !string.includes('\0'));
const listOf = (item, options) =>
  fc.array(item, { maxLength: 3, ...options }).map((items) => [...items]);

/** Each type is `{ spec, values }`. `isPointer` says that no value of it is zero in C. */
const numbers = [
  ['gboolean', fc.boolean()],
  ['gint8', fc.integer({ min: -128, max: 127 })],
  ['guint16', fc.nat(65535)],
  ['gint', fc.integer()],
  ['gsize', fc.bigInt({ min: 0n, max: 2n ** 64n - 1n })],
  ['gint64', fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })],
  ['gfloat', fc.float({ noNaN: true })],
  ['gdouble', fc.double()],
  [
    defineEnum('Side', { left: -1, right: 7 }, { type: 'gint16' }),
    fc.constantFrom('left', 'right'),
  ],
].map(([type, values]) => ({ spec: { type }, values, isNumber: true }));
const pointers = [
  ['gchararray', text],
  ['filename', fc.oneof(text, fc.constant(Buffer.of(0xff)))],
  ['GStrv', listOf(text)],
  ['GBytes', fc.uint8Array().map((bytes) => Buffer.from(bytes))],
  ['GObject', fc.nat(1).map((index) => objects[index])],
  ['GVariant', fc.integer().map((number) => new GVariant('i', number))],
  ['GValue', fc.oneof(text, fc.integer())],
].map(([type, values]) => ({ spec: { type }, values, isPointer: true }));

const sequence = (type, item, more, options) => ({
  spec: { type, of: item.spec, ...more },
  values: listOf(item.values, options),
});

function struct(members, byValue) {
  const owned = ({ spec, isPointer }) => (isPointer ? { ...spec, transfer: 'full' } : spec);
  const Class = defineStruct(
    'Random',
    Object.fromEntries(members.map((member, at) => [`f${at}`, owned(member)])),
  );
  const fields = fc.record(Object.fromEntries(members.map(({ values }, at) => [`f${at}`, values])));
  return {
    spec: { type: Class, byValue },
    values: fields.map((values) => new Class({ ...values })),
  };
}

const leaf = fc.constantFrom(...numbers, ...pointers);
const members = fc.array(leaf, { minLength: 1, maxLength: 4 });
const { container } = fc.letrec((tie) => ({
  item: fc.oneof(
    { maxDepth: 3 },
    leaf,
    members.map((all) => struct(all, false)),
    tie('container'),
  ),
  flatItem: fc.oneof(
    tie('item'),
    members.map((all) => struct(all, true)),
  ),
  container: fc.oneof(
    fc
      .tuple(fc.constantFrom('GList', 'GSList', 'GPtrArray'), tie('item'))
      .map(([type, item]) => sequence(type, item)),
    tie('flatItem').map((item) => sequence('GArray', item)),
    tie('flatItem').map((item) =>
      sequence('array', item, { fixedSize: 2 }, { minLength: 2, maxLength: 2 }),
    ),
    fc.constantFrom(...pointers).map((item) => sequence('array', item, { zeroTerminated: true })),
    fc
      .tuple(fc.constantFrom(pointers[0], numbers[3], numbers[5]), tie('item'))
      .map(([key, item]) => ({
        spec: { type: 'GHashTable', of: [key.spec, item.spec] },
        values: listOf(fc.tuple(key.values, item.values)).map((entries) => new Map(entries)),
      })),
  ),
}));

const cases = fc
  .tuple(container, fc.constantFrom('none', 'container', 'full'))
  .chain(([{ spec, values }, transfer]) => fc.tuple(fc.constant({ ...spec, transfer }), values));

/** Frees the structs, which would otherwise keep their objects until they are collected. */
function release(value) {
  if (Array.isArray(value) || value instanceof Map) value.forEach(release);
  else if (value?.constructor.name === 'Random') value.release();
}

test('a nested value comes back from a call, an out parameter, a callback and the pool', async () => {
  const comesBack = async ([spec, value]) => {
    const via = func('via', [spec, { callback: { params: [spec], returns: spec } }], spec);
    const sized = { type: 'array', of: { ...spec, transfer: undefined }, transfer: spec.transfer };
    const echoSized = func(
      'echo_sized',
      ['gsize', { ...sized, lengthParam: 0 }, { type: 'gsize', out: true }],
      { ...sized, lengthParam: 2 },
    );
    const results = {
      result: func('echo', [spec], spec)(value),
      out: func('out', [spec, { ...spec, out: true }])(value),
      inout: func('keep', [{ ...spec, inout: true }])(value),
      sized: echoSized([value])[0],
      callback: via(value, (same) => same),
      pool: await via.async(value, (same) => same),
    };
    for (const [way, result] of Object.entries(results))
      expect({ way, result }).toEqual({ way, result: value });
    release(Object.values(results));
  };
  await fc.assert(fc.asyncProperty(cases, comesBack), settings(250));
});

test('a call that is refused late gives back all that it has converted', () => {
  const calls = func('calls', [], 'gint');
  const keepsNothing = ([spec, value]) => {
    const tooLong = { type: 'array', of: 'guint8', lengthParam: 2 };
    const call = func('count_call', [spec, tooLong, 'gint8']);
    const state = () => ({ calls: calls(), references: objects.map((object) => refCount(object)) });
    const before = state();
    expect(() => call(value, Buffer.alloc(128))).toThrow(invalid('does not fit'));
    expect(state()).toEqual(before);
  };
  fc.assert(fc.property(cases, keepsNothing), settings(250));
});
