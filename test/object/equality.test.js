const assert = require('node:assert');
const { inspect, isDeepStrictEqual } = require('node:util');
const { GModule, GType, GValue, GVariant, defineStruct, loadPlugin } = require('gobject-host');
const { sample } = require('../support/samples');

const glib = GModule.self();
const Counter = loadPlugin(sample('counter')).type('DemoCounter');
const newText = glib.func('g_string_new', {
  params: ['gchararray'],
  returns: { type: 'GString', transfer: 'full' },
});
const Pair = defineStruct('Pair', { first: 'gint', second: 'gchararray' });

const passes = (check) => {
  try {
    check();
    return true;
  } catch {
    return false;
  }
};

const verdicts = (a, b) => ({
  strict: isDeepStrictEqual(a, b),
  loose: passes(() => assert.deepEqual(a, b)),
  toEqual: passes(() => expect(a).toEqual(b)),
  toStrictEqual: passes(() => expect(a).toStrictEqual(b)),
  toMatchObject: passes(() => expect({ value: a }).toMatchObject({ value: b })),
});
const all = (verdict) =>
  Object.fromEntries(Object.keys(verdicts(1, 1)).map((name) => [name, verdict]));

test.each([
  ['variants of two types', () => [new GVariant('i', 1), new GVariant('u', 1)]],
  ['variants with two values', () => [new GVariant('as', ['a']), new GVariant('as', ['b'])]],
  ['large variants', () => [1, 2].map((byte) => new GVariant('ay', Buffer.alloc(10_000, byte)))],
  ['types', () => [GType.INT, GType.STRING]],
  ['objects of one class', () => [Counter.create(), Counter.create()]],
  ['boxed values', () => [newText('a'), newText('b')]],
  ['pointers', () => [glib.symbol('g_free'), glib.symbol('g_malloc')]],
  ['GValues', () => [new GValue('gint', 1), new GValue('guint', 1)]],
  ['structs', () => [new Pair({ second: 'a' }), new Pair({ second: 'b' })]],
])('different %s are not equal', (_, make) => {
  expect(verdicts(...make())).toEqual(all(false));
});

test.each([
  [
    'variants',
    () => [new GVariant('a{sv}', { a: new GVariant('i', 1) }), GVariant.parse("{'a': <1>}")],
  ],
  ['pointers', () => [glib.symbol('g_free'), glib.symbol('g_free')]],
  ['GValues', () => [new GValue('gint', 1), new GValue('gint', 1)]],
  ['structs', () => [new Pair({ second: 'a' }), new Pair({ second: 'a' })]],
])('equal %s are equal', (_, make) => {
  expect(verdicts(...make())).toEqual(all(true));
});

test('what tells values apart is no key of theirs', () => {
  expect(JSON.stringify([Counter.create(), new GVariant('i', 1), newText('')])).toBe('[{},{},{}]');
});

test('an object shows its plain properties', () => {
  const Shown = GType.registerStatic({
    name: 'EqualityShown',
    properties: {
      'item-count': { type: 'gint' },
      label: { type: 'gchararray' },
      peer: { type: 'GObject' },
      broken: { type: 'gint', get: () => JSON.parse('{') },
    },
  });
  const object = Shown.create({ itemCount: 2, label: 'two' });
  expect(inspect(object)).toBe("EqualityShown { itemCount: 2, label: 'two' }");
  expect(inspect([object], { depth: 0 })).toBe('[ [EqualityShown] ]');
  object.release();
  expect(inspect(object)).toBe('EqualityShown { released }');
});
