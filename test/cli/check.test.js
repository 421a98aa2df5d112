const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { RULES } = require('../../dist/check/rules');
const { libraryName, root, scratchFolder } = require('../support/fixtures');
const { sample } = require('../support/samples');
const { CARELESS } = require('./careless');
const { command, commandJson, faulty, main, CONTROLS } = require('./command');

test('counter.c passes', async () => {
  const { code, stdout } = await command(['check', sample('counter')]);
  expect(stdout).toMatch(/^PASS .*libcounter.(so|dll) \(generic, 2 types, 1 instantiated\)\n/);
  expect(stdout).toContain('1 plugin checked: 0 errors, 0 warnings, 0 notes.');
  expect(code).toBe(0);
});

// The fault, and all that is to be found: severity, rule, property and words of the message.
const FAULTS = {
  NONE: [],
  LOAD_EXIT: [['error', 'crash', undefined, 'exited with code 3 while loading']],
  RELOAD: [['error', 'reload', undefined, 'no longer registers']],
  BAD_NAME: [['error', 'critical', undefined, "'no name' contains invalid"]],
  CLASS_CRASH: [['error', 'crash', undefined, 'while initialising its class']],
  CREATE: [
    ['error', 'critical', undefined, 'returned NULL'],
    ['error', 'create', undefined, 'no object'],
  ],
  SETTER_CRASH: [['error', 'crash', 'size', 'SIGSEGV while setting it to 100']],
  CRITICAL: [['error', 'critical', undefined, 'while creating an instance: no source']],
  STRUCTURED: [['error', 'critical', undefined, 'Faulty logged a critical: no source']],
  NEEDS_SOURCE: [['warning', 'critical', undefined, 'no source']],
  BASE_CLASS: [
    ['warning', 'critical', undefined, 'no subclass'],
    ['warning', 'not-finalized', undefined, 'still alive'],
  ],
  WARNING: [['warning', 'warning', undefined, 'while finalising an instance']],
  LEAK: [['error', 'not-finalized', undefined, 'still alive']],
  SETTER_LEAK: [['error', 'not-finalized', 'size', 'still alive']],
  FINALIZE_CHAIN: [['error', 'finalize-chain', undefined, 'never ran']],
  RACE: [['error', 'race', undefined, 'SIGSEGV while several threads']],
  DEFAULT: [['warning', 'default', 'size', 'default is 5, but a new instance has 0']],
  ROUND_TRIP: [['warning', 'round-trip', 'depth', '2147483647 reads back as -1']],
  STATIC: [['warning', 'static-type', undefined, 'T_STATIC']],
  PINNED: [['note', 'stays-mapped', undefined, 'a class of one of its types']],
  SINGLETON: [['note', 'singleton', undefined, 'the same instance']],
};

describe('in one run over faulty plugins', () => {
  let report;
  beforeAll(async () => {
    const others = [sample('refuses'), sample('twin-a'), sample('twin-b')];
    report = await commandJson(['check', ...Object.keys(FAULTS).map(faulty), ...others], {
      timeout: 500_000,
    });
  }, 600_000);
  const findingsOf = (file) => report.plugins.find((it) => it.path === file).findings;

  test.each(Object.entries(FAULTS))('%s is found, and nothing else', (fault, expected) => {
    const found = findingsOf(faulty(fault));
    expect(found.map((it) => [it.severity, it.rule, it.property, it.message])).toEqual(
      expected.map((row) => row.with(3, expect.stringContaining(row[3]))),
    );
  });

  test('a crash comes with its last output', () => {
    expect(findingsOf(faulty('SETTER_CRASH'))).toMatchObject([
      { type: 'T_SETTER_CRASH', output: [expect.stringContaining('size is too much')] },
    ]);
  });

  test('a refusal and a name clash are errors', () => {
    expect(findingsOf(sample('refuses'))).toMatchObject([
      { rule: 'load', code: 'ERR_PLUGIN_INIT' },
    ]);
    expect(findingsOf(sample('twin-a')).at(-1)).toMatchObject({
      rule: 'name-clash',
      severity: 'error',
      type: 'TwinThing',
      message: expect.stringContaining(sample('twin-b')),
    });
    expect(report).toMatchObject({ code: 1, passed: false });
  });

  test('every rule has been tripped, says how to fix it, and is in the manual', () => {
    const all = report.plugins.flatMap(({ findings }) => findings);
    // Other tests trip these.
    const others = [{ rule: 'hang' }, ...Object.values(CARELESS).flat()];
    const tripped = [...all, ...others].map(({ rule }) => rule);
    expect(new Set(tripped)).toEqual(new Set(Object.keys(RULES)));
    for (const { fix } of all) expect(fix).toMatch(/\w+ .*\.$/);
    const manual = fs.readFileSync(path.join(root, 'docs', 'command.md'), 'utf8');
    for (const [rule, { severity }] of Object.entries(RULES)) {
      expect(manual).toMatch(new RegExp(`\\| \`${rule}\` +\\| ${severity}`));
    }
  });
});

