const { GType } = require('gobject-host');
const { inChild } = require('../support/child');
const { thrown } = require('../support/tools');
const { c, greet, plugin } = require('./consumer');

const Speaker = GType.registerInterface({
  name: 'IfaceSpeaker',
  properties: { language: { type: 'gchararray', default: 'en' } },
  signals: { spoke: { params: ['gint'], returns: 'gint', handler: (n) => n + 1 } },
  vfuncs: { greet, rest: { returns: 'gint', implementation: () => 8 } },
});
const Singer = GType.registerInterface({ name: 'IfaceSinger', prerequisites: [Speaker] });

const Robot = GType.registerStatic({
  name: 'IfaceRobot',
  interfaces: [Singer, 'IfaceSpeaker'],
  vfuncs: {
    greet(name) {
      return `beep ${name} in ${this.language}`;
    },
  },
});

test('an interface has its prerequisites', () => {
  expect({ isInterface: Speaker.isInterface, prerequisites: Speaker.prerequisites }).toEqual({
    isInterface: true,
    prerequisites: [GType.OBJECT],
  });
  expect(new Set(Singer.prerequisites)).toEqual(new Set([Speaker, GType.OBJECT]));
  const Narrow = GType.registerInterface({
    name: 'IfaceNarrow',
    prerequisites: [Singer, Robot, 'GObject'],
  });
  expect(Narrow.prerequisites).toContain(Robot);
});

test('a class gets its properties, signals and default functions', () => {
  const robot = Robot.create({ language: 'de' });
  expect(Robot.isA(Singer)).toBe(true);
  expect(c.call_greet(robot, Speaker)).toBe('beep C in de');
  expect(Speaker.vfunc('greet')(robot, 'JS')).toBe('beep JS in de');
  expect({ rest: Speaker.vfunc('rest')(robot), spoke: c.emit_int(robot, 'spoke', 1) }).toEqual({
    rest: 8,
    spoke: 2,
  });
  expect(Robot.create().language).toBe('en');
});

test('a class may define a property of its interface itself', () => {
  const Poet = GType.registerStatic({
    name: 'IfacePoet',
    interfaces: [Speaker],
    properties: { language: { type: 'gchararray', default: 'fr' } },
  });
  expect(Poet.create().language).toBe('fr');
});

test('a subclass overrides an inherited interface and chains up', () => {
  const Loud = GType.registerStatic({
    name: 'IfaceLoud',
    parent: Robot,
    vfuncs: { greet: (name, inherited) => inherited(name).toUpperCase() },
  });
  expect(c.call_greet(Loud.create(), Speaker)).toBe('BEEP C IN EN');
  expect(c.call_greet(Robot.create(), Speaker)).toBe('beep C in en');
});

test("a fake implements a plugin's interface, and may chain up to its default", () => {
  const Greeter = plugin.type('TestGreeter').describeVfuncs({ greet });
  const definition = (key) => ({
    name: 'IfaceFake',
    interfaces: [Greeter, Speaker],
    vfuncs: { [key]: (name, inherited) => `${inherited(name)}!` },
  });
  expect(thrown(() => GType.registerStatic(definition('greet'))).message).toMatch(
    /ambiguous. Write 'TestGreeter.greet' or 'IfaceSpeaker.greet'/,
  );
  const fake = GType.registerStatic(definition('TestGreeter.greet')).create();
  expect({ greeting: c.call_greet(fake, Greeter), volume: c.get_int(fake, 'volume') }).toEqual({
    greeting: 'C greets C!',
    volume: 5,
  });
});

test('addInterface works until the class is first used', () => {
  const Late = GType.registerStatic({ name: 'IfaceLate' });
  const Child = GType.registerStatic({ name: 'IfaceLateChild', parent: Late });
  const add = () => Late.addInterface(Speaker, { vfuncs: { greet: (name) => `late ${name}` } });
  add();
  const child = Child.create({ language: 'it' });
  add();
  expect({ greeting: c.call_greet(child, Speaker), language: child.language }).toEqual({
    greeting: 'late C',
    language: 'it',
  });
  expect(Late.interfacePlugin(Speaker)).toBeNull();
  expect(thrown(() => Late.addInterface(Speaker)).code).toBe('ERR_TYPE_CONFLICT');
  expect(thrown(() => Late.addInterface(Singer)).message).toMatch(/already set up/);
});

test('an interface check hears of each vtable until it is removed', async () => {
  const seen = await inChild(async ({ GType }, _, { sleep, until, inWorker }) => {
    const seen = [];
    const Mark = GType.registerInterface({ name: 'Mark' });
    const use = (name) => GType.registerStatic({ name, interfaces: [Mark] }).create();
    const check = (type, iface) => seen.push(`${type.name}:${iface.name}`);

    // Its check ends with it.
    await inWorker(({ GType }) => void GType.addInterfaceCheck(() => {}));

    GType.addInterfaceCheck(check);
    use('First');
    await inWorker(
      ({ GType }) => void GType.registerStatic({ name: 'Afar', interfaces: ['Mark'] }).create(),
    );
    await until(() => seen.length >= 2);
    GType.removeInterfaceCheck(check);
    use('Unheard');
    const handle = GType.addInterfaceCheck(check);
    use('Last');
    await until(() => seen.length >= 3);
    handle[Symbol.dispose]();
    handle[Symbol.dispose]();
    use('UnheardToo');
    // Nothing may be heard during this time.
    await sleep(20);
    return seen;
  });
  expect(seen).toEqual(['First:Mark', 'Afar:Mark', 'Last:Mark']);
});
