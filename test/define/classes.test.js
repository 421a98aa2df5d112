const { GType, GError, GVariant, loadPlugin } = require('gobject-host');
const { inChild } = require('../support/child');
const system = require('../support/system');
const { sample } = require('../support/samples');
const { thrown } = require('../support/tools');
const { c, path, plugin, shapeVfuncs } = require('./consumer');

describe('properties', () => {
  const Mood = GType.registerEnum('ClassesMood', { calm: 3, 'very-cross': -1 });
  const Sides = GType.registerFlags('ClassesSides', { left: 1, right: 2, top: 2 ** 31 });
  const Lamp = GType.registerStatic({
    name: 'ClassesLamp',
    properties: {
      watts: { type: 'gint', minimum: 5, maximum: 100, default: 40, nick: 'W', blurb: 'Power' },
      serialNumber: { type: 'guint64', constructOnly: true, default: 7 },
      level: { type: 'gint', minimum: 2, notify: 'change' },
      maker: { type: 'gchararray', default: 'Acme', writable: false },
      mood: { type: Mood },
      sides: { type: Sides, default: ['right'] },
      next: { type: 'ClassesLamp' },
      text: { type: 'gchararray' },
    },
  });

  test('have their defaults and descriptions', () => {
    const { watts, serialNumber, level, maker, mood, sides, next } = Lamp.create();
    expect({ watts, serialNumber, level, maker, mood, sides, next }).toEqual({
      watts: 40,
      serialNumber: 7n,
      level: 2,
      maker: 'Acme',
      mood: 'calm',
      sides: ['right'],
      next: null,
    });
    expect(Lamp.parent).toBe(GType.OBJECT);
    expect(Lamp.properties.find(({ name }) => name === 'watts')).toMatchObject({
      minimum: 5,
      maximum: 100,
      default: 40,
      nick: 'W',
      blurb: 'Power',
      owner: Lamp,
    });
    expect(Lamp.properties.find(({ name }) => name === 'next').type).toBe(Lamp);
  });

  test('refuse what is out of range, read-only or construct-only', () => {
    const lamp = Lamp.create({ serialNumber: 9 });
    expect(thrown(() => (lamp.watts = 101)).code).toBe('ERR_INVALID_VALUE');
    expect(thrown(() => (lamp.maker = 'Other')).code).toBe('ERR_INVALID_STATE');
    expect(thrown(() => (lamp.serialNumber = 1)).code).toBe('ERR_INVALID_STATE');
    expect({
      watts: lamp.watts,
      maker: lamp.maker,
      serialNumber: lamp.get('serial-number'),
    }).toEqual({ watts: 40, maker: 'Acme', serialNumber: 9n });
  });

  test('notify at every set, or only of a change', () => {
    const lamp = Lamp.create();
    const seen = [];
    lamp.on('notify', ({ name }) => seen.push(name));
    for (const value of [2, 40, 40]) lamp.level = value;
    for (const value of [40, 40]) c.set_int(lamp, 'watts', value);
    expect(seen).toEqual(['level', 'watts', 'watts']);
  });

  test.each([
    ['gboolean', false, true],
    ['gchar', 0, -128],
    ['guchar', 0, 255],
    ['guint', 0, 2 ** 32 - 1],
    ['glong', 0n, -(2n ** BigInt(system.longBits - 1))],
    ['gulong', 0n, 2n ** BigInt(system.longBits) - 1n],
    ['gint64', 0n, 2n ** 63n - 1n],
    ['gfloat', 0, -0.5],
    ['gdouble', 0, 1e300],
    ['GStrv', null, ['a', 'b']],
    ['GBytes', null, Buffer.from('bytes')],
    ['GType', GType.NONE, GType.INT],
    ['GError', null, new GError('domain', 2, 'words')],
    ['GValue', null, 'inner'],
    ['GParam', null, Lamp.properties[0]],
    ['gpointer', null, Lamp.peekClass()],
    ['GVariant', null, new GVariant('i', 4)],
  ])('of type %s hold their value', (type, initial, value) => {
    const holder = GType.registerStatic({ name: `Holds-${type}`, properties: { it: { type } } });
    const [first, second] = [holder.create(), holder.create()];
    first.it = value;
    expect({ value: first.it, text: String(first.it), untouched: second.it }).toEqual({
      value,
      text: String(value),
      untouched: initial,
    });
  });

  test('C creates the type by name and shares its values', () => {
    const lamp = c.new_by_name('ClassesLamp');
    lamp.watts = 60;
    c.set_int(lamp, 'level', 9);
    expect({ gtype: lamp.gtype, wattsInC: c.get_int(lamp, 'watts'), level: lamp.level }).toEqual({
      gtype: Lamp,
      wattsInC: 60,
      level: 9,
    });
  });

  test('C threads use them while JavaScript is blocked', async () => {
    const wrong = await inChild(({ GType }, path) => {
      const properties = { text: { type: 'gchararray' } };
      const { c } = require(path);
      GType.registerStatic({ name: 'Note', properties });
      return c.contend_for_text(c.new_in_joined_thread('Note'));
    }, path);
    expect(wrong).toBe(0);
  });

  test('an object is let go with its holder', () => {
    const counters = loadPlugin(sample('counter'));
    const live = counters.module.func('demo_counter_live', { returns: 'gint' });
    const before = live();
    const counter = counters.type('DemoCounter').create();
    const properties = { held: { type: counter.gtype } };
    const holder = GType.registerStatic({ name: 'ClassesHolder', properties }).create({
      held: counter,
    });
    counter.release();
    expect(live()).toBe(before + 1);
    holder.release();
    expect(live()).toBe(before);
  });

  test('`get` and `set` compute a value, for C on any thread too', async () => {
    const box = GType.registerStatic({
      name: 'ClassesBox',
      properties: {
        side: { type: 'gint', default: 3 },
        area: {
          type: 'gint',
          get() {
            return this.side ** 2;
          },
        },
        half: {
          type: 'gint',
          get() {
            return this.side / 2;
          },
          set(value) {
            this.side = value * 2;
          },
        },
      },
    }).create();
    expect(c.get_int(box, 'area')).toBe(9);
    expect(thrown(() => box.half).message).toMatch(/ClassesBox\.half.*integer.*1\.5/);
    await c.set_int.async(box, 'half', 2);
    expect({ side: box.side, areaInC: await c.get_int.async(box, 'area') }).toEqual({
      side: 4,
      areaInC: 16,
    });
    expect(thrown(() => (box.area = 1)).code).toBe('ERR_INVALID_STATE');
  });

  test('enums and flags have their values', () => {
    expect(Mood.values).toEqual([
      { name: 'CLASSES_MOOD_CALM', nick: 'calm', value: 3 },
      { name: 'CLASSES_MOOD_VERY_CROSS', nick: 'very-cross', value: -1 },
    ]);
    const lamp = Lamp.create({ mood: 'very-cross', sides: ['left', 'top'] });
    expect({ mood: c.get_int(lamp, 'mood'), sides: c.get_int(lamp, 'sides') >>> 0 }).toEqual({
      mood: -1,
      sides: 2 ** 31 + 1,
    });
    expect({ isEnum: Mood.isEnum, isFlags: Sides.isFlags }).toEqual({
      isEnum: true,
      isFlags: true,
    });
  });
});

