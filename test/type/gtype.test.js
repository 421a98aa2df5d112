const { GType, loadPlugin } = require('gobject-host');
const { inChild } = require('../support/child');
const { sample } = require('../support/samples');
const { plugin, glib, failure } = require('../support/values');

const counter = loadPlugin(sample('counter'));
const Counter = counter.type('DemoCounter');
const [Bag, Pouch, Named, Shape, Balloon, Color, Perm] = [
  'Bag',
  'Pouch',
  'Named',
  'Shape',
  'Balloon',
  'Color',
  'Perm',
].map((name) => plugin.type(`Values${name}`));
const names = (list) => list.map(({ name }) => name);

test('name, quark and id are those that C sees', () => {
  expect(GType.fromName('ValuesBag')).toBe(Bag);
  expect(GType.fromName('NoSuchType')).toBeNull();
  expect(glib.func('g_type_name', { params: ['gsize'], returns: 'gchararray' })(Bag.id)).toBe(
    'ValuesBag',
  );
  expect(
    glib.func('g_quark_to_string', { params: ['GQuark'], returns: 'gchararray' })(Bag.quark),
  ).toBe('ValuesBag');
  expect(names([GType.OBJECT, GType.STRING, GType.NONE, GType.STRV])).toEqual([
    'GObject',
    'gchararray',
    'void',
    'GStrv',
  ]);
  expect(() => new GType()).toThrow(failure('ERR_INVALID_STATE'));
});

test('the tree', () => {
  expect(Pouch.parent).toBe(Bag);
  expect(Pouch.fundamental).toBe(GType.OBJECT);
  expect({ depth: Pouch.depth, parentOfRoot: GType.OBJECT.parent }).toEqual({
    depth: 3,
    parentOfRoot: null,
  });
  expect(names(Bag.children)).toEqual(['ValuesPouch']);
  expect(names(Pouch.interfaces)).toEqual(['ValuesNamed']);
  expect(names(Named.prerequisites)).toEqual(['GObject']);
  expect(Bag.prerequisites).toEqual([]);
  expect({
    childIsParent: Pouch.isA(Bag),
    childIsInterface: Pouch.isA('ValuesNamed'),
    parentIsChild: Bag.isA(Pouch),
  }).toEqual({ childIsParent: true, childIsInterface: true, parentIsChild: false });
  expect(Pouch.nextBase('GObject')).toBe(Bag);
  expect(Bag.nextBase(Pouch)).toBeNull();
  expect(GType.fundamentals).toContain(GType.VARIANT);
  expect(() => Bag.isA('ValuesBug')).toThrow(failure('ERR_TYPE_NOT_FOUND', "'ValuesBag'"));
  expect(() => Bag.isA(80)).toThrow(failure('ERR_INVALID_VALUE'));
});

test('flags', () => {
  const all = Object.getOwnPropertyNames(GType.prototype).filter((key) =>
    /^is[A-Z][a-z]/.test(key),
  );
  const flags = (type) =>
    all
      .filter((key) => type[key])
      .map((key) => key.slice(2))
      .sort()
      .join(' ');
  expect(flags(Shape)).toBe(
    'Abstract Classed DeepDerivable Derivable Instantiatable Object ValueType',
  );
  expect(flags(Balloon)).toBe(
    'Classed DeepDerivable Derivable Final Instantiatable Object ValueType',
  );
  expect(flags(Named)).toBe('Derivable Interface ValueType');
  expect(flags(Perm)).toBe('Classed Derivable Flags ValueType');
  expect(flags(GType.BOXED)).toBe('Abstract Boxed Derivable Fundamental ValueAbstract');
  expect(flags(GType.NONE)).toBe('Fundamental');
});

test('query works for static and dynamic types, and leaves the class alone', async () => {
  expect(GType.OBJECT.query()).toEqual({
    type: GType.OBJECT,
    name: 'GObject',
    classSize: 136,
    instanceSize: 24,
  });
  expect(GType.INT.query()).toBeNull();
  const result = await inChild(({ loadPlugin }, path) => {
    const type = loadPlugin(path).type('DemoCounter').ensure();
    const { classSize, instanceSize } = type.query();
    return { classSize, instanceSize, isValueType: type.isValueType, peeked: type.peekClass() };
  }, sample('counter'));
  expect(result).toEqual({ classSize: 136, instanceSize: 56, isValueType: true, peeked: null });
});

test('plugin', () => {
  expect(Counter.plugin).toBe(counter.typeModule);
  expect({ ofType: Bag.plugin, ofInterface: Pouch.interfacePlugin(Named) }).toEqual({
    ofType: null,
    ofInterface: null,
  });
});

test('class and default-interface references', () => {
  const nameOfClass = glib.func('g_type_name_from_class', {
    params: ['gpointer'],
    returns: 'gchararray',
  });
  const reference = Pouch.refClass();
  expect(nameOfClass(reference.pointer)).toBe('ValuesPouch');
  expect(Pouch.peekClass().address).toBe(reference.pointer.address);
  reference.unref();
  reference[Symbol.dispose]();

  const vtable = Named.refDefaultInterface();
  expect(Named.peekDefaultInterface().address).toBe(vtable.pointer.address);
  expect(nameOfClass(Pouch.peekInterface(Named))).toBe('ValuesNamed');
  expect(Bag.peekInterface(Named)).toBeNull();
  vtable.unref();
  expect(() => GType.INT.refClass()).toThrow(failure('ERR_INVALID_STATE'));
  expect(() => GType.INTERFACE.refDefaultInterface()).toThrow(failure('ERR_INVALID_STATE'));
});

