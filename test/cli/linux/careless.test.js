// The bugs that plugin authors write are found, each with its line, and sound code passes.
const fs = require('node:fs');
const path = require('node:path');
const { fixture, root, scratchFolder } = require('../../support/fixtures');
const { CARELESS } = require('../careless');
const { command, commandJson } = require('../command');

const source = path.join(root, 'test', 'fixtures', 'check', 'careless.c');
const lines = fs.readFileSync(source, 'utf8').split('\n');
/** The number of the line with the comment `at TYPE`, or 0. */
const lineOf = (type) => lines.findIndex((it) => new RegExp(`/\\* .*at ${type}\\b`).test(it)) + 1;
const allBut = (...types) =>
  Object.keys(CARELESS).flatMap((type) => (types.includes(type) ? [] : ['--skip', type]));

// The search for leaks takes most of the time, so only these get it.
const SEARCHED = ['Sound', 'Subtle', 'SetterLeak', 'InstanceLeak', 'Hoarder'];

const leakReport = path.join(scratchFolder(), 'leaks.xml');

let library, findings;
beforeAll(async () => {
  library = fixture('check/careless');
  const runs = [
    ['--leaks', '--junit', leakReport, ...allBut(...SEARCHED)],
    SEARCHED.flatMap((type) => ['--skip', type]),
  ];
  const reports = await Promise.all(
    runs.map((args) => commandJson(['check', library, '--actions', ...args], { timeout: 280_000 })),
  );
  findings = reports.flatMap(({ plugins }) => plugins[0].findings);
}, 300_000);

test.each(Object.entries(CARELESS))('in %s, the bug is found and nothing else', (type, wanted) => {
  const found = findings.filter((it) => it.type === type);
  expect(found).toMatchObject(
    wanted.map((it) => ({
      severity: 'error',
      ...it,
      message: expect.stringContaining(it.message),
    })),
  );
  expect(found.map((it) => it.property)).toEqual(wanted.map((it) => it.property));
});

test.each(Object.keys(CARELESS).filter(lineOf))('the backtrace of %s shows the line', (type) => {
  const { backtrace } = findings.find((it) => it.type === type);
  // Since GLib 2.76, g_strdup is inlined from a header, so it has a frame in the library.
  const isOwn = (frame) => frame.library === library && frame.function !== 'g_strdup_inline';
  expect(backtrace.find(isOwn)).toEqual({
    function: expect.any(String),
    library,
    file: source,
    line: lineOf(type),
  });
});

test('without the options, no leak is looked for and no signal is emitted', async () => {
  const { code, stdout } = await command([
    'check',
    library,
    ...allBut('SetterLeak', 'BrokenAction'),
  ]);
  expect(stdout).toContain('0 errors, 0 warnings');
  expect(code).toBe(0);
});

test("the text and the JUnit report show the plugin's own frames first", async () => {
  const junit = path.join(path.dirname(library), 'report.xml');
  const { stdout } = await command(['check', library, '--junit', junit, ...allBut('DoubleFree')]);
  const own = `at finalize \\(test/fixtures/check/careless.c:${lineOf('DoubleFree')}\\)`;
  const pattern = new RegExp(`In the plugin:\\n +${own}\\n *Backtrace:\\n[^]*at abort`);
  expect(stdout).toMatch(pattern);
  expect(fs.readFileSync(junit, 'utf8')).toMatch(pattern);
});

test("the plugin's own frames start at its line, and not in GLib's header", () => {
  const own = `at \\w+ \\(test/fixtures/check/careless.c:${lineOf('SetterLeak')}\\)`;
  expect(fs.readFileSync(leakReport, 'utf8')).toMatch(new RegExp(`In the plugin:\\n +${own}`));
});