describe('signals', () => {
  const order = [];
  const Bell = GType.registerStatic({
    name: 'ClassesBell',
    properties: { step: { type: 'gint', default: 1 } },
    signals: {
      rung: { params: ['gchararray', 'ClassesBell'], detailed: true },
      add: {
        params: ['gint'],
        returns: 'gint',
        action: true,
        handler(n) {
          return n + this.step;
        },
      },
      early: { run: 'first', handler: () => order.push('class') },
      late: { handler: () => order.push('class') },
      asked: { returns: 'gboolean', accumulator: 'true-handled' },
      named: { returns: 'gchararray', accumulator: 'first', handler: () => 'class' },
      abstains: { returns: 'gint', handler() {} },
    },
  });

  test('carry parameters and details', () => {
    const [bell, seen] = [Bell.create(), []];
    bell.on('rung::loud', (...params) => seen.push(params));
    bell.emit('rung::soft', 'a', null);
    bell.emit('rung::loud', 'b', bell);
    expect(seen).toEqual([['b', bell]]);
    expect(Bell.signals.find(({ name }) => name === 'add')).toMatchObject({
      params: [GType.INT],
      returns: GType.INT,
      flags: ['run-last', 'action'],
    });
  });

  test('the class handler gives the result, to C on any thread too', async () => {
    const bell = Bell.create({ step: 2 });
    expect({ fromJs: bell.emit('add', 1), fromC: c.emit_int(bell, 'add', 2) }).toEqual({
      fromJs: 3,
      fromC: 4,
    });
    expect(await c.emit_int.async(bell, 'add', 3)).toBe(5);
    expect(bell.on('abstains', () => 8).emit('abstains')).toBe(8);
  });

  test('the class handler runs first or last', () => {
    const bell = Bell.create();
    for (const name of ['early', 'late']) bell.on(name, () => order.push(name)).emit(name);
    expect(order).toEqual(['class', 'early', 'late', 'class']);
  });

  test('accumulators stop an emission', () => {
    const [bell, never] = [Bell.create(), jest.fn()];
    bell
      .on('asked', () => false)
      .on('asked', () => true)
      .on('asked', never);
    expect({ answer: bell.emit('asked'), laterCalls: never.mock.calls }).toEqual({
      answer: true,
      laterCalls: [],
    });
    expect(bell.emit('named')).toBe('class');
    expect(bell.on('named', () => 'mine').emit('named')).toBe('mine');
  });
});

