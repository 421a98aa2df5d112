const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { until } = require('../support/tools');
const { spawnPlugin } = require('gobject-host');
const { inChild } = require('../support/child');
const { libraryName, fixture, root, scratchFolder } = require('../support/fixtures');
const { sample } = require('../support/samples');
const system = require('../support/system');
const { startWorker } = require('../support/tools');

const { stateOf } = system;
const spawned = [];
async function start(file, options) {
  const remote = await spawnPlugin(file, options);
  spawned.push(remote);
  return remote;
}
afterEach(() => Promise.all(spawned.splice(0).map((remote) => remote.close())));

const errorOf = (promise) =>
  promise.then(
    () => null,
    (error) => error,
  );

/** An orphan stays a zombie where process 1 collects none, as in many containers. */
async function expectEnd(pid, states = ['gone', 'Z']) {
  try {
    await until(() => states.includes(stateOf(pid)), { timeout: 20_000 });
  } catch (error) {
    process.kill(pid, 'SIGKILL');
    throw error;
  }
}

test.each([
  ['rough_segfault', /^SIGSEGV$/, 'rough complains'],
  ['rough_abort', /^SIG(TRAP|ABRT)$/, 'rough gives up'],
])('%s rejects every pending call, and restart() works', async (symbol, signal, words) => {
  const remote = await start(sample('rough'), { env: { G_DEBUG: undefined } });
  const thing = await remote.create('RoughThing');
  const inits = remote.func('rough_inits', { returns: 'gint' });
  const [before, ...errors] = await Promise.all(
    [
      remote.func('rough_complain')(),
      remote.func('rough_sleep', { params: ['guint'] }).async(100_000),
      remote.func(symbol)(),
      thing.emit('version'),
    ].map(errorOf),
  );
  expect(before).toBeNull();
  expect(remote).toMatchObject({ isRunning: false, pid: null });
  for (const error of [...errors, await errorOf(inits())]) {
    expect(error).toMatchObject({ code: 'ERR_PLUGIN_CRASHED', exitCode: null });
    expect(error.signal).toMatch(signal);
    expect(error.output).toContain(words);
    expect(error.message).toContain(`${error.signal} during ${symbol}()`);
    expect(error.message).toContain(words);
  }

  await Promise.all([remote.restart(), remote.restart()]);
  expect(await inits()).toBe(1);
  expect(await (await remote.create('RoughThing')).emit('version')).toBe(1);
  expect(await errorOf(thing.emit('version'))).toMatchObject({ code: 'ERR_INVALID_STATE' });
  await thing.release();
});

test('exit() is a crash, and its last output stays text', async () => {
  const remote = await start(fixture('unruly'));
  const error = await errorOf(remote.func('unruly_exit', { params: ['gint'] })(0));
  expect(error).toMatchObject({ code: 'ERR_PLUGIN_CRASHED', signal: null, exitCode: 0 });
  expect(error.output).toBe('leaving \x1b[2J now');
  expect(error.message).toContain('leaving \\u001b[2J now');
});

test('of much output the error has the end, and onOutput all', async () => {
  let all = '';
  const remote = await start(fixture('unruly'), { onOutput: (text) => (all += text) });
  const error = await errorOf(remote.func('unruly_flood_and_crash')());
  expect(error.message).toMatch(/line 49999$/);
  expect(error.output).toHaveLength(8192);
  expect(all.split('\n')).toHaveLength(50_001);
});

test.concurrent('an overrun kills the child, but waiting in line is none', async () => {
  const remote = await spawnPlugin(sample('rough'), { timeout: 3000, env: { G_DEBUG: '' } });
  const { pid } = remote;
  const nap = remote.func('rough_sleep', { params: ['guint'] });
  await Promise.all(Array.from({ length: 8 }, () => nap(400)));
  await remote.func('rough_complain')();
  for (const error of await Promise.all([nap(100_000), nap(0)].map(errorOf))) {
    expect(error).toMatchObject({ code: 'ERR_PLUGIN_TIMEOUT', signal: 'SIGKILL' });
    expect(error.message).toMatch(/rough_sleep\(\) within 3000 ms[^]*rough complains/);
  }
  expect(stateOf(pid)).toBe('gone');
  await remote.restart();
  await nap(0);
  await remote.close();
});

