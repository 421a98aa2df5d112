// Runs random sequences of steps against a plugin and against a small model. Run by a test.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const fc = require('fast-check');
const { loadPlugin } = require('gobject-host');
const system = require('../support/system');
const { collect } = require('../support/tools');
const settings = require('./settings');

const [folder, ...builds] = process.argv.slice(2);
const taken = {};
let worlds = 0;

class World {
  file = path.join(folder, `libworld${worlds++}.${system.suffix}`);
  rebuilds = 0;
  /** By the type of a version: `{ callers, live }`, where `live` is there once its class is used. */
  versions = new Map();
  newest = null;
  uses = [];
  objects = [];

  constructor() {
    fs.copyFileSync(builds[0], this.file);
  }

  enter(plugin) {
    this.newest = plugin.type('DemoCounter');
    if (!this.versions.has(this.newest)) this.versions.set(this.newest, { callers: 0 });
    this.versions.get(this.newest).callers++;
    this.uses.push({ plugin, type: this.newest });
  }

  load() {
    const before = this.newest;
    this.enter(loadPlugin(this.file, { onConflict: 'rename' }));
    if (before) assert.equal(this.newest, before);
  }

  reload(pick, isRebuilt) {
    const use = pick(this.uses);
    if (!use) return false;
    const before = this.newest;
    const { callers, live } = this.versions.get(before);
    if (isRebuilt) {
      // The bytes at the end make each build differ from every earlier one.
      const build = fs.readFileSync(builds[++this.rebuilds % 2]);
      fs.writeFileSync(this.file, Buffer.concat([build, Buffer.alloc(this.rebuilds)]));
    }
    this.enter(use.plugin.reload());
    if (callers > 0 || live) assert.equal(this.newest !== before, isRebuilt);
  }

  unload(pick) {
    const use = pick(this.uses);
    if (!use) return false;
    this.uses.splice(this.uses.indexOf(use), 1);
    const version = this.versions.get(use.type);
    assert.equal(use.plugin.unload().unloaded, --version.callers === 0 && !version.live);
    const isAnyMapped = [...this.versions.values()].some(
      ({ callers, live }) => callers > 0 || live,
    );
    assert.equal(system.isMapped(this.file), isAnyMapped);
  }

  create(pick, _, number) {
    const use = pick(this.uses);
    if (!use) return false;
    const step = (number % 100) + 1;
    this.objects.push({
      real: use.type.create({ step }),
      type: use.type,
      step,
      value: 0,
      handlers: 0,
      heard: [],
    });
    this.versions.get(use.type).live ??= use.plugin.module.func('demo_counter_live', {
      returns: 'gint',
    });
  }

  connect(pick) {
    const object = pick(this.objects);
    if (!object) return false;
    const { real, heard } = object;
    const connect = () => real.on('changed', () => heard.push(real.value));
    if (object.isReleased) return assert.throws(connect, { code: 'ERR_INVALID_STATE' });
    connect();
    object.handlers++;
  }

  emit(pick) {
    const object = pick(this.objects);
    if (!object) return false;
    const emit = () => object.real.emit('bump');
    if (object.isReleased) return assert.throws(emit, { code: 'ERR_INVALID_STATE' });
    assert.equal(emit(), (object.value += object.step));
    assert.deepEqual(object.heard.splice(0), Array(object.handlers).fill(object.value));
  }

  release(pick) {
    const object = pick(this.objects);
    if (!object) return false;
    const { live } = this.versions.get(object.type);
    const before = live();
    object.real.release();
    assert.equal(live(), object.isReleased ? before : before - 1);
    object.isReleased = true;
  }

  drop(pick) {
    const object = pick(this.objects);
    if (!object) return false;
    this.objects.splice(this.objects.indexOf(object), 1);
  }

  async collect() {
    await collect();
    for (const [type, { live }] of this.versions) {
      const held = this.objects.filter((object) => object.type === type && !object.isReleased);
      if (live) assert.equal(live(), held.length);
    }
  }
}

const weights = {
  load: 2,
  reload: 3,
  unload: 4,
  create: 3,
  connect: 3,
  emit: 4,
  release: 2,
  drop: 2,
  collect: 1,
};
const name = fc.oneof(
  ...Object.entries(weights).map(([key, weight]) => ({ arbitrary: fc.constant(key), weight })),
);
const steps = fc.array(fc.tuple(name, fc.nat(), fc.boolean()), { maxLength: 40, size: 'max' });

async function agrees(sequence) {
  const world = new World();
  for (const [step, number, flag] of [['load'], ...sequence, ['collect']]) {
    const applied = await world[step]((items) => items[number % items.length], flag, number);
    if (applied !== false) taken[step] = (taken[step] ?? 0) + 1;
  }
}

fc.assert(fc.asyncProperty(steps, agrees), settings(40)).then(() =>
  console.log(JSON.stringify(taken)),
);