describe('init', () => {
  const Base = GType.registerStatic({
    name: 'ClassesInitBase',
    abstract: true,
    properties: { id: { type: 'gint', constructOnly: true } },
    init() {
      this.log = [`base ${this.id}`];
    },
  });
  const Child = GType.registerStatic({
    name: 'ClassesInitChild',
    parent: Base,
    init: (self) => self.log.push('child'),
  });

  test('runs from the root down, after construct-only properties, whoever creates', async () => {
    expect(Child.create({ id: 4 }).log).toEqual(['base 4', 'child']);
    expect(c.new_by_name(Child.name).log).toEqual(['base 0', 'child']);
    expect((await c.new_by_name.async(Child.name)).log).toEqual(['base 0', 'child']);
    expect(thrown(() => Base.create()).code).toBe('ERR_INVALID_STATE');
  });

  test('what it throws, create() throws', () => {
    const Faulty = GType.registerStatic({
      name: 'ClassesFaulty',
      parent: 'GInitiallyUnowned',
      init() {
        throw new RangeError('no');
      },
    });
    expect(() => Faulty.create()).toThrow(RangeError);
  });

  test('what it stores lasts while only C holds the object', async () => {
    const kept = await inChild(async ({ GType }, _, { collect }) => {
      const Stateful = GType.registerStatic({
        name: 'Stateful',
        parent: 'GInitiallyUnowned',
        properties: { other: { type: 'GObject' } },
        init() {
          this.state = 'kept';
        },
      });
      const holder = Stateful.create({ other: Stateful.create() });
      const loose = new WeakRef(Stateful.create());
      await collect();
      return { state: holder.other.state, isLooseCollected: loose.deref() === undefined };
    });
    expect(kept).toEqual({ state: 'kept', isLooseCollected: true });
  });
});

describe('virtual functions', () => {
  const Shape = plugin.type('TestShape').describeVfuncs(shapeVfuncs);
  const Disc = GType.registerStatic({
    name: 'ClassesDisc',
    parent: Shape,
    properties: { radius: { type: 'gint', default: 2 } },
    vfuncs: {
      area(inherited) {
        return inherited() * this.radius;
      },
      describe: (prefix, inherited) => `${inherited(prefix)}, round`,
      getLabel: () => 'disc',
      measure(scale) {
        if (scale < 0) throw new GError('test-domain', 7, 'negative');
        if (scale === 0) throw new Error('zero');
        return [true, this.radius * scale, 'cm'];
      },
      reset(inherited) {
        inherited();
        this.radius = 0;
      },
    },
  });

  test('JavaScript calls those that C implements', async () => {
    const shape = Shape.create();
    expect(Shape.vfunc('area')(shape)).toBe(1.5);
    expect(await Shape.vfunc('describe').async(shape, 'one ')).toBe('one shape');
    expect(thrown(() => Shape.vfunc('reserved')).code).toBe('ERR_NO_SUCH_MEMBER');
    expect(thrown(() => Shape.vfunc('reset')(shape)).message).toBe(
      'TestShape does not implement TestShape.reset.',
    );
    expect(thrown(() => Shape.vfunc('area')(GType.OBJECT.create())).code).toBe('ERR_INVALID_VALUE');
  });

  test("a subclass of a plugin's class overrides them and chains up", () => {
    const Ring = GType.registerStatic({
      name: 'ClassesRing',
      parent: Disc,
      vfuncs: { area: (inherited) => inherited() - 1 },
    });
    expect({ disc: c.call_area(Disc.create()), ring: c.call_area(Ring.create()) }).toEqual({
      disc: 3,
      ring: 2,
    });
    expect(c.call_describe(Ring.create())).toBe('a shape, round');
    expect(Ring.vfunc('area')(Ring.create({ radius: 4 }))).toBe(5);
    expect(Ring.signals.map(({ name }) => name)).toContain('moved');
  });

  test('a borrowed result stays valid', () => {
    expect(c.call_label_twice(Disc.create())).toBe('disc is disc');
  });

  test('out parameters and errors reach C, and come back', async () => {
    const disc = Disc.create();
    expect(c.call_measure(disc, 3)).toBe('6cm, neighbour 77');
    expect(await c.call_measure.async(disc, -1)).toBe('test-domain/7: negative');
    expect(c.call_measure(disc, 0)).toBe('gobject-host-error-quark/0: zero');
    expect(Shape.vfunc('measure')(disc, 2)).toEqual([true, 4, 'cm']);
    expect(() => Shape.vfunc('measure')(disc, -1)).toThrow(GError);
  });

  test('another thread waits even for one without a result', async () => {
    const disc = Disc.create();
    await c.call_reset.async(disc);
    expect(disc.radius).toBe(0);
  });

  test('a wrong result, or nothing to chain up to, is an error of the call', () => {
    const broken = GType.registerStatic({
      name: 'ClassesBroken',
      parent: Shape,
      vfuncs: { area: () => 'large', getLabel: (inherited) => inherited() },
    }).create();
    expect(thrown(() => c.call_area(broken)).message).toMatch(/TestShape\.area.*a number.*large/);
    expect(thrown(() => Shape.vfunc('getLabel')(broken)).message).toMatch(/no .* to chain up to/);
  });

  test('C derives from a defined class, overrides and chains up', () => {
    const Base = GType.registerStatic({
      name: 'ClassesBase',
      properties: { size: { type: 'gint', default: 21 } },
      vfuncs: {
        area: {
          returns: 'gdouble',
          implementation() {
            return this.size;
          },
        },
      },
    });
    const derived = c.derive_in_c(Base, 'ClassesDerivedInC').create();
    expect({ fromJs: Base.vfunc('area')(derived), fromC: c.call_area(derived) }).toEqual({
      fromJs: 42,
      fromC: 42,
    });
    expect(Base.query()).toMatchObject({
      instanceSize: GType.OBJECT.query().instanceSize,
      classSize: GType.OBJECT.query().classSize + 8,
    });
  });
});

