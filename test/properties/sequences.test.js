const fs = require('node:fs');
const path = require('node:path');
const { runNode } = require('../support/child');
const { fixture, scratchFolder } = require('../support/fixtures');

const timeout = 110_000 * Number(process.env.FAST_CHECK_SCALE ?? 1);
const run = (script, ...args) =>
  runNode(['--expose-gc', require.resolve(script), ...args], { timeout });
jest.setTimeout(timeout + 10_000);

test('random life cycles agree with the model', async () => {
  const builds = [fixture('counter'), fixture('counter', { flags: ['-O0'] })];
  const { code, stdout, stderr } = await run('./life-cycle', scratchFolder(), ...builds);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const taken = Object.values(JSON.parse(stdout));
  expect(taken).toHaveLength(9);
  expect(Math.min(...taken)).toBeGreaterThan(10);
});

test('every public function throws or works, whatever it is given', async () => {
  const progress = path.join(scratchFolder(), 'progress');
  const { code, signal, stdout, stderr } = await run(
    './any-arguments',
    fixture('values'),
    progress,
  );
  const failedIn = code === 0 ? null : fs.readFileSync(progress, 'utf8');
  expect({ code, signal, stderr, failedIn }).toEqual({
    code: 0,
    signal: null,
    stderr: '',
    failedIn: null,
  });
  const { targets, returned, threw, stillWorks } = JSON.parse(stdout);
  expect(targets).toBeGreaterThan(500);
  expect(Math.min(returned, threw)).toBeGreaterThan(1000);
  expect(stillWorks).toBe(true);
});
