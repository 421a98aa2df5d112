const { GObject, GType, HostError, loadPlugin } = require('gobject-host');
const { inChild } = require('../support/child');
const { sample } = require('../support/samples');
const { plugin, newBag, kinds, expectSameValue, failure } = require('../support/values');

const Counter = loadPlugin(sample('counter')).type('DemoCounter');

describe.each(kinds.filter(({ property }) => property))(
  'a $type property',
  ({ property, fitting, bad }) => {
    test('gives back what was set, or given at construction', () => {
      const bag = newBag();
      for (const [given, expected] of fitting) {
        bag.set(property, given);
        expectSameValue(bag.get(property), expected);
        expectSameValue(newBag({ [property]: given }).get(property), expected);
      }
    });

    test('refuses what does not fit, and changes nothing', () => {
      const [given, expected] = fitting[0];
      const bag = newBag({ [property]: given });
      const notified = jest.fn();
      bag.on('notify', notified);
      for (const value of bad) {
        const refusal = failure('ERR_INVALID_VALUE', `ValuesBag.${property}`);
        expect(() => bag.set(property, value)).toThrow(refusal);
        expect(() => newBag({ [property]: value })).toThrow(refusal);
      }
      expectSameValue(bag.get(property), expected);
      expect(notified).not.toHaveBeenCalled();
    });
  },
);

test('accessors are camelCase, and get and set take either spelling', () => {
  const counter = Counter.create({ step: 2, 'grand-total': 5 });
  expect({
    step: counter.step,
    grandTotal: counter.grandTotal,
    label: counter.label,
    mode: counter.mode,
  }).toEqual({ step: 2, grandTotal: 5n, label: 'counter', mode: 'up' });
  counter.grandTotal = 6n;
  expect(['grand-total', 'grand_total', 'grandTotal'].map((name) => counter.get(name))).toEqual([
    6n,
    6n,
    6n,
  ]);
  expect(counter).toBeInstanceOf(GObject);
  expect(counter.gtype).toBe(Counter);
});

test('null clears a string or an object', () => {
  const bag = newBag({ aString: 'x', aObject: newBag() });
  bag.aString = bag.aObject = null;
  expect({ aString: bag.aString, aObject: bag.aObject }).toEqual({ aString: null, aObject: null });
});

test('a property does not hide a member of the same name', () => {
  const bag = newBag();
  expect(bag.release).toBeInstanceOf(Function);
  expect(bag.get('release')).toBe(4);
});

test('the error gives the expected and the actual value', () => {
  const counter = Counter.create();
  expect(() => (counter.value = 2 ** 40 + 5)).toThrow(HostError);
  expect(() => (counter.step = 101)).toThrow(
    'DemoCounter.step: expected an integer from 1 to 100, got 101.',
  );
  expect(() => (counter.mode = 'left')).toThrow(/'up', 'down'.*got 'left'/);
  expect({ value: counter.value, step: counter.step }).toEqual({ value: 0, step: 1 });
});

test("the class's own validation refuses, even where GLib would clamp", () => {
  const bag = newBag();
  for (const [name, value] of [
    ['ratio', 2],
    ['ratio', NaN],
    ['letter', 0xd800],
    ['aType', GType.INT],
  ]) {
    expect(() => bag.set(name, value)).toThrow(failure('ERR_INVALID_VALUE'));
  }
  expect({ ratio: bag.ratio, letter: bag.letter, aType: bag.aType }).toEqual({
    ratio: 0.5,
    letter: 97,
    aType: GType.OBJECT,
  });
});

test('access follows the flags', () => {
  const bag = newBag({ serial: 12, secret: 1 });
  expect(bag.serial).toBe(12);
  expect(() => (bag.serial = 1)).toThrow(failure('ERR_INVALID_STATE', 'only at construction'));
  expect(() => (bag.fixed = 1)).toThrow(failure('ERR_INVALID_STATE', 'read-only'));
  expect(() => newBag({ fixed: 1 })).toThrow(failure('ERR_INVALID_STATE', 'read-only'));
  expect(() => bag.secret).toThrow(failure('ERR_INVALID_STATE', 'write-only'));
});

test('an overridden property runs the override', () => {
  const pouch = plugin.type('ValuesPouch').create({ aInt: 8 });
  expect({
    inParent: newBag().fixed,
    overridden: pouch.fixed,
    title: pouch.title,
    aInt: pouch.aInt,
  }).toEqual({ inParent: 3, overridden: 42, title: 'pouch', aInt: 8 });
});

test('setting notifies, unless the property notifies by itself', () => {
  const bag = newBag();
  const all = [];
  const detailed = jest.fn();
  bag.aInt = 1;
  bag.on('notify', ({ name }) => all.push(name)).on('notify::aInt', detailed);
  bag.aInt = 2;
  bag.aString = 'x';
  bag.quiet = 1;
  expect(all).toEqual(['a-int', 'a-string']);
  expect(detailed).toHaveBeenCalledTimes(1);
});

test('an unknown name gets a suggestion', () => {
  const unknown = failure('ERR_NO_SUCH_MEMBER', "Did you mean 'value'?");
  expect(() => Counter.create().get('valeu')).toThrow(unknown);
  expect(() => Counter.create({ valeu: 1 })).toThrow(unknown);
  expect(() => Counter.create().on('notify::valeu', () => {})).toThrow(unknown);
});

test('one property in two spellings is refused', () => {
  expect(() => Counter.create({ grandTotal: 1, 'grand-total': 2 })).toThrow(
    failure('ERR_INVALID_VALUE', 'twice'),
  );
});

test('an accessor used on another class is refused', () => {
  const { get, set } = Object.getOwnPropertyDescriptor(
    Object.getPrototypeOf(Counter.create()),
    'value',
  );
  expect(() => get.call(newBag())).toThrow(failure('ERR_INVALID_VALUE'));
  expect(() => set.call(newBag(), 1)).toThrow(failure('ERR_INVALID_VALUE'));
});

test.each([
  'ValuesShape',
  'ValuesNamed',
  'ValuesColor',
  'gint',
  'GBinding',
  'GTypeModule',
  'GParamInt',
])('%s cannot be created', (name) => {
  expect(() => GType.fromName(name).create()).toThrow(failure('ERR_INVALID_STATE', name));
});

test.each(['DemoMode', 'DemoCounter'])('a GValue can be the first use of %s', async (name) => {
  const held = await inChild(
    ({ GType, loadPlugin }, { name, path }) => {
      loadPlugin(path);
      const Probe = GType.registerStatic({ name: 'Probe', signals: { ask: { returns: name } } });
      return String(Probe.create().emit('ask'));
    },
    { name, path: sample('counter') },
  );
  expect(held).toBe(name === 'DemoMode' ? 'up' : 'null');
});