test('attached data is shared with workers, and qdata with C', async () => {
  const shared = await inChild(async ({ GType }, _, { inWorker }) => {
    GType.OBJECT.setData('note', { size: 1n });
    const seen = await inWorker(({ GType }) => GType.OBJECT.getData('note'));
    GType.OBJECT.setData('note', undefined);
    return { inWorker: seen, afterRemoval: GType.OBJECT.getData('note') };
  });
  expect(shared).toEqual({ inWorker: { size: 1n }, afterRemoval: undefined });
  expect(() => Bag.setData('note', () => {})).toThrow(failure('ERR_INVALID_VALUE'));

  const pointer = plugin.module.symbol('values_live');
  Bag.setQData('mark', pointer);
  const quark = glib.func('g_quark_from_string', { params: ['gchararray'], returns: 'GQuark' })(
    'mark',
  );
  const fromC = glib.func('g_type_get_qdata', { params: ['GType', 'GQuark'], returns: 'gpointer' })(
    Bag,
    quark,
  );
  expect({ fromC: fromC.address, fromJs: Bag.getQData('mark').address }).toEqual({
    fromC: pointer.address,
    fromJs: pointer.address,
  });
  expect(Bag.getQData('nothing')).toBeNull();
  expect(() => Bag.setQData('-g-type-private--GTypeFlags', pointer)).toThrow(
    failure('ERR_INVALID_VALUE'),
  );
});

test('instance count and registration serial', async () => {
  const script = ({ GType, loadPlugin }, path) => {
    const serial = GType.registrationSerial;
    const plugin = loadPlugin(path);
    const type = plugin.type('DemoCounter');
    const [first] = (globalThis.kept = [type.create(), type.create(), type.create()]);
    first.release();
    const inC = plugin.module.func('g_type_get_instance_count', {
      params: ['GType'],
      returns: 'gint',
    })(type);
    return { count: type.instanceCount, inC, moved: GType.registrationSerial > serial };
  };
  expect(await inChild(script, sample('counter'))).toEqual({ count: null, inC: 0, moved: true });
  // Only a debug build of GLib counts. Any other says 0, which must not pass for a count.
  const asked = await inChild(script, sample('counter'), {
    env: { GOBJECT_DEBUG: 'instance-count' },
  });
  expect([
    [2, 2],
    [null, 0],
  ]).toContainEqual([asked.count, asked.inC]);
});

test('descriptions of properties', () => {
  expect(names(Counter.properties)).toEqual(['value', 'step', 'grand-total', 'label', 'mode']);
  const [, step, total, , mode] = Counter.properties;
  expect(step).toMatchObject({
    nick: 'Step',
    blurb: 'Added by bump',
    minimum: 1,
    maximum: 100,
    default: 1,
    flags: ['readable', 'writable'],
  });
  expect({ isInt: step.type === GType.INT, isOwnedByCounter: step.owner === Counter }).toEqual({
    isInt: true,
    isOwnedByCounter: true,
  });
  expect({ maximum: total.maximum, default: mode.default }).toEqual({
    maximum: 2n ** 64n - 1n,
    default: 'up',
  });
  expect(names(Pouch.properties)).toEqual(expect.arrayContaining(['a-int', 'title']));
  expect(names(Named.properties)).toEqual(['title']);
  expect(Bag.properties.map((property) => property.default)).toContain(0.5);
});

test('descriptions of signals and values', () => {
  expect(names(Counter.signals)).toEqual(['changed', 'bump', 'notify']);
  expect(JSON.parse(JSON.stringify(Counter.signals.slice(0, 2)))).toMatchObject([
    { params: ['gint'], returns: 'void', flags: ['run-last'], owner: 'DemoCounter' },
    { params: [], returns: 'gint', flags: ['run-last', 'action'] },
  ]);
  expect(names(Pouch.signals)).toContain('renamed');
  expect(Color.values).toEqual([
    { name: 'VALUES_RED', nick: 'red', value: 0 },
    { name: 'VALUES_SKY_BLUE', nick: 'sky-blue', value: -5 },
  ]);
  expect(Perm.values.at(-1).value).toBe(2 ** 31);
});

test('every query is safe on every type', async () => {
  const count = await inChild(({ GType }) => {
    const below = (type) => [type, ...type.children.flatMap(below)];
    const getters = Object.entries(Object.getOwnPropertyDescriptors(GType.prototype)).filter(
      ([, { get }]) => get,
    );
    const all = GType.fundamentals.flatMap(below);
    for (const type of all) {
      for (const [name] of getters) void type[name];
      for (const name of ['query', 'ensure', 'peekClass', 'peekDefaultInterface']) type[name]();
      for (const other of all)
        for (const name of ['isA', 'nextBase', 'peekInterface', 'interfacePlugin'])
          type[name](other);
    }
    return all.length;
  });
  expect(count).toBeGreaterThan(60);
});
