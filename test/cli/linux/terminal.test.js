// The command on a pseudo-terminal.
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { sample } = require('../../support/samples');
const { command, faulty, main } = require('../command');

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
