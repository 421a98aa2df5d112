// When a thread waits for a handler, and when it gives up.
const fs = require('node:fs');
const path = require('node:path');
const { GType, spawnPlugin } = require('gobject-host');
const { inChild } = require('../support/child');
const { fixture, scratchFolder } = require('../support/fixtures');

const file = fixture('loop/waiting');

/** Runs `script(kit, input)` in a child. `kit` has a `thing`, the C functions as `c`, and the tools. */
const run = (script, input) =>
  inChild(
    `(host, { file, input }, tools) => {
      const plugin = host.loadPlugin(file);
      const c = (name, params, returns) => plugin.module.func('waiting_' + name, { params, returns });
      const thing = plugin.type('WaitingThing').create();
      return (${script})({
        ...tools, host, c, thing,
        start: (signal) => c('start', ['GObject', 'gchararray'])(thing, signal),
        isEmitting: c('is_emitting', [], 'gboolean'),
        hasEnded: c('has_ended', [], 'gboolean'),
      }, input);
    }`,
    { file, input },
  );

test.concurrent.each([
  { signal: 'told', options: {}, waits: false },
  { signal: 'told', options: { wait: true }, waits: true },
  { signal: 'pointed', options: {}, waits: true },
  { signal: 'pointed', options: { wait: false }, waits: false },
  { signal: 'asked', options: { wait: false }, waits: true },
  { signal: 'asked', options: { observe: true }, waits: false },
  { signal: 'asked', options: { observe: true, wait: true }, waits: true },
])('the emitter of $signal with $options waits: $waits', async ({ waits, ...input }) => {
  const wasEmitting = await run(
    async ({ thing, start, isEmitting, until }, input) => {
      let wasEmitting;
      const handler = () => {
        // An emitter that waits must not go on during this time.
        const end = performance.now() + (input.waits ? 100 : 30_000);
        while (isEmitting() && performance.now() < end);
        wasEmitting = isEmitting();
      };
      thing.once(input.signal, handler, input.options);
      start(input.signal);
      await until(() => wasEmitting !== undefined);
      return wasEmitting;
    },
    { ...input, waits },
  );
  expect(wasEmitting).toBe(waits);
});

test('wait must be a boolean', () => {
  const object = GType.OBJECT.create();
  expect(() => object.on('notify', () => {}, { wait: 1 })).toThrow(
    expect.objectContaining({ code: 'ERR_INVALID_VALUE' }),
  );
});

test('a raw pointer is still valid after a slow call', async () => {
  const value = await run(async ({ host, thing, start, c, until }) => {
    let value;
    thing.on('pointed', (pointer) => (value = host.readField(pointer, 0, 'gint')));
    start('pointed');
    c('sleep')();
    await until(() => value !== undefined);
    return value;
  });
  expect(value).toBe(1);
});

const deadlocks = ['join', 'join_a_joiner', 'wait_on_cond', 'poll'];

test.concurrent.each([...deadlocks, 'a loop in JavaScript'])(
  'a signal with a raw pointer is queued, with no error, if its emitter is awaited by %s',
  async (way) => {
    const log = await run(async ({ thing, start, c, hasEnded, until }, way) => {
      const log = [];
      thing.on('pointed', () => log.push('handled'));
      start('pointed');
      if (way.includes('JavaScript')) while (!hasEnded()) c('sleep')();
      else c(way)();
      log.push('returned');
      await until(() => log.length === 2);
      return log;
    }, way);
    expect(log).toEqual(['returned', 'handled']);
  },
);

test.concurrent.each(['join', 'wait_on_cond'])(
  'a program that meets that deadlock in every call, by %s, does not wait long each time',
  async (way) => {
    // At half a second for each, the child would meet its time limit.
    const handled = await run(async ({ thing, start, c, until }, way) => {
      let handled = 0;
      thing.on('pointed', () => handled++);
      for (let round = 0; round < 300; round++) (start('pointed'), c(way)());
      await until(() => handled === 300);
      return handled;
    }, way);
    expect(handled).toBe(300);
  },
);

test.concurrent.each(deadlocks)('a question fails if its thread is awaited by %s', async (way) => {
  const error = await run(({ thing, start, c, thrown }, way) => {
    thing.on('asked', () => 42);
    start('asked');
    return thrown(c(way));
  }, way);
  expect(error).toMatchObject({
    code: 'ERR_INVALID_STATE',
    message: expect.stringMatching(/WaitingThing::asked.*\.async/),
  });
});

test('so does { wait: true }, and its handler does not run late', async () => {
  const result = await run(async ({ thing, start, c, thrown }) => {
    let calls = 0;
    thing.on('pointed', () => calls++, { wait: true });
    start('pointed');
    const { code } = thrown(c('join'));
    start('pointed');
    await c('join').async();
    return { code, calls };
  });
  expect(result).toEqual({ code: 'ERR_INVALID_STATE', calls: 1 });
});

test.concurrent.each(['sleep', 'sleep_long', 'compute', 'block', 'join_another', 'a source'])(
  'a question outlasts a slow call that does not wait for it: %s',
  async (way) => {
    const answer = await run(async ({ thing, start, c, hasEnded, until }, way) => {
      thing.on('asked', () => 42);
      if (way === 'a source') c('ask_in_slow_source', ['GObject'])(thing);
      else (start('asked'), c(way)());
      await until(hasEnded);
      return c('answer', [], 'gint')();
    }, way);
    expect(answer).toBe(42);
  },
);

test("in an isolated plugin, { wait: true } waits for the parent's handler", async () => {
  const remote = await spawnPlugin(file);
  try {
    const thing = await remote.create('WaitingThing');
    const marker = path.join(scratchFolder(), 'ended');
    let hadEnded;
    const handler = () => {
      // The emitter must not go on during this time.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
      hadEnded = fs.existsSync(marker);
    };
    thing.on('told', handler, { wait: true });
    const params = ['GObject', 'gchararray'];
    await remote.func('waiting_tell_then_create', { params }).async(thing, marker);
    expect({ hadEnded, hasEnded: fs.existsSync(marker) }).toEqual({
      hadEnded: false,
      hasEnded: true,
    });
  } finally {
    await remote.close();
  }
});

test('g_signal_emitv may use one array for any number of emissions, and keeps it unchanged', async () => {
  const result = await run(({ thing, c }) => {
    let calls = 0;
    // Every emission is restarted once.
    thing.on('restarting', () => ++calls % 2 === 1 && thing.emit('restarting'));
    const emit = c('emit_with_one_array', ['GObject', 'guint'], 'gboolean');
    return { isUnchanged: emit(thing, 120_000), calls };
  });
  expect(result).toEqual({ isUnchanged: true, calls: 240_000 });
});

test('two handlers that both restart the emission for ever are an error, not a hang', async () => {
  const message = await run(({ thing, thrown }) => {
    let turn = 0;
    thing.on('restarting', () => turn++ % 2 === 0 && thing.emit('restarting'));
    thing.on('restarting', () => thing.emit('restarting'));
    return thrown(() => thing.emit('restarting')).message;
  });
  expect(message).toMatch(/100000 times in one emission/);
});
