const { inChild, runScript, sanitizer } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { sample } = require('../support/samples');

const files = {
  counter: sample('counter'),
  rough: sample('rough'),
  values: fixture('values'),
  sources: fixture('sources'),
};

test('a million signals arrive in order, in bounded memory', async () => {
  const result = await inChild(
    async ({ loadPlugin, mainLoop }, files) => {
      const plugin = loadPlugin(files.counter);
      const counter = plugin.type('DemoCounter').create();
      const hold = mainLoop.hold();
      let [count, misplaced, lead] = [0, 0, 0];
      await new Promise((resolve) => {
        counter.on('changed', (value) => {
          if (value !== ++count) misplaced++;
          if (count % 1000 === 0) lead = Math.max(lead, counter.value - count);
          if (count === 1e6) resolve();
        });
        plugin.module.func('demo_counter_bump_in_thread', { params: ['DemoCounter', 'gint'] })(
          counter,
          1e6,
        );
        // The emitter must wait for room while JavaScript is busy.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
      });
      hold.release();
      return { misplaced, lead, mebibytes: process.resourceUsage().maxRSS / 1024 };
    },
    files,
    { timeout: 110_000 },
  );
  expect(result.misplaced).toBe(0);
  expect(result.lead).toBeLessThanOrEqual(2 * 8192 + 1);
  // A sanitizer has memory of its own.
  expect(result.mebibytes).toBeLessThan(sanitizer ? 2000 : 200);
});

test('arguments are copied, and notices arrive although the script has ended', async () => {
  const { stdout, code } = await runScript(({ loadPlugin }, files) => {
    const plugin = loadPlugin(files.values);
    const bag = plugin
      .type('ValuesBag')
      .create()
      .on('said', (text) => console.log(text));
    plugin.module.func('values_count_in_thread', { params: ['ValuesBag'] })(bag);
    console.log('returned');
  }, files);
  expect(stdout.trim().split('\n')).toEqual([
    'returned',
    ...Array.from({ length: 100 }, (_, i) => `${i}`),
  ]);
  expect(code).toBe(0);
});

test('a handler that is removed gets no queued notice', async () => {
  const calls = await inChild(async ({ loadPlugin }, files, { sleep, until }) => {
    const plugin = loadPlugin(files.values);
    let calls = 0;
    const bag = plugin
      .type('ValuesBag')
      .create()
      .once('said', () => calls++);
    plugin.module.func('values_count_in_thread', { params: ['ValuesBag'] })(bag);
    await until(() => calls > 0);
    // No second call may come during this time.
    await sleep(50);
    return calls;
  }, files);
  expect(calls).toBe(1);
});

test('joining a thread that overfills the queue is no deadlock', async () => {
  const count = await inChild(async ({ loadPlugin, GModule }, files, { until }) => {
    const plugin = loadPlugin(files.counter);
    let count = 0;
    const counter = plugin
      .type('DemoCounter')
      .create()
      .on('changed', () => count++);
    const glib = GModule.open('libglib-2.0.so.0');
    const nap = glib.func('g_usleep', { params: ['gulong'] });
    plugin.module.func('demo_counter_bump_in_thread', { params: ['DemoCounter', 'gint'] })(
      counter,
      20000,
    );
    while (counter.value < 20000) nap(1_000_000);
    await until(() => count >= 20000);
    return count;
  }, files);
  expect(count).toBe(20000);
});

test('a question from a thread that JavaScript waits for gets its default, and .async the answer', async () => {
  const result = await inChild(async ({ loadPlugin }, files, { thrown, until }) => {
    const plugin = loadPlugin(files.rough);
    const log = [];
    const thing = plugin.type('RoughThing').create();
    thing.on('told', () => log.push('told')).on('asked', () => (log.push('asked'), 42));
    plugin.module.func('rough_tell_and_join', { params: ['RoughThing'] })(thing);
    const ask = plugin.module.func('rough_ask_and_join', {
      params: ['RoughThing'],
      returns: 'gint',
    });
    const error = thrown(() => ask(thing));
    await until(() => log.includes('told'));
    return { error, answer: await ask.async(thing), log };
  }, files);
  expect(result).toEqual({
    error: expect.objectContaining({
      code: 'ERR_INVALID_STATE',
      message: expect.stringMatching(/RoughThing::asked.*500 ms.*\.async/),
    }),
    answer: 42,
    log: ['told', 'asked'],
  });
});

test('a question waits for a slow handler and a busy thread', async () => {
  const answer = await inChild(({ loadPlugin }, files) => {
    const plugin = loadPlugin(files.rough);
    // Longer than the time after which a deadlocked thread gives up.
    const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
    const thing = plugin
      .type('RoughThing')
      .create()
      .on('asked', () => (block(), 42));
    const call = plugin.module
      .func('rough_ask_and_join', { params: ['RoughThing'], returns: 'gint' })
      .async(thing);
    block();
    return call;
  }, files);
  expect(answer).toBe(42);
});

const floodAndAsk = ({ loadPlugin, GModule, mainLoop }, files) => {
  const plugin = loadPlugin(files.counter);
  const counter = plugin.type('DemoCounter').create();
  const thing = loadPlugin(files.rough)
    .type('RoughThing')
    .create()
    .on('asked', () => 1);
  const flooding = new Promise((resolve) => counter.on('changed', (it) => it > 1000 && resolve()));
  GModule.open(files.sources).func('sources_keep_asking', { params: ['GObject'] })(thing);
  plugin.module.func('demo_counter_bump_in_thread', { params: ['DemoCounter', 'gint'] })(
    counter,
    300_000,
  );
  mainLoop.hold();
  return flooding;
};

test('worker.terminate() in a flood releases the emitters', async () => {
  const script = `async ({ loadPlugin, GModule }, files, { startWorker, until }) => {
    const live = loadPlugin(files.counter).module.func('demo_counter_live', { returns: 'gint' });
    const stop = GModule.open(files.sources).func('sources_stop_asking');
    for (let round = 0; round < 3; round++) {
      const worker = startWorker(${floodAndAsk}, files);
      await require('node:events').once(worker, 'message');
      await worker.terminate();
      stop();
    }
    await until(() => live() === 0);
    return 'all finalised';
  }`;
  expect(await inChild(script, files)).toBe('all finalised');
});

test.each([
  ['on the main thread', `(${floodAndAsk})(host, files)`],
  [
    'in a worker',
    `require('node:events').once(tools.startWorker(${floodAndAsk}, files), 'message')`,
  ],
])('process.exit() in a flood %s is clean, though C joins its thread at exit', async (_, start) => {
  const run = await runScript(
    `async (host, files, tools) => { await ${start}; process.exit(7); }`,
    files,
  );
  expect(run).toMatchObject({ code: 7, signal: null, stderr: '' });
});
