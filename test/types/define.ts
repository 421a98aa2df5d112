import {
  GType,
  GTypeModule,
  GTypePlugin,
  loadPlugin,
  type InterfaceInfo,
  type TypeInfo,
} from 'gobject-host';
import { is } from './is';

const Mood = GType.registerEnum('Mood', { calm: 0, cross: 1 });
const Sides = GType.registerFlags('Sides', { left: 1, right: 2 });

const Speaker = GType.registerInterface({
  name: 'Speaker',
  properties: { language: { type: 'gchararray' } },
  signals: { spoke: { params: ['gint'] } },
  vfuncs: {
    greet: { params: ['gchararray'], returns: { type: 'gchararray', transfer: 'full' } },
    reserved: null,
  },
});

const Robot = GType.registerStatic({
  name: 'Robot',
  interfaces: [Speaker],
  properties: {
    'battery-level': { type: 'gint', minimum: 0, default: 5 },
    serial: { type: 'guint64', constructOnly: true },
    mood: { type: Mood, default: 'calm' },
    sides: { type: Sides },
    half: {
      type: 'gint',
      get() {
        return this.batteryLevel / 2;
      },
    },
  },
  signals: {
    charged: { params: ['gint', 'gchararray'] },
    ask: {
      params: ['gdouble'],
      returns: 'gboolean',
      handler(limit) {
        is<number>()(limit);
        return this.batteryLevel > limit;
      },
    },
  },
  vfuncs: {
    greet(name, inherited) {
      is<string>()(name);
      return `${inherited(name)} ${this.language}`;
    },
    walk: {
      params: ['gint'],
      returns: 'gint',
      implementation(steps) {
        return is<number>()(steps) + this.batteryLevel;
      },
    },
  },
  init() {
    is<number>()(this.batteryLevel);
  },
});

const robot = Robot.create({ serial: 1, batteryLevel: 2, language: 'en' });
is<number>()(robot.batteryLevel);
is<bigint>()(robot.serial);
is<'calm' | 'cross'>()(robot.mood);
is<('left' | 'right')[]>()(robot.sides);
is<string | null>()(robot.language);
robot.on('charged', (level, source) => [is<number>()(level), is<string | null>()(source)]);
robot.on('spoke', (words) => is<number>()(words)).on('notify::mood', ({ name }) => name);
is<boolean>()(robot.emit('ask', 1));
is<string>()(Speaker.vfunc('greet')(robot, 'you'));
is<Promise<number>>()(Robot.vfunc('walk').async(robot, 1));

// @ts-expect-error no such property
robot.colour;
// @ts-expect-error no such property
Robot.create({ colour: 1 });
// @ts-expect-error no such nick
robot.mood = 'glad';
// @ts-expect-error construct-only
robot.serial = 2n;
// @ts-expect-error it has only a getter
robot.half = 2;
// @ts-expect-error no such signal
robot.on('exploded', () => {});
// @ts-expect-error the level is a number
robot.on('charged', (level: string) => level);
// @ts-expect-error an argument is missing
robot.emit('charged', 1);
// @ts-expect-error a skipped slot
Speaker.vfunc('reserved');
// @ts-expect-error the name is a string
Speaker.vfunc('greet')(robot, 1);

// @ts-expect-error a default of another type
GType.registerStatic({ name: 'Bad', properties: { size: { type: 'gint', default: 'big' } } });
// @ts-expect-error a misspelt field
GType.registerStatic({ name: 'Bad', properties: { size: { type: 'gint', maximun: 1 } } });
// @ts-expect-error a result of another type
GType.registerStatic({ name: 'Bad', signals: { ask: { returns: 'gint', handler: () => 'no' } } });
// @ts-expect-error a result of another type
GType.registerStatic({ name: 'Bad', parent: Robot, vfuncs: { walk: () => 'far' } });

const Child = GType.registerStatic({
  name: 'Child',
  parent: Robot,
  vfuncs: { walk: (steps, inherited) => inherited(steps) + 1 },
});
is<number>()(Child.create().batteryLevel);
Child.create().on('charged', (level) => is<number>()(level));

const Shape = loadPlugin('./libshapes.so')
  .type('Shape')
  .describeVfuncs({ area: { returns: 'gdouble' } });
const Disc = GType.registerStatic({
  name: 'Disc',
  parent: Shape,
  vfuncs: { area: (inherited) => is<number>()(inherited()) },
});
is<number>()(Shape.vfunc('area')(Disc.create()));
Disc.addInterface(Speaker, { vfuncs: { greet: (name) => is<string>()(name) } });

// TypeScript knows nothing of a parent that is only named, so it allows any member.
const Loose = GType.registerStatic({
  name: 'Loose',
  parent: 'DemoCounter',
  properties: { own: { type: 'gint' } },
  vfuncs: { bump: (by: number) => by },
});
is<number>()(Loose.create({ step: 2 }).own);
Loose.create().on('changed', (value) => is<unknown>()(value));

class Shapes extends GTypeModule {
  override load(): boolean {
    const Square = this.registerType({ name: 'Square', properties: { side: { type: 'gint' } } });
    is<number>()(Square.create().side);
    this.addInterface(Square, Speaker, { vfuncs: { greet: (name) => is<string>()(name) } });
    return true;
  }
  override unload(): void {}
}
is<number>()(new Shapes('shapes').useCount);
// @ts-expect-error a module has a name
new Shapes();

class Plugin extends GTypePlugin {
  use(): void {}
  unuse(): void {}
  completeTypeInfo(): TypeInfo {
    return { properties: { size: { type: 'gint' } } };
  }
  completeInterfaceInfo(): InterfaceInfo {
    return { vfuncs: { greet: (name: string) => name } };
  }
}
is<GTypePlugin | null>()(GType.registerDynamic({ name: 'Lazy', plugin: new Plugin() }).plugin);
