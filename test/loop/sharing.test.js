// Other code that uses the default context. Each fault here would be a hang.
const fs = require('node:fs');
const path = require('node:path');
const { inChild, nodeHeaderFlags } = require('../support/child');
const { addonFile, fixture, root, scratchFolder } = require('../support/fixtures');

const files = {
  context: fixture('loop/context'),
  binding: fixture('loop/other-binding', { flags: nodeHeaderFlags }),
};

/** Text of a script that gets the fixture's functions as `c(name)`, and `fires(attach)`. */
const withContext = (script) => `(host, { files, input }, tools) => {
  const module = host.GModule.open(files.context);
  const c = (name, signature) => module.func('context_' + name, signature);
  const attacher = (name) => c(name, { params: [{ callback: {}, scope: 'async' }] });
  const fires = async (attach = attacher('add')) => {
    const hold = host.mainLoop.hold();
    let attached;
    await new Promise((resolve) => (attached = attach(resolve)));
    await attached;
    hold.release();
    return true;
  };
  return (${script})({ ...tools, host, c, attacher, fires }, input);
}`;
const run = (script, input) => inChild(withContext(script), { files, input });

const ways = ['iterate', 'run_loop', 'push_default', 'use_own_context', 'start_and_stop_thread'];

/** Calls each function often, each time after a source has fired. Gives those that returned. */
const callEach = async ({ c, fires }, { names, isAsync }) => {
  const returned = new Set();
  for (let round = 0; round < 20; round++) {
    for (const name of names) {
      await fires();
      await (isAsync ? c(name).async() : c(name)());
      returned.add(name);
    }
  }
  return [...returned];
};

describe.each([false, true])('a plugin may run the context itself (.async: %s)', (isAsync) => {
  const input = { names: ways, isAsync };

  test('on the thread that drives', async () => {
    expect(await run(callEach, input)).toEqual(ways);
  });

  test('in a worker, while the main thread drives', async () => {
    const script = `(host, input, { inWorker }) => (host.mainLoop, inWorker(${withContext(callEach)}, input))`;
    expect(await inChild(script, { files, input })).toEqual(ways);
  });
});

test('a second copy of the package takes over the driving, and shares the context too', async () => {
  const copy = scratchFolder();
  for (const part of ['package.json', 'dist', addonFile()]) {
    fs.cpSync(path.join(root, part), path.join(copy, part), { recursive: true });
  }
  const script = `async (first, input, tools) => {
    await tools.until(() => first.mainLoop.isDriving);
    const second = require(input.copy);
    await tools.until(() => second.mainLoop.isDriving && !first.mainLoop.isDriving);
    return (${withContext(callEach)})(second, input, tools);
  }`;
  const names = [...ways, 'run_loop_too_late'];
  expect(await inChild(script, { files, copy, input: { names, isAsync: true } })).toEqual(names);
  fs.rmSync(copy, { recursive: true });
});

test.each(['iterate_too_late', 'run_loop_too_late', 'push_default_during_a_source'])(
  'a plugin that loses the race against our turn goes on: %s',
  async (name) => {
    expect(await run(callEach, { names: [name], isAsync: true })).toEqual([name]);
  },
);

test('a quit of a loop that is not running does not end a later run on the same thread', async () => {
  const hasRun = await run(async ({ c, until }) => {
    c('quit_in_vain')();
    await until(c('has_quit_in_vain', { returns: 'gboolean' }));
    return c('reused_loop_runs', { returns: 'gboolean' })();
  });
  expect(hasRun).toBe(true);
});

test('g_main_context_invoke leads to the main thread, unless that is waiting for the caller', async () => {
  const threads = await run(async ({ c, fires, until }) => {
    const invoked = c('invoked', { returns: 'gchararray' });
    const threadOf = async (invoke) => {
      await fires();
      c('expect_invoke')();
      await invoke();
      await until(invoked);
      return invoked();
    };
    return {
      fromCall: await threadOf(c('invoke')),
      fromAsyncCall: await threadOf(c('invoke').async),
      fromThread: await threadOf(c('invoke_on_thread')),
      fromJoinedThread: await threadOf(c('invoke_and_join')),
      fromPolledThread: await threadOf(c('invoke_and_poll')),
    };
  });
  expect(threads).toEqual({
    fromCall: 'main thread',
    fromAsyncCall: 'caller',
    fromThread: 'main thread',
    fromJoinedThread: 'caller',
    fromPolledThread: 'caller',
  });
});

test.each([
  ['a later call waits for it', true],
  ['the same thread invokes again while it is joined', false],
])('a function that was sent to the main thread runs once and in order if %s', async (_, waits) => {
  const order = await run(
    async ({ c, fires }, { waits }) => {
      await fires();
      await new Promise(setImmediate);
      c('expect_invoke')();
      const thread = c('start_invoking', { returns: 'gpointer' })();
      const hasInvoked = c('has_invoked', { returns: 'gboolean' });
      c('go_on')();
      // Without a turn of the event loop, so that the functions stay queued.
      const nap = new Int32Array(new SharedArrayBuffer(4));
      while (!hasInvoked()) Atomics.wait(nap, 0, 0, 1);
      if (waits) c('wait_until_invoked')();
      const returns = { type: 'gchararray', transfer: 'full' };
      return c('finish_invoking', { params: ['gpointer'], returns })(thread);
    },
    { waits },
  );
  expect(order).toBe('first second');
});

test("sources fire on a plugin's loop thread, and on ours again when it has ended", async () => {
  const isDriving = await run(async ({ host, c, fires, until }) => {
    await fires();
    c('start_thread')();
    await until(() => !host.mainLoop.isDriving);
    await fires();
    const during = host.mainLoop.isDriving;
    c('stop_thread')();
    await fires();
    return { during, after: host.mainLoop.isDriving };
  });
  expect(isDriving).toEqual({ during: false, after: true });
});

test("another binding's loop runs on the main thread when only a worker has loaded us", async () => {
  const worker = withContext(({ fires }) => {
    const { parentPort } = require('node:worker_threads');
    parentPort.on('message', async () => parentPort.postMessage(await fires()));
    return fires();
  });
  const script = `async (_, input, { startWorker }) => {
    const { once } = require('node:events');
    const binding = { exports: {} };
    process.dlopen(binding, input.files.binding);
    const worker = startWorker(${worker}, input);
    await once(worker, 'message');
    for (let round = 0; round < 200; round++) binding.exports();
    worker.postMessage('again');
    const [hasFired] = await once(worker, 'message');
    await worker.terminate();
    return hasFired;
  }`;
  expect(await inChild(script, { files })).toBe(true);
});

test.each([
  'flush_then_add',
  'add_then_flush',
  'add_on_thread',
  'flush_on_thread',
  'add_while_owning',
  'arm_without_waking',
])('no source is forgotten: %s', async (name) => {
  const fired = await run(async ({ attacher, fires, sleep }, name) => {
    let fired = 0;
    for (let round = 0; round < 20; round++) {
      // Nothing may happen during this time, so that the driver is asleep when the source comes.
      await sleep(3);
      fired += await fires(round % 2 ? attacher(name) : attacher(name).async);
    }
    return fired;
  }, name);
  expect(fired).toBe(20);
});
