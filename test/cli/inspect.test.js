const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { fixture, scratchFolder } = require('../support/fixtures');
const { sample } = require('../support/samples');
const { asFileName, suffix } = require('../support/system');
const { command, commandJson, faulty, CONTROLS } = require('./command');

test('the text has the convention, the tree, interfaces, properties, signals and enums', async () => {
  const { code, stdout } = await command(['inspect', sample('counter'), fixture('values')]);
  expect(code).toBe(0);
  for (const part of [
    /Convention +generic/,
    /GObject\n +├─ GInitiallyUnowned\n +│ +└─ ValuesShape\n +│ +└─ ValuesBalloon\n/,
    /ValuesPouch \(static class\)\n +Extends +ValuesBag < GObject\n +Implements +ValuesNamed/,
    /ValuesShape \(static abstract class\)/,
    /step +Added by bump\n +gint, 1 to 100, default 1\n +readable, writable\n/,
    /guint64, 0 to 18446744073709551615/,
    /gfloat, -3.4028235e\+38 to 3.4028235e\+38/,
    /Properties from ValuesNamed:\n +title +gchararray, default "untitled"/,
    /bump \(\) -> gint +\[run-last, action\]/,
    /1 +down +DEMO_MODE_DOWN/,
    /0x80000000 +top +VALUES_TOP/,
  ]) {
    expect(stdout).toMatch(part);
  }
});

test('--json lists plugins and failures, and no bad plugin hides another', async () => {
  const bad = [faulty('LOAD_EXIT'), sample('truncated'), faulty('CLASS_CRASH')];
  const args = ['inspect', '/absent.so', ...bad, sample('counter'), sample('counter')];
  const { code, plugins, failures } = await commandJson(args);
  expect(code).toBe(1);
  expect(failures).toMatchObject([
    { path: path.resolve('/absent.so'), code: 'ERR_PLUGIN_NOT_FOUND' },
    { path: bad[0], code: 'ERR_PLUGIN_CRASHED', message: expect.stringContaining('no licence') },
    { path: bad[1], code: 'ERR_PLUGIN_FORMAT' },
    { path: bad[2], code: 'ERR_PLUGIN_CRASHED', type: 'T_CLASS_CRASH' },
  ]);
  expect(plugins).toMatchObject([
    { types: [{ name: 'T_CLASS_CRASH' }, { values: [{ nick: 'one' }] }] },
    { path: sample('counter'), convention: 'generic' },
  ]);
  const counter = plugins[1].types.find(({ name }) => name === 'DemoCounter');
  expect(counter.parent).toBe('GObject');
  expect(counter.signals.map(({ name }) => name)).toEqual(['changed', 'bump', 'notify']);
  expect(counter.properties.slice(1, 3)).toMatchObject([
    { name: 'step', type: 'gint', minimum: 1, maximum: 100, default: 1 },
    { name: 'grand-total', type: 'guint64', maximum: '18446744073709551615' },
  ]);
});

test('--type narrows the output', async () => {
  const args = ['inspect', sample('counter'), '--type', 'DemoMode', '--type', 'DemoCountr'];
  expect(await commandJson(args)).toMatchObject({
    code: 1,
    plugins: [{ types: [{ name: 'DemoMode' }] }],
    failures: [{ code: 'ERR_TYPE_NOT_FOUND', message: expect.stringContaining("'DemoCounter'") }],
  });
});

test('a folder stands for its plugins, and --entry names the entry point', async () => {
  const folder = scratchFolder();
  expect((await command(['inspect', folder])).stderr).toContain(`holds no .${suffix} file`);
  fs.copyFileSync(
    fixture('faulty', { flags: ['-DENTRY=start_here'] }),
    path.join(folder, `a.${suffix}`),
  );
  fs.writeFileSync(path.join(folder, 'notes.txt'), '');
  const refused = await command(['inspect', folder]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/_ENTRY[^]*start_here/) });
  expect(await commandJson(['inspect', folder, '--entry', 'start_here'])).toMatchObject({
    code: 0,
    plugins: [{ types: [{ name: 'FaultyThing' }] }],
  });
});

test("a plugin's text stays text, in JSON too", async () => {
  const [text, json] = await Promise.all(
    [[], ['--json']].map((flags) => command(['inspect', fixture('rude'), ...flags])),
  );
  expect(text.stdout + json.stdout).not.toMatch(CONTROLS);
  expect(text.stdout).toContain('\\u001b[2J\\u001b]0;title\\u0007\\u009b');
  const { types } = JSON.parse(json.stdout).plugins[0];
  expect(types[1].properties[1].blurb).toBe('\x1b[2J\x1b]0;title\x07\x9b \u202e \u2028');
  expect(types[2]).toMatchObject({ name: 'RudeLate', registeredBy: ['Rude-Thing+'] });
});

test('Graphviz draws --dot, with every name as it is', async () => {
  const name = asFileName('a"]; x -> y [b="\\N&lt;');
  const rude = path.join(scratchFolder(), `lib${name}.${suffix}`);
  fs.copyFileSync(fixture('rude'), rude);
  const { stdout } = await command(['inspect', '--dot', fixture('values'), rude]);
  fs.writeFileSync(`${rude}.dot`, stdout);
  const { objects, edges } = JSON.parse(execFileSync('dot', ['-Tjson', `${rude}.dot`]));
  const labels = objects.map((it) => it._ldraw_.find(({ op }) => op === 'T').text);
  expect(labels).toEqual(expect.arrayContaining([`${name} (generic)`, 'Rude-Thing+', 'graph']));
  expect(
    edges.map(({ tail, head, style }) => ({ from: labels[tail], to: labels[head], style })),
  ).toEqual(
    expect.arrayContaining([
      { from: 'ValuesBag', to: 'ValuesPouch', style: undefined },
      { from: 'ValuesNamed', to: 'ValuesPouch', style: 'dashed' },
      { from: 'GObject', to: 'graph', style: undefined },
    ]),
  );
});
