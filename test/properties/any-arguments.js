// Calls every public function with arbitrary values. Run by a test: a crash or a hang fails it.
const fs = require('node:fs');
const fc = require('fast-check');
const host = require('gobject-host');
const gstreamer = require('gobject-host/gstreamer');
const settings = require('./settings');

const { GType, GModule, GVariant, GValue, GError } = host;
const [valuesPath, progressPath] = process.argv.slice(2);
const plugin = host.loadPlugin(valuesPath);
const Bag = plugin.type('ValuesBag');
const func = (name, params, returns) => plugin.module.func(name, { params, returns });
const data = { type: 'gpointer', nullable: true };
const echoPointer = () => func('values_echo_gpointer', [data], data);
const Pair = host.defineStruct('Pair', { name: 'gchararray', default: 'gint', next: 'Pair' });
const pairs = { type: 'GList', of: Pair, transfer: 'container' };
const table = { type: 'GHashTable', of: ['gchararray', 'GValue'], transfer: 'full' };
const used = (value, action) => (action(value), value);

// Each is made anew for each call, since the last call may have disposed of it.
const receivers = {
  class: () => Bag,
  interface: () => plugin.type('ValuesNamed'),
  enum: () => plugin.type('ValuesColor'),
  fundamental: () => GType.BOXED,
  object: () => Bag.create(),
  releasedObject: () => used(Bag.create(), (bag) => bag.release()),
  plugin: () => host.loadPlugin(valuesPath),
  module: () => GModule.open(valuesPath),
  closedModule: () => used(GModule.open(valuesPath), (module) => module.close()),
  typeModule: () => plugin.typeModule,
  classReference: () => Bag.refClass(),
  pointer: () => plugin.module.symbol('values_live'),
  boxed: () => func('g_date_time_new_now_utc', [], { type: 'GDateTime', transfer: 'full' })(),
  variant: () => new GVariant('as', ['a']),
  value: () => new GValue('guint', 1),
  error: () => new GError('domain', 1, 'message'),
  echoPointer,
  echoNumber: () => func('values_echo_gint', ['gint'], 'gint'),
  echoValue: () => func('values_echo_gpointer', ['GValue'], 'GValue'),
  refCount: () => func('values_ref_count', ['GObject'], 'guint'),
  sum: () => func('values_via_gint', ['gint', { callback: { params: ['gint'], returns: 'gint' } }]),
  structClass: () => Pair,
  struct: () => new Pair({ name: 'a', next: {} }),
  releasedStruct: () => used(new Pair(), (pair) => pair.release()),
  echoStructs: () => func('values_echo_gpointer', [pairs], pairs),
  echoTable: () => func('values_echo_gpointer', [table], table),
  mutex: () => new host.GMutex(),
  heldMutex: () => used(new host.GMutex(), (mutex) => mutex.lock()),
  recMutex: () => new host.GRecMutex(),
  rwLock: () => new host.GRWLock(),
  cond: () => new host.GCond(),
  once: () => new host.GOnce(),
  private: () => new host.GPrivate(),
  queue: () => new host.GAsyncQueue(),
  thread: () => new host.GThread(echoPointer()),
  pool: () => new host.GThreadPool(echoPointer()),
  hold: () => host.mainLoop.hold(),
  pipeline: () => gstreamer.parseLaunch('fakesrc name=a num-buffers=1 ! fakesink'),
};