test.concurrent('a crash or a hang in the entry point rejects spawnPlugin', async () => {
  const onCrash = jest.fn();
  const env = { UNRULY_AT_LOAD: 'not today' };
  expect(await errorOf(spawnPlugin(fixture('unruly'), { env, onCrash }))).toMatchObject({
    code: 'ERR_PLUGIN_CRASHED',
    message: expect.stringMatching(/during its load[^]*not today/),
  });
  expect(onCrash).not.toHaveBeenCalled();
  const hangs = fixture('faulty', { flags: ['-DFAULT_LOAD_HANG'] });
  expect((await errorOf(spawnPlugin(hangs, { timeout: 100 }))).code).toBe('ERR_PLUGIN_TIMEOUT');
});

test('onCrash hears of a crash between calls', async () => {
  let onCrash;
  const crashed = new Promise((resolve) => (onCrash = resolve));
  const remote = await start(fixture('unruly'), { onCrash });
  await errorOf(remote.func('unruly_crash_later')());
  expect(await crashed).toMatchObject({ code: 'ERR_PLUGIN_CRASHED', signal: 'SIGSEGV' });
});

test('a plugin that scribbles on the channel ends only itself', async () => {
  const remote = await start(fixture('unruly'));
  const error = await errorOf(remote.func('unruly_scribble')());
  expect(error.code).toBe('ERR_PLUGIN_CRASHED');
});

test('what the plugin has started ends with it, and delays nothing', async () => {
  const remote = await start(fixture(`${system.name}/starter`));
  const grandchild = await remote.func('start_process', { returns: 'gint' })();
  expect((await errorOf(remote.func('unruly_exit', { params: ['gint'] })(5))).exitCode).toBe(5);
  await expectEnd(grandchild);
});

test('restart() loads what is in the file now, and can follow a failed one', async () => {
  const file = path.join(scratchFolder(), libraryName('rough'));
  fs.copyFileSync(sample('rough'), file);
  const remote = await start(file);
  fs.rmSync(file);
  expect((await errorOf(remote.restart())).code).toBe('ERR_PLUGIN_NOT_FOUND');
  expect((await errorOf(remote.create('RoughThing'))).message).toContain('is not loaded');
  fs.copyFileSync(sample('rough-v2'), file);
  const [, thing] = await Promise.all([remote.restart(), remote.create('RoughThing')]);
  expect(await thing.emit('version')).toBe(2);
});

test('close() ends a stuck child, and a restart that is under way', async () => {
  const remote = await start(fixture('unruly'), { timeout: Infinity });
  const { pid } = remote;
  const pending = [remote.func('unruly_stick')(), remote.restart()].map(errorOf);
  const { pid: nextPid } = remote;
  await Promise.all([remote.close(), remote[Symbol.asyncDispose]()]);
  expect([pid, nextPid].map(stateOf)).toEqual(['gone', 'gone']);
  const later = [remote.create('GObject'), remote.restart()].map(errorOf);
  for (const error of await Promise.all([...pending, ...later])) {
    expect(error.code).toBe('ERR_INVALID_STATE');
  }
});

describe('no child outlives its parent', () => {
  /** Resolves to the child's pid once that is stuck in C. */
  const stick = (host, file) =>
    new Promise((resolve) => {
      const onOutput = async () => resolve((await remote).pid);
      const remote = host.spawnPlugin(file, { timeout: Infinity, onOutput });
      remote.then((it) => it.func('unruly_stick')());
    });

  test('that ends by itself, which an idle child does not prevent', async () => {
    await expectEnd(
      await inChild(async (host, file) => (await host.spawnPlugin(file)).pid, sample('rough')),
    );
  });

  test('that is killed with SIGKILL while the child is stuck in C', async () => {
    const script = `(${stick})(require('gobject-host'), process.argv[1]).then(console.log)`;
    const parent = spawn(process.execPath, ['-e', script, fixture('unruly')], { cwd: root });
    const pid = parseInt((await once(parent.stdout, 'data'))[0]);
    expect(stateOf(pid)).toMatch(/^[RS]$/);
    parent.kill('SIGKILL');
    await expectEnd(pid);
  });

  test('that is a worker thread, and no zombie is left', async () => {
    const worker = startWorker(stick, fixture('unruly'));
    const [pid] = await once(worker, 'message');
    expect(stateOf(pid)).toMatch(/^[RS]$/);
    await worker.terminate();
    await expectEnd(pid, ['gone']);
  });
});