test("a subclass of a plugin's class has that class's properties and signals", () => {
  const counters = loadPlugin(sample('counter'));
  const counter = GType.registerStatic({
    name: 'ClassesCounter',
    parent: counters.type('DemoCounter'),
    properties: { owner: { type: 'gchararray', default: 'me' } },
  }).create({ step: 2 });
  const add = counters.module.func('demo_counter_add', {
    params: ['DemoCounter', 'gint'],
    returns: 'gint',
  });
  expect({ bumped: counter.emit('bump'), added: add(counter, 40), owner: counter.owner }).toEqual({
    bumped: 2,
    added: 42,
    owner: 'me',
  });
});

test('class-private data is what C sees, and each subclass has a copy', () => {
  const Base = GType.registerStatic({ name: 'ClassesPrivate', classPrivateSize: 4 });
  const Child = GType.registerStatic({ name: 'ClassesPrivateChild', parent: Base });
  Base.setClassPrivate(Buffer.of(5, 0, 0, 0));
  expect(c.increment_class_private(Child, Base)).toBe(6);
  expect({ base: Base.getClassPrivate()[0], child: Child.getClassPrivate(Base)[0] }).toEqual({
    base: 5,
    child: 6,
  });
  expect(thrown(() => Base.setClassPrivate(Buffer.alloc(5))).code).toBe('ERR_INVALID_VALUE');
  expect(thrown(() => Child.getClassPrivate()).code).toBe('ERR_INVALID_STATE');
});

test('a fundamental type takes the next free id, and has children', () => {
  const id = GType.nextFundamentalId;
  const definition = { name: 'ClassesRoot', classed: true, instantiatable: true, derivable: true };
  const Root = GType.registerFundamental(definition);
  const Next = GType.registerFundamental({ name: 'ClassesNext', id: id + 4n });
  expect({ root: Root.id, next: Next.id, nextFree: GType.nextFundamentalId }).toEqual({
    root: id,
    next: id + 4n,
    nextFree: id + 8n,
  });
  expect({
    isRootFundamental: Root.isFundamental,
    isRootInstantiatable: Root.isInstantiatable,
    isNextClassed: Next.isClassed,
  }).toEqual({ isRootFundamental: true, isRootInstantiatable: true, isNextClassed: false });
  expect(GType.registerFundamental(definition)).toBe(Root);
  const Leaf = GType.registerStatic({ name: 'ClassesLeaf', parent: Root, instanceSize: 32 });
  expect({ fundamental: Leaf.fundamental, instanceSize: Leaf.query().instanceSize }).toEqual({
    fundamental: Root,
    instanceSize: 32,
  });
});

test.each([
  ['GStrv', () => ['a'], ['b']],
  ['GBytes', () => Buffer.from('a'), Buffer.from('b')],
  ['GByteArray', () => Buffer.from('a'), Buffer.from('ab')],
  ['GVariant', () => new GVariant('i', 1), new GVariant('i', 2)],
  ['gdouble', () => 1e-100, 2e-100],
  ['gfloat', () => 1e-35, 2e-35],
])("notify: 'change' compares what a %s holds", (type, same, other) => {
  const properties = { held: { type, notify: 'change' } };
  const object = GType.registerStatic({ name: `ClassesChanging${type}`, properties }).create();
  const notified = jest.fn();
  object.on('notify', notified);
  const counts = [same(), same(), other].map((value) => {
    object.held = value;
    return notified.mock.calls.length;
  });
  expect(counts).toEqual([1, 1, 2]);
});
