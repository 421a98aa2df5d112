const fs = require('node:fs');
const path = require('node:path');
const { fixture, scratchFolder } = require('../support/fixtures');
const { sample } = require('../support/samples');
const { command, faulty, CONTROLS } = require('./command');
const { refusedLines } = require('./typescript');

const RIGHT = `
  import { GType, loadPlugin, spawnPlugin, type GObject, type RemoteObject } from 'gobject-host';
  import { recordSignals } from 'gobject-host/testing';
  import type { DemoCounter, DemoMode } from './counter';
  const plugin = loadPlugin('any');
  const counter: DemoCounter = plugin.type('DemoCounter').create({ step: 2, grandTotal: 1 });
  const mode: DemoMode = counter.mode;
  counter.mode = 'down';
  counter.grandTotal = 5;
  const total: bigint = counter.grandTotal;
  counter.on('changed', (value) => value.toFixed());
  counter.on('notify::step', (property) => property.name);
  const bumped: number = counter.emit('bump');
  const add = plugin.module.func('f', { params: ['DemoCounter', 'DemoMode'], returns: 'gint' });
  add(counter, 'up');
  recordSignals(counter, 'changed');
  const bag = plugin.type('ValuesBag').create({ serial: 1, aFlags: ['read'] });
  bag.aObject = plugin.type('ValuesPouch').create();
  bag.aBytes = new Uint8Array(1);
  bag.on('echo-a-enum', (colour) => (colour === 'red' ? 'sky-blue' : colour));
  bag.emit('echo-a-uint64', 5).toString();
  bag.on('echo-a-bytes', () => new Uint8Array(1));
  plugin.type('ValuesBag').create({ aBytes: new Uint8Array(1), aType: 'GObject' });
  const rude = plugin.type('Rude-Thing+').create({ comment: '*/', mood: 'it\\'s "so"' });
  rude.mood = 'a\\nb\\x1b[0m';
  rude.emit('new', '"; export const injected = 1; //\\\\');
  plugin.type('Plugin').create().release();
  const totals: bigint[] = [counter.get('grand-total'), counter.get('grand_total')];
  counter.set('grandTotal', 5);
  for (const spelling of ['up', 'DEMO_MODE_DOWN', 1] as const) counter.set('mode', spelling);
  bag.set('a-flags', ['read', 2]);
  bag.set('a-object', null);
  declare const name: string;
  counter.set(name, counter.get(name));
  const plain: GObject = counter;
  plain.get('anything');
  plugin.type('DemoCounter').create({ 'grand-total': 1, mode: 1 });
  const parent = plugin.type('DemoCounter');
  const Tally = GType.registerStatic({ name: 'Tally', parent, properties: { limit: { type: 'gint' } } });
  Tally.create({ limit: 1, step: 2 }).set('limit', 2);
  async function remotely(): Promise<number> {
    const remote = await spawnPlugin('any');
    const object: RemoteObject = await remote.create('DemoCounter');
    object.on('changed', (value: number) => value);
    return remote.func('f', { params: ['DemoCounter', 'gint'], returns: 'gint' })(object, 1);
  }
`;

const WRONG = [
  "counter.step = 'two';",
  "counter.mode = 'sideways';",
  'counter.stpe;',
  'const small: number = counter.grandTotal;',
  "plugin.type('DemoCounter').create({ step: '2' });",
  "plugin.type('DemoCounter').create({ stpe: 2 });",
  "counter.get('stpe');",
  "const text: string = counter.get('step');",
  "counter.set('stpe', 1);",
  "counter.set('step', '1');",
  "counter.set('mode', 'sideways');",
  "counter.set('mode', 7);",
  "bag.set('fixed', 1);",
  "bag.set('serial', 1);",
  "bag.get('secret');",
  "bag.set('a-object', counter);",
  "plugin.type('ValuesBag').create({ fixed: 1 });",
  "const given = { serial: 1, fixed: 1 }; plugin.type('ValuesBag').create(given);",
  "plugin.type('Plugin').create({ anything: 1 });",
  "Tally.create({ limit: '1' });",
  "counter.on('chnged', () => {});",
  "counter.on('changed', (value: string) => value);",
  "counter.emit('changed');",
  "add(bag, 'up');",
  'bag.fixed = 1;',
  'bag.serial = 1;',
  "bag.aFlags = ['fly'];",
  'bag.aObject = counter;',
  'bag.aString.length;',
  "bag.on('echo-a-int', () => 'text');",
  "bag.emit('echo-a-uint64', '5');",
  "rude.mood = 'so';",
  'rude.injected;',
  "import { injected } from './rude';",
  "void spawnPlugin('any').then((it) => it.func('f', { params: ['gint'] })('text'));",
];

test('with the declarations, right use compiles and each wrong use does not', async () => {
  const folder = scratchFolder();
  const inFolder = (name) => path.join(folder, name);
  const printed = await command(['types', sample('counter')]);
  fs.writeFileSync(inFolder('counter.d.ts'), printed.stdout);
  // As .ts files, these are checked themselves despite skipLibCheck.
  for (const name of ['values', 'rude']) {
    const run = await command(['types', fixture(name), '--output', inFolder(`${name}.ts`)]);
    expect(run).toMatchObject({ code: 0, stdout: '' });
  }
  expect(fs.readFileSync(inFolder('rude.ts'), 'utf8')).not.toMatch(CONTROLS);
  expect(await refusedLines(folder, RIGHT, WRONG)).toEqual(WRONG);
});

test('declarations that release 9d46404 wrote still compile with their program', async () => {
  const folder = scratchFolder();
  const stored = (name) => fs.readFileSync(path.join(__dirname, 'released', `${name}.txt`), 'utf8');
  for (const name of ['counter.d.ts', 'values.d.ts']) {
    fs.writeFileSync(path.join(folder, name), stored(name));
  }
  const wrong = ["counter.mode = 'sideways';", "plugin.type('DemoCounter').create({ stpe: 2 });"];
  expect(await refusedLines(folder, stored('program.ts'), wrong)).toEqual(wrong);
});

test('a plugin that fails gives no declarations', async () => {
  const run = await command(['types', faulty('CLASS_CRASH')]);
  expect(run).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('gives up') });
});