test('a hang is found, and --skip avoids the type', async () => {
  const { code, plugins } = await commandJson(['check', faulty('HANG'), '--timeout', '2000']);
  const message = expect.stringContaining('2000 ms while creating an instance');
  expect(plugins[0].findings).toMatchObject([{ rule: 'hang', severity: 'error', message }]);
  expect(code).toBe(1);
  expect((await command(['check', faulty('HANG'), '--skip', 'T_HANG'])).code).toBe(0);
});

test('--skip says so if no plugin has the type', async () => {
  const { stderr } = await command(['check', sample('counter'), '--skip', 'DemoCuonter']);
  expect(stderr).toContain("there is no type 'DemoCuonter'. Did you mean 'DemoCounter'?");
});

test('warnings do not fail the run, and say where and how to fix them', async () => {
  const { code, stdout } = await command(['check', faulty('DEFAULT')]);
  expect(stdout).toMatch(/^PASS[^]*warning +T_DEFAULT:size \[default\]\n.*\n +Fix: Set the value/);
  expect(code).toBe(0);
});

test("--junit writes XML in which, as on the terminal, a plugin's text stays text", async () => {
  const file = path.join(scratchFolder(), 'reports', 'check.xml');
  const args = ['check', '/absent<&>.so', faulty('RUDE_LOG'), faulty('DEFAULT'), '--junit', file];
  const { code, stdout } = await command(args);
  expect(code).toBe(1);
  expect(stdout).not.toMatch(CONTROLS);
  expect(stdout).not.toMatch(/^\s*PASS forged/m);
  const read = `import json, sys, xml.etree.ElementTree as xml
def tree(it): return {**it.attrib, 'tag': it.tag, 'text': it.text, 'in': [tree(x) for x in it]}
print(json.dumps(tree(xml.parse(sys.argv[1]).getroot())))`;
  const text = expect.stringContaining('</failure>]]> & "quoted" \\u001b[2J');
  expect(JSON.parse(execFileSync('python3', ['-c', read, file])).in).toMatchObject([
    { name: path.resolve('/absent<&>.so'), tests: '1', failures: '1' },
    { failures: '1', in: [{ in: [] }, { name: 'T_RUDE_LOG', in: [{ tag: 'failure', text }] }] },
    { tests: '2', failures: '0', in: [{ in: [] }, { in: [{ tag: 'system-out' }] }] },
  ]);
});

test('--watch checks again when the file appears or changes', async () => {
  const file = path.join(scratchFolder(), libraryName('watched'));
  const child = spawn(process.execPath, [main, 'check', file, '--watch'], { timeout: 100_000 });
  const chunks = child.stdout.setEncoding('utf8')[Symbol.asyncIterator]();
  async function nextReport() {
    let text = '';
    while (!text.includes('checked:')) text += (await chunks.next()).value.toString();
    return text;
  }
  function replaceWith(source) {
    fs.copyFileSync(source, `${file}.new`);
    fs.renameSync(`${file}.new`, file);
  }
  try {
    expect(await nextReport()).toMatch(/^FAIL[^]*\[load\]/);
    replaceWith(faulty('CRITICAL'));
    expect(await nextReport()).toMatch(/^FAIL[^]*\[critical\]/);
    replaceWith(sample('counter'));
    expect(await nextReport()).toMatch(/^PASS/);
  } finally {
    child.kill('SIGINT');
    await once(child, 'exit');
  }
});
