const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { sample } = require('../support/samples');
const { command, faulty, main } = require('./command');

test('--version and --help', async () => {
  const { version } = require('../../package.json');
  expect(await command(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
  const help = await command(['--help']);
  expect(help).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/inspect[^]*check[^]*types/),
  });
  expect((await command(['check', '--help'])).stdout).toContain('--junit');
});

test.each([
  [[], 'Usage'],
  [['inspct', 'a.so'], 'Did you mean inspect'],
  [['check'], 'missing required argument'],
  [['check', 'a.so', '--jsn'], '--json'],
  [['check', 'a.so', '--timeout', '1.5'], 'milliseconds'],
  [['inspect', 'a.so', '--json', '--dot'], 'cannot be used with'],
  [['types', 'a.so', 'b.so'], 'too many arguments'],
])('%j is wrong usage', async (args, words) => {
  const stderr = expect.stringContaining(words);
  expect(await command(args)).toMatchObject({ code: 2, stdout: '', stderr });
});

/** Runs the command with a terminal for both streams. */
async function onTerminal(args, env) {
  const script = 'import pty, sys; pty.spawn(sys.argv[1:])';
  const run = promisify(execFile)('python3', ['-c', script, process.execPath, main, ...args], {
    env: { ...process.env, TERM: 'xterm', NO_COLOR: '', ...env },
  });
  run.child.stdin.end();
  return (await run).stdout;
}

test('colour shows only on a terminal, and not with NO_COLOR', async () => {
  const args = ['inspect', sample('counter')];
  expect(await onTerminal(args)).toContain('\x1b[32mDemoCounter\x1b[0m');
  const plain = await onTerminal(args, { NO_COLOR: '1' });
  expect(plain).toContain('DemoCounter');
  expect(plain).not.toContain('\x1b[0m');
  expect((await command(args)).stdout).not.toContain('\x1b');
});

test('a long scan shows its progress, and clears that away', async () => {
  const shown = await onTerminal(['inspect', faulty('LOAD_HANG'), '--timeout', '1000']);
  expect(shown).toContain('[0/1] libLOAD_HANG.so\r\x1b[K\x1b[31mERR_PLUGIN_TIMEOUT');
});
