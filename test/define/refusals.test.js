// Whatever GLib would answer with a warning, an abort or half a type.
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { sample } = require('../support/samples');
const { path } = require('./consumer');

const VALUE = 'ERR_INVALID_VALUE';
const STATE = 'ERR_INVALID_STATE';
const CONFLICT = 'ERR_TYPE_CONFLICT';

// Each runs in the child, with `GType`, `define` and the helpers below in scope.
/* global GType, define, property, signal, Shape, chain, marks */
const cases = [
  [() => GType.registerStatic(), VALUE, /expected an object/],
  [() => define({ name: 'Ab' }), VALUE, /cannot name a type/],
  [() => define({ name: '1st' }), VALUE, /cannot name a type/],
  [() => define({ name: 'has space' }), VALUE, /cannot name a type/],
  [() => define({ name: 'Nul\0' }), VALUE, /NUL/],
  [() => define({ name: 'GObject', parent: 'GInitiallyUnowned' }), CONFLICT, /'GObject'/],
  [() => define({ propertes: {} }), VALUE, /Did you mean 'properties'/],
  [() => define({ parent: 'Absent' }), 'ERR_TYPE_NOT_FOUND', /Absent/],
  [() => define({ parent: 'Sealed' }), VALUE, /final/],
  [() => define({ parent: 'void' }), VALUE, /not derivable/],
  [() => define({ parent: 'Colour' }), VALUE, /not derivable/],
  [() => define({ parent: 'Plain' }), VALUE, /not derivable/],
  [() => define({ parent: 'GBoxed' }), VALUE, /need C code/],
  [() => define({ parent: 'GEnum' }), VALUE, /registerEnum/],
  [() => define({ parent: 'gint', properties: {} }), VALUE, /unknown option/],
  [() => define({ abstract: true, final: true }), VALUE, /no instances/],
  [() => define({ parent: chain }), VALUE, /255 ancestors/],
  [() => define({ interfaces: marks.slice(0, 256) }), VALUE, /allows 255/],
  [() => GType.fromName('Crowded').addInterface(marks[255]), VALUE, /allows 255/],
  [() => GType.registerInterface({ name: 'Bad', prerequisites: marks }), VALUE, /allows 510/],
  [() => define({ instanceSize: 65536 }), VALUE, /to 65535/],
  [() => define({ classSize: 8 }), VALUE, /classSize/],
  [
    () =>
      define({
        vfuncs: Object.fromEntries(Array.from({ length: 8192 }, (_, i) => [`f${i}`, null])),
      }),
    VALUE,
    /65535 bytes/,
  ],
  [() => define({ classPrivateSize: 2 ** 16 }), VALUE, /classPrivateSize/],
  [() => define({ parent: 'Roomy', classPrivateSize: 30000 }), VALUE, /class-private/],
  [() => define({ interfaces: ['Needy'] }), VALUE, /prerequisite Plain\. Implement/],
  [() => define({ interfaces: ['ShapeOnly'] }), VALUE, /prerequisite TestShape\. Derive/],
  [() => define({ interfaces: ['GObject'] }), VALUE, /an interface/],
  [() => define({ interfaces: ['Plain', 'Plain'] }), VALUE, /twice/],
  [
    () => define({ interfaces: ['Plain'], properties: { size: { type: 'guint' } } }),
    VALUE,
    /does not fit/,
  ],
  [
    () =>
      define({
        interfaces: ['Plain'],
        properties: { size: { type: 'gint', constructOnly: true } },
      }),
    VALUE,
    /does not fit/,
  ],
  [() => define({ interfaces: ['Plain'], signals: { grown: {} } }), VALUE, /Plain already has/],
  [
    () => define({ parent: 'Roomy', properties: { room: { type: 'gint' } } }),
    VALUE,
    /Roomy already has/,
  ],
  [() => define({ signals: { notify: {} } }), VALUE, /GObject already has/],
  [() => define({ properties: { '9lives': { type: 'gint' } } }), VALUE, /a letter first/],
  [
    () => define({ properties: { a_b: { type: 'gint' }, aB: { type: 'gint' } } }),
    VALUE,
    /one spelling/,
  ],
  [() => property({ type: 'void' }), VALUE, /cannot hold/],
  [() => property({ type: 'GEnum' }), VALUE, /cannot hold/],
  [() => property({ type: 'GBoxed' }), VALUE, /cannot hold/],
  [() => property({ type: 'gint', minimum: 2, maximum: 1 }), VALUE, /maximum/],
  [() => property({ type: 'gint', maximum: 1, default: 2 }), VALUE, /default/],
  [() => property({ type: 'gdouble', default: NaN }), VALUE, /default/],
  [() => property({ type: 'gchararray', minimum: 1 }), VALUE, /no range/],
  [() => property({ type: 'Colour', default: 'blue' }), VALUE, /'red'/],
  [() => property({ type: 'GStrv', default: [] }), VALUE, /starts as null/],
  [() => property({ type: 'gint', readable: false, writable: false }), VALUE, /neither/],
  [() => property({ type: 'gint', constructOnly: true, writable: false }), VALUE, /writable/],
  [() => property({ type: 'gint', get() {}, writable: true }), VALUE, /decide its access/],
  [() => signal({ params: ['void'] }), VALUE, /cannot hold/],
  [() => signal({ returns: 'GInterface' }), VALUE, /cannot hold/],
  [() => signal({ accumulator: 'first' }), VALUE, /a result/],
  [() => signal({ accumulator: 'true-handled', returns: 'gint' }), VALUE, /gboolean/],
  [() => signal({ handler: 1 }), VALUE, /a function/],
  [() => define({ init: 'soon' }), VALUE, /a function/],
  [() => define({ parent: Shape, vfuncs: { aria() {} } }), 'ERR_NO_SUCH_MEMBER', /'area'/],
  [() => define({ parent: Shape, vfuncs: { area: {} } }), VALUE, /exists already/],
  [() => define({ vfuncs: { 1: {} } }), VALUE, /a name that C/],
  [
    () => define({ vfuncs: { fill: { params: ['buffer'], implementation() {} } } }),
    VALUE,
    /gpointer/,
  ],
  [
    () => Shape.describeVfuncs({ a: {}, b: {}, c: {}, d: {}, e: {}, f: {}, g: {} }),
    VALUE,
    /at most 6/,
  ],
  [
    () => GType.fromName('TestGreeter').describeVfuncs({ a: {}, b: {}, c: {}, d: {}, e: {} }),
    VALUE,
    /to fit/,
  ],
  [() => GType.OBJECT.describeVfuncs({}), STATE, /subclass/],
  [() => GType.registerEnum('Bad', {}), VALUE, /at least one/],
  [() => GType.registerEnum('Bad', { big: 2 ** 31 }), VALUE, /integer/],
  [() => GType.registerFlags('Bad', { minus: -1 }), VALUE, /integer/],
  [() => GType.registerEnum('Colour', { red: 2 }), CONFLICT, /different definition/],
  [() => GType.registerInterface({ name: 'Bad', prerequisites: ['gint'] }), VALUE, /neither/],
  [
    () => GType.registerInterface({ name: 'Bad', prerequisites: ['ShapeOnly', 'Roomy'] }),
    VALUE,
    /both/,
  ],
  [() => GType.fromName('Roomy').addInterface('Needy'), VALUE, /prerequisite/],
  [() => GType.fromName('Roomy').addInterface('Plain'), STATE, /Spacious already implements/],
  [() => Shape.addInterface('Plain'), STATE, /has properties/],
  [() => GType.INT.addInterface('Plain'), STATE, /only a GObject/],
  [() => GType.registerFundamental({ name: 'Bad', instantiatable: true }), VALUE, /needs a class/],
  [() => GType.registerFundamental({ name: 'Bad', classSize: 16 }), VALUE, /class struct/],
  [
    () => GType.registerFundamental({ name: 'Bad', id: GType.OBJECT.id }),
    VALUE,
    /free fundamental/,
  ],
  [() => GType.registerFundamental({ name: 'Bad', id: 1001 }), VALUE, /free fundamental/],
  [
    () => GType.registerFundamental({ name: 'Bad', id: GType.nextFundamentalId + 4n }),
    VALUE,
    /next free fundamental/,
  ],
  [
    () => GType.registerDynamic({ name: 'Bad', plugin: GType.OBJECT.create() }),
    VALUE,
    /a GTypePlugin/,
  ],
  [() => GType.registerDynamic({ name: 'Bad', plugin: Shape.plugin }), VALUE, /its own methods/],
  [() => Shape.plugin.registerType({ name: 'Bad' }), STATE, /Derive a class/],
];

