const fs = require('node:fs');
const path = require('node:path');
const { runNode } = require('../support/child');
const { fixture, root, scratchFolder } = require('../support/fixtures');
const { sample } = require('../support/samples');
const { command, faulty, CONTROLS } = require('./command');

const RIGHT = `
  import { loadPlugin, spawnPlugin, type RemoteObject } from 'gobject-host';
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
  fs.writeFileSync(inFolder('right.ts'), RIGHT);
  fs.writeFileSync(inFolder('wrong.ts'), RIGHT + WRONG.join('\n'));
  const config = {
    extends: path.join(root, 'test', 'types', 'tsconfig.json'),
    compilerOptions: { rootDir: '.' },
    include: ['.'],
    exclude: [],
  };
  fs.writeFileSync(inFolder('tsconfig.json'), JSON.stringify(config));

  const tsc = [require.resolve('typescript/bin/tsc'), '-p', '.'];
  const { stdout } = await runNode(tsc, { cwd: folder, timeout: 110_000 });
  const firstWrongLine = RIGHT.split('\n').length;
  const refused = stdout.match(/^\S.*/gm).map((error) => {
    const line = /^wrong\.ts\((\d+),/.exec(error)?.[1];
    return WRONG[line - firstWrongLine] ?? error;
  });
  expect(refused).toEqual(WRONG);
});

test('a plugin that fails gives no declarations', async () => {
  const run = await command(['types', faulty('CLASS_CRASH')]);
  expect(run).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('gives up') });
});
