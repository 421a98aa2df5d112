const fs = require('node:fs');
const path = require('node:path');
const { inChild, runNode } = require('../support/child');
const { fixture, scratchFolder } = require('../support/fixtures');
const { sample } = require('../support/samples');

const files = {
  counter: sample('counter'),
  sources: fixture('sources'),
};

/** Text of a script that gets the sources of the fixture as functions that return promises. */
const withSources = (script) => `(host, files, tools) => {
  const module = host.GModule.open(files.sources);
  const ready = { callback: { returns: 'gboolean' }, scope: 'async' };
  const fired = (name, params = [], returns) => (...args) => new Promise((resolve) => {
    const hold = host.mainLoop.hold();
    const attach = module.func('sources_' + name, { params: [...params, ready], returns });
    fired.result = attach(...args, () => (hold.release(), resolve(name), false));
  });
  return (${script})({ ...tools, host, files, module, fired, after: fired('after', ['guint']) });
}`;

const everyKind = withSources(async ({ fired, after, sleep }) => {
  // Nothing may happen during the sleeps, so that the poll is asleep when each source comes.
  const log = [];
  for (const source of [() => after(10), fired('when_idle'), fired('from_thread')]) {
    await sleep(20);
    log.push(await source());
  }
  return log;
});
const kinds = ['after', 'when_idle', 'from_thread'];

test('sources fire by themselves on the main thread', async () => {
  expect(await inChild(everyKind, files)).toEqual(kinds);
});

test.each(['', 'host.mainLoop;'])('and in a worker, whichever thread drives: %j', async (load) => {
  const script = `(host, files, tools) => { ${load} return tools.inWorker(${everyKind}, files); }`;
  expect(await inChild(script, files)).toEqual(kinds);
});

test('and under ESM, top-level await included', async () => {
  const source = `
    import { loadPlugin } from 'gobject-host';
    const plugin = loadPlugin(${JSON.stringify(files.counter)});
    const counter = plugin.type('DemoCounter').create();
    plugin.module.func('demo_counter_bump_later', { params: ['DemoCounter', 'guint'] })(counter, 10);
    console.log(await counter.waitFor('changed'));`;
  expect(await runNode(['--input-type=module', '-e', source])).toMatchObject({
    code: 0,
    stdout: '[ 1 ]\n',
  });
});

test('the context passes to the main thread, and on when its driver ends', async () => {
  const result = await inChild(async (host, _, { startWorker, until }) => {
    const { once } = require('node:events');
    const start = () =>
      startWorker(({ mainLoop }) => {
        const { parentPort } = require('node:worker_threads');
        parentPort.on('message', () => parentPort.postMessage(mainLoop.isDriving));
      });
    const drives = async (worker) => (worker.postMessage(0), (await once(worker, 'message'))[0]);

    const workers = [];
    for (let i = 0; i < 2; i++) await once(workers[workers.push(start()) - 1], 'message');
    await until(() => drives(workers[0]));
    const waited = await drives(workers[1]);
    await workers[0].terminate();
    await until(() => drives(workers[1]));
    await until(() => host.mainLoop.isDriving);
    const madeWay = await drives(workers[1]);
    await workers[1].terminate();
    return { secondDroveAtFirst: waited, secondDrivesAtLast: madeWay };
  });
  expect(result).toEqual({ secondDroveAtFirst: false, secondDrivesAtLast: false });
});

test('an idle process sleeps', async () => {
  const idle = await inChild(
    withSources(async ({ after, sleep }) => {
      await after(1);
      // Nothing may happen during these two times. The first lets Node finish starting.
      await sleep(200);
      const before = process.resourceUsage().voluntaryContextSwitches;
      const { user, system } = process.cpuUsage();
      await sleep(1000);
      const used = process.cpuUsage({ user, system });
      return {
        switches: process.resourceUsage().voluntaryContextSwitches - before,
        microseconds: used.user + used.system,
      };
    }),
    files,
  );
  expect(idle.switches).toBeLessThan(50);
  expect(idle.microseconds).toBeLessThan(100_000);
});

test('a source that is always ready neither starves Node nor keeps it alive', async () => {
  const spins = await inChild(
    withSources(async ({ module, until }) => {
      const count = module.func('sources_spins', { returns: 'gint' });
      module.func('sources_spin')();
      await until(() => count() > 0);
      const before = count();
      for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
      return count() - before;
    }),
    files,
  );
  expect(spins).toBeGreaterThan(0);
  expect(spins).toBeLessThan(100);
});

test('listeners and sources do not keep the process alive, and a hold does', async () => {
  const script = (isHeld) => `
    const { loadPlugin, mainLoop } = require('gobject-host');
    const plugin = loadPlugin(${JSON.stringify(files.counter)});
    const hold = mainLoop.hold();
    const counter = plugin.type('DemoCounter').create().on('changed', () => (console.log('fired'), hold.release()));
    plugin.module.func('demo_counter_bump_later', { params: ['DemoCounter', 'guint'] })(counter, ${isHeld ? 100 : 50000});
    ${isHeld ? '' : 'hold[Symbol.dispose](); hold.release();'}`;
  expect(await runNode(['-e', script(false)], { timeout: 30_000 })).toMatchObject({
    code: 0,
    stdout: '',
  });
  expect(await runNode(['-e', script(true)])).toMatchObject({ code: 0, stdout: 'fired\n' });
});

test('a plugin may iterate the context itself, here or on the pool', async () => {
  const result = await inChild(
    withSources(async ({ module, after }) => {
      const iterate = module.func('sources_iterate_until_timeout');
      await after(1);
      iterate();
      await iterate.async();
      return after(1);
    }),
    files,
  );
  expect(result).toBe('after');
});

test("an exception in a source's handler is an uncaught exception", async () => {
  const message = await inChild(async ({ loadPlugin, mainLoop }, files) => {
    const plugin = loadPlugin(files.counter);
    const counter = plugin
      .type('DemoCounter')
      .create()
      .on('changed', () => {
        throw new Error('boom');
      });
    plugin.module.func('demo_counter_bump_later', { params: ['DemoCounter', 'guint'] })(counter, 1);
    const hold = mainLoop.hold();
    const error = await new Promise((resolve) => process.once('uncaughtException', resolve));
    hold.release();
    return error.message;
  }, files);
  expect(message).toBe('boom');
});

test('jest --detectOpenHandles finds none', async () => {
  const folder = scratchFolder();
  fs.writeFileSync(
    path.join(folder, 'a.test.js'),
    `
    test('a source', async () => {
      const plugin = require(${JSON.stringify(require.resolve('gobject-host'))}).loadPlugin(${JSON.stringify(files.counter)});
      const counter = plugin.type('DemoCounter').create();
      await plugin.module.func('demo_counter_bump_later', { params: ['DemoCounter', 'guint'] }).async(counter, 300);
      counter.on('changed', () => {});
    });`,
  );
  const config = JSON.stringify({ rootDir: folder, transform: {} });
  const { code, stdout, stderr } = await runNode([
    require.resolve('jest/bin/jest'),
    '--detectOpenHandles',
    '--config',
    config,
  ]);
  expect(stdout + stderr).toContain('1 passed');
  expect(stdout + stderr).not.toMatch(/open handle/);
  expect(code).toBe(0);
});