let outcomes;
beforeAll(async () => {
  outcomes = await inChild(
    ({ GType }, { sources, path }, { thrown }) => {
      const { plugin, shapeVfuncs } = require(path);
      const define = (rest) => GType.registerStatic({ name: 'Bad', ...rest });
      const iface = (name, rest) => GType.registerInterface({ name, ...rest });
      const Shape = plugin.type('TestShape').describeVfuncs(shapeVfuncs);
      const marks = Array.from({ length: 511 }, (_, i) => iface(`Mark${i}`));
      let chain = GType.OBJECT;
      while (chain.depth < 256) chain = define({ name: `Link${chain.depth}`, parent: chain });
      chain.create();
      GType.registerEnum('Colour', { red: 1 });
      iface('Plain', { properties: { size: { type: 'gint' } }, signals: { grown: {} } });
      iface('Needy', { prerequisites: ['Plain'] });
      iface('ShapeOnly', { prerequisites: [Shape] });
      define({ name: 'Sealed', final: true });
      define({ name: 'Crowded', interfaces: marks.slice(0, 255) });
      define({ name: 'Roomy', classPrivateSize: 30000, properties: { room: { type: 'gint' } } });
      define({ name: 'Spacious', parent: 'Roomy', interfaces: ['Plain'] });

      const property = (it) => define({ properties: { it } });
      const signal = (it) => define({ signals: { it } });
      Object.assign(globalThis, { GType, define, property, signal, Shape, chain, marks });
      const results = sources.map((source) => ({
        ...thrown((0, eval)(source)),
        isRegistered: GType.fromName('Bad') !== null,
      }));
      GType.fromName('Crowded').create();
      define({}).create();
      return results;
    },
    { sources: cases.map(([action]) => String(action)), path },
    { env: { G_DEBUG: 'fatal-warnings' } },
  );
});