const refuse = () => {
  throw new Error('refused');
};
const names = [
  ...Bag.properties.map(({ name }) => name),
  ...Bag.signals.map(({ name }) => name),
  ...[
    'GObject',
    'gint',
    'void',
    'GEnum',
    'GInterface',
    'GValue',
    'ValuesBag',
    'ValuesNamed',
    'ValuesColor',
  ],
  ...['values_live', 'a{sv}', 'v', 'Fresh', 'full', 'buffer', 'a', 'notify::'],
];
const odd = [
  ...Object.values(receivers),
  () => () => 1,
  () => refuse,
  () => Symbol('odd'),
  () => new Proxy({}, { get: refuse, ownKeys: refuse, has: refuse, getPrototypeOf: refuse }),
  () => used(Proxy.revocable([], {}), ({ revoke }) => revoke()).proxy,
  () => used([], (array) => array.push(array)),
  () => Array(2 ** 32 - 1),
  () => used(new Uint8Array(8), ({ buffer }) => structuredClone(buffer, { transfer: [buffer] })),
  () => Object.create(Object.getPrototypeOf(Bag.create())),
  () => Object.create(GType.prototype),
  () => Bag.properties[0],
  () => AbortSignal.abort(),
];
const keys = [
  'name',
  'parent',
  'params',
  'returns',
  'type',
  'transfer',
  'out',
  'callback',
  'signal',
  'properties',
  'signals',
  'default',
  'plugin',
  'interfaces',
  'entry',
  'preload',
];

const made = (arbitrary) => arbitrary.map((value) => () => value);
const { maker } = fc.letrec((tie) => ({
  maker: fc.oneof(
    { maxDepth: 2 },
    made(fc.constantFrom(...names)),
    made(fc.constantFrom(null, undefined, true, 0, -1, 2 ** 32, NaN, 80n, '', '\0')),
    fc.constantFrom(...odd),
    made(
      fc.anything({
        maxDepth: 1,
        withBigInt: true,
        withMap: true,
        withTypedArray: true,
        withNullPrototype: true,
        stringUnit: 'binary',
      }),
    ),
    fc.array(tie('maker'), { maxLength: 3 }).map((items) => () => items.map((make) => make())),
    fc
      .array(fc.tuple(fc.constantFrom(...keys, ...names.slice(0, 32)), tie('maker')), {
        maxLength: 3,
      })
      .map((entries) => () => Object.fromEntries(entries.map(([key, make]) => [key, make()]))),
  ),
}));

/** Every method, getter and setter, as `[key, function]`. */
function membersOf(value) {
  const builtIn = [
    null,
    Object.prototype,
    Function.prototype,
    Error,
    Error.prototype,
    require('node:events').prototype,
  ];
  const members = [];
  for (let each = Object(value); !builtIn.includes(each); each = Object.getPrototypeOf(each)) {
    for (const key of Reflect.ownKeys(each).filter((key) => key !== 'constructor')) {
      const { value: method, get, set } = Object.getOwnPropertyDescriptor(each, key);
      members.push(
        ...[method, get, set]
          .filter((fn) => typeof fn === 'function')
          .map((fn) => [String(key), fn]),
      );
    }
  }
  return members;
}

const targets = [];
function addTargets(label, make) {
  if (typeof make() === 'function') {
    targets.push(
      [label, (args) => make()(...args)],
      [`new ${label}`, (args) => new (make())(...args)],
    );
  }
  for (const [key, fn] of membersOf(make())) {
    targets.push([
      `${label}.${key}`,
      (args, self) => Reflect.apply(fn, self ? self() : make(), args),
    ]);
  }
}
for (const [name, value] of Object.entries({ ...host, ...gstreamer }))
  addTargets(name, () => value);
for (const [name, make] of Object.entries(receivers)) addTargets(name, make);

async function main() {
  const call = fc.tuple(fc.array(maker, { maxLength: 4 }), fc.constantFrom(...odd), fc.nat(9));
  const { seed, numRuns } = settings(25);
  const outcomes = { returned: 0, threw: 0 };
  for (const [index, [label, invoke]] of targets.entries()) {
    fs.writeFileSync(progressPath, label);
    for (const [makers, self, chance] of fc.sample(call, { seed: seed + index, numRuns })) {
      const args = makers.map((make) => make());
      try {
        const result = invoke(args, chance === 0 ? self : null);
        if (require('node:util').types.isPromise(result)) result.catch(() => {});
        outcomes.returned++;
      } catch {
        outcomes.threw++;
      }
    }
    await new Promise(setImmediate);
  }
  const stillWorks = Bag.create({ aInt: 5 }).aInt === 5;
  fs.writeSync(1, JSON.stringify({ targets: targets.length, ...outcomes, stillWorks }));
  process.exit();
}

main();