test.each(
  cases.map(([action, ...rest], index) => [String(action).replace(/\s+/g, ' '), ...rest, index]),
)('%s', (_, code, message, index) => {
  expect(outcomes[index]).toEqual({
    name: 'HostError',
    code,
    message: expect.stringMatching(message),
    isRegistered: false,
  });
});

test('running out of fundamental ids leaves GStreamer those that it needs', async () => {
  const result = await inChild(({ GType }, _, { thrown }) => {
    while (GType.nextFundamentalId !== null) {
      GType.registerFundamental({ name: `Root${GType.nextFundamentalId}` });
    }
    const { Caps } = require('gobject-host/gstreamer');
    const { framerate } = Caps.from('video/x-raw, framerate=30/1').structures[0].fields;
    return { ...thrown(() => GType.registerFundamental({ name: 'OneMore' })), rate: +framerate };
  });
  expect(result).toMatchObject({
    code: STATE,
    message: expect.stringMatching(/every .* is taken/),
    rate: 30,
  });
});

describe.each([
  ['counter', 'DemoCounter'],
  ['twin-a', 'TwinThing'],
])('a name that the plugin %s has too', (name, type) => {
  const input = () => ({ file: sample(name), type });

  test('conflicts if the plugin came first', async () => {
    const error = await inChild(({ GType, loadPlugin }, { file, type }, { thrown }) => {
      loadPlugin(file);
      return thrown(() => GType.registerStatic({ name: type }));
    }, input());
    expect(error).toMatchObject({
      code: CONFLICT,
      message: expect.stringContaining(sample(name)),
    });
  });

  test("conflicts if a module's definition came first", async () => {
    const error = await inChild(({ GTypeModule, loadPlugin }, { file, type }, { thrown }) => {
      new GTypeModule('mine').registerType({ name: type });
      return thrown(() => loadPlugin(file));
    }, input());
    expect(error).toMatchObject({ code: CONFLICT, message: expect.stringContaining(type) });
  });

  test('conflicts if the definition came first, which goes on working', async () => {
    const result = await inChild(({ GType, loadPlugin }, { file, type }, { thrown }) => {
      const Mine = GType.registerStatic({ name: type, properties: { mine: { type: 'gint' } } });
      return { error: thrown(() => loadPlugin(file)), mine: Mine.create({ mine: 2 }).mine };
    }, input());
    expect(result).toMatchObject({
      error: { code: CONFLICT, message: expect.stringContaining(type) },
      mine: 2,
    });
  });
});

test('a type that is defined while a plugin is being opened is not taken for its own', async () => {
  const result = await inChild(async ({ GType, loadPluginAsync }, file, { until }) => {
    const loading = loadPluginAsync(file);
    await until(() => GType.OBJECT.getQData('slow-opener') !== null);
    GType.registerStatic({ name: 'MadeMeanwhile' });
    const plugin = await loading;
    return { types: plugin.types.map(String), isResident: plugin.module.isResident };
  }, fixture('slow-opener'));
  expect(result).toEqual({ types: [], isResident: false });
});
