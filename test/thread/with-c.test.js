// JavaScript and a plugin's C code at the same primitives.
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');

/** As inChild, for `script(host, c, tools, input)`, where `c` has the plugin's functions. */
function withC(script, input) {
  const functions = JSON.stringify(require.resolve('./contender'));
  return inChild(
    `(host, [library, input], tools) => (${script})(host, require(${functions})(library), tools, input)`,
    [fixture('contender'), input],
  );
}

// `rivalWay` indexes the fixture's table of lock functions.
describe.each([
  { kind: 'GMutex', lock: 'lock', unlock: 'unlock', rivalWay: 0 },
  { kind: 'GRecMutex', lock: 'lock', unlock: 'unlock', rivalWay: 1 },
  { kind: 'GRWLock', lock: 'writerLock', unlock: 'writerUnlock', rivalWay: 3 },
  { kind: 'GRWLock', lock: 'readerLock', unlock: 'readerUnlock', rivalWay: 2 },
])('$kind, $lock', (input) => {
  test('waits for C, and C for it', async () => {
    const seen = await withC(async (host, c, { thrown, rejection }, input) => {
      const { kind, lock, unlock, rivalWay } = input;
      const subject = new host[kind]();
      c.hold(subject, rivalWay);
      const seen = {
        unlock: thrown(() => subject[unlock]()).code,
        lock: thrown(() => subject[lock]({ timeout: 5 })).code,
        lockAsync: (await rejection(subject[`${lock}Async`]({ timeout: 5 }))).code,
      };
      const waiting = subject[`${lock}Async`]();
      c.stop();
      await waiting;
      seen.isFreeForC = c.is_free(subject, rivalWay);
      subject[unlock]();
      c.hold(subject, rivalWay); // which never returns if a wait has leaked the lock
      c.stop();
      return seen;
    }, input);
    expect(seen).toEqual({
      unlock: 'ERR_INVALID_STATE',
      lock: 'ERR_TIMEOUT',
      lockAsync: 'ERR_TIMEOUT',
      isFreeForC: false,
    });
  });

  test('gets its turn, alone, against a thread that hardly ever lets go', async () => {
    const added = await withC(async (host, c, { sleep }, { kind, lock, unlock, rivalWay }) => {
      const subject = new host[kind]();
      c.hammer(subject, rivalWay);
      for (let round = 0; round < 10; round++) {
        // Not a wait for anything: it hands the lock back to the rival.
        await sleep(1);
        await subject[round % 2 ? lock : `${lock}Async`]();
        c.add();
        subject[unlock]();
      }
      const rounds = c.stop();
      return c.total() - rounds;
    }, input);
    expect(added).toBe(10);
  });
});

test('a mutex that C has unlocked is not unlocked twice, and a wrong kind is refused', async () => {
  const codes = await withC(({ GMutex, GCond }, c, { thrown }) => {
    const mutex = new GMutex();
    mutex.lock();
    c.g_mutex_unlock(mutex);
    const codes = [thrown(() => mutex.unlock()), thrown(() => c.g_mutex_unlock(new GCond()))];
    mutex[Symbol.dispose]();
    return [...codes, thrown(() => c.g_mutex_unlock(mutex))].map((error) => error.code);
  });
  expect(codes).toEqual(['ERR_INVALID_STATE', 'ERR_INVALID_VALUE', 'ERR_INVALID_STATE']);
});

describe('GCond', () => {
  test.each(['wait', 'waitAsync'])('%s and C wake each other', async (wait) => {
    const flag = await withC(async ({ GCond, GMutex }, c, _, wait) => {
      const [cond, mutex] = [new GCond(), new GMutex()];
      const partner = c.pong.async(cond, mutex, 200);
      mutex.lock();
      for (let round = 0; round < 200; round++) {
        c.set_flag(c.flag() + 1);
        cond.signal();
        while (c.flag() % 2 === 1) await cond[wait](mutex);
      }
      mutex.unlock();
      await partner;
      return c.flag();
    }, wait);
    expect(flag).toBe(400);
  });

  test('C wakes a wait that began before it knew the GCond, and only that one', async () => {
    const seen = await withC(async ({ GCond, GMutex }, c) => {
      const [cond, mutex] = [new GCond(), new GMutex()];
      mutex.lock();
      const waiting = cond.waitAsync(mutex);
      c.signal(cond, mutex, 5);
      await waiting;
      return {
        flag: c.flag(),
        secondWait: cond.timedWait(mutex, 5),
        thirdWait: cond.timedWait(mutex, 5),
      };
    });
    expect(seen).toEqual({ flag: 5, secondWait: false, thirdWait: false });
  });
});

describe('GOnce', () => {
  test('JavaScript waits for C and gets its pointer', async () => {
    const seen = await withC(async ({ GOnce, GAsyncQueue }, c, { until }) => {
      const [once, gate] = [new GOnce(), new GAsyncQueue()];
      const inC = c.gated_once.async(once, gate);
      await until(() => once.status === 'progress');
      const waiting = once.runAsync(() => 'ran');
      gate.push(c.pointer(9));
      return { inJs: (await waiting).address, inC: (await inC).address };
    });
    expect(seen).toEqual({ inJs: 9n, inC: 9n });
  });

  test('C waits for JavaScript, and runs its own function only if that throws', async () => {
    const seen = await withC(async ({ GOnce }, c, { sleep }) => {
      const race = async (end) => {
        const once = new GOnce();
        // C must not run its own function during this time.
        const inJs = once.runAsync(() => sleep(30).then(end)).catch(() => {});
        const result = await c.once.async(once);
        await inJs;
        return { address: result.address, runsInC: c.total() };
      };
      return {
        whenJsReturns: await race(() => c.pointer(3)),
        whenJsThrows: await race(() => JSON.parse('{')),
      };
    });
    expect(seen).toEqual({
      whenJsReturns: { address: 3n, runsInC: 0 },
      whenJsThrows: { address: 7n, runsInC: 1 },
    });
  });
});

describe('GPrivate', () => {
  test('C sees the pointer of its own thread', async () => {
    const seen = await withC(async ({ GPrivate }, c) => {
      const slot = new GPrivate();
      slot.set(c.pointer(1));
      const seen = {
        onThisThread: c.g_private_get(slot).address,
        onAnother: await c.g_private_get.async(slot),
      };
      slot.set('text');
      seen.ofText = c.g_private_get(slot);
      c.g_private_set(slot, c.pointer(2));
      return { ...seen, setByC: slot.get().address };
    });
    expect(seen).toEqual({ onThisThread: 1n, onAnother: null, ofText: null, setByC: 2n });
  });

  test('running out of keys throws', async () => {
    const error = await withC(({ GPrivate }, c, { thrown }) =>
      thrown(() => Array.from({ length: 2000 }, () => c.g_private_get(new GPrivate()))),
    );
    expect(error).toMatchObject({
      code: 'ERR_INVALID_STATE',
      message: expect.stringMatching(/No thread-local key/),
    });
  });
});

test.each(['pop', 'popAsync'])('GAsyncQueue.%s gets what a C thread pushes', async (pop) => {
  const { items, back } = await withC(async ({ GAsyncQueue, GThread }, c, _, pop) => {
    const [queue, items] = [new GAsyncQueue(), []];
    const producer = new GThread(c.produce, queue);
    while (items.length < 500) items.push(Number((await queue[pop]()).address));
    producer.join();
    const popping = c.pop.async(queue);
    queue.push(c.pointer(42));
    return { items, back: (await popping).address };
  }, pop);
  expect(items).toEqual(Array.from({ length: 500 }, (_, index) => index + 1));
  expect(back).toBe(42n);
});

test("a pop that keeps JavaScript from answering C's question throws, and loses no item", async () => {
  const seen = await withC(async ({ GAsyncQueue, loadPlugin }, c, { thrown }, rough) => {
    const [thing, queue] = [loadPlugin(rough).type('RoughThing').create(), new GAsyncQueue()];
    thing.on('asked', () => 1);
    const asking = c.ask_then_push.async(thing, queue);
    c.set_flag(1);
    const error = thrown(() => queue.pop());
    await asking;
    return { message: error.message, length: queue.length };
  }, fixture('rough'));
  expect(seen).toEqual({ message: expect.stringMatching(/needed JavaScript's answer/), length: 1 });
});

describe('GThread', () => {
  test('starts a C function, and is joined from anywhere', async () => {
    const seen = await withC(
      async ({ GThread, GAsyncQueue }, c, { thrown, rejection, inWorker }) => {
        const gate = new GAsyncQueue();
        const thread = GThread.named('gated', c.pop, gate);
        const early = [
          thrown(() => thread.join({ timeout: 1 })).code,
          (await rejection(thread.joinAsync({ timeout: 1 }))).code,
        ];
        const joins = [
          thread.joinAsync().then((result) => result.address),
          inWorker(({ GThread }) => GThread.named('gated').join().address),
        ];
        gate.push(c.pointer(8));
        const results = await Promise.all(joins);
        return {
          early,
          results,
          fromC: c.g_thread_join(thread).address,
          again: thread.join().address,
        };
      },
    );
    expect(seen).toEqual({
      early: ['ERR_TIMEOUT', 'ERR_TIMEOUT'],
      results: [8n, 8n],
      fromC: 8n,
      again: 8n,
    });
  });

  test('may end by g_thread_exit, with no result, or not at all', async () => {
    const seen = await withC(({ GThread, GAsyncQueue }, c) => {
      new GThread(c.pop, new GAsyncQueue())[Symbol.dispose]();
      return {
        byExit: new GThread(c.exit, c.pointer(4)).join().address,
        withoutResult: new GThread(c.add).join(),
      };
    });
    expect(seen).toEqual({ byExit: 4n, withoutResult: null });
  });

  test('keeps its object alive until the function returns', async () => {
    const deaths = await withC(({ GThread, GType }, c) => {
      const object = GType.OBJECT.create();
      c.mourn(object);
      const thread = new GThread(c.await_flag, object);
      object.release();
      const before = c.total();
      c.set_flag(1);
      thread.join();
      return { before, after: c.total() };
    });
    expect(deaths).toEqual({ before: 0, after: 1 });
  });

  test('self is the calling thread', async () => {
    const seen = await withC(async ({ GThread }, c, { thrown }) => {
      const self = GThread.self();
      return {
        isSelfHere: c.is_self(self),
        isSelfOnPool: await c.is_self.async(self),
        joining: thrown(() => self.join()).code,
      };
    });
    expect(seen).toEqual({ isSelfHere: true, isSelfOnPool: false, joining: 'ERR_INVALID_STATE' });
  });

  test('refuses a function or data that does not fit, and an unknown or taken name', async () => {
    const codes = await withC(({ GThread, GThreadPool, GMutex }, c, { thrown }) => {
      GThread.named('taken', c.exit);
      return [
        () => new GThread(() => {}),
        () => new GThread(c.task),
        () => new GThread(c.pointer),
        () => new GThread(c.pop),
        () => new GThread(c.pop, new GMutex()),
        () => new GThread(c.exit, 'text'),
        () => new GThreadPool(c.signal),
        () => new GThreadPool(c.task, { maxThreads: 0 }),
        () => new GThreadPool(c.pop).push(new GMutex()),
        () => GThread.named('unknown'),
        () => GThread.named('taken', c.add),
      ].map((action) => thrown(action)?.code);
    });
    expect(codes).toEqual([
      ...Array(9).fill('ERR_INVALID_VALUE'),
      ...Array(2).fill('ERR_INVALID_STATE'),
    ]);
  });
});

describe('GThreadPool', () => {
  test('runs at most maxThreads tasks, from any worker', async () => {
    const seen = await withC(async ({ GThreadPool, GAsyncQueue }, c, tools) => {
      const gate = new GAsyncQueue();
      const pool = GThreadPool.named('p', c.task, { maxThreads: 2, userData: gate });
      for (const value of [1, 2, 3, 4]) pool.push(c.pointer(value));
      await tools.inWorker(({ GThreadPool }) => GThreadPool.named('p').push());
      await tools.until(() => pool.unprocessed <= 3);
      const seen = { numThreads: pool.numThreads, unprocessed: pool.unprocessed };
      seen.drain = tools.thrown(() => pool.drain({ timeout: 1 })).code;
      pool.maxThreads = 5;
      await tools.until(() => pool.unprocessed === 0);
      const drained = pool.drainAsync();
      for (let task = 0; task < 5; task++) gate.push(true);
      await drained;
      return { ...seen, maxThreads: pool.maxThreads, total: c.total() };
    });
    expect(seen).toEqual({
      numThreads: 2,
      unprocessed: 3,
      drain: 'ERR_TIMEOUT',
      maxThreads: 5,
      total: 10,
    });
  });

  test('takes tasks from C, and runs its queue out after disposal', async () => {
    const total = await withC(async ({ GThreadPool }, c, { until }) => {
      const disposed = new GThreadPool(c.task);
      for (let task = 0; task < 1000; task++) disposed.push(c.pointer(1));
      disposed[Symbol.dispose]();
      await until(() => c.total() >= 1000);
      const pool = new GThreadPool(c.task);
      c.g_thread_pool_push(pool, c.pointer(5), null);
      pool.drain();
      return c.total();
    });
    expect(total).toBe(1005);
  });
});

test('a plugin that still calls g_thread_init and g_type_init loads', async () => {
  const type = await inChild(
    ({ loadPlugin }, file) => loadPlugin(file).type('RetiredThing').create().gtype.name,
    fixture('retired', { name: 'retired-linked', packages: ['gthread-2.0'] }),
  );
  expect(type).toBe('RetiredThing');
});
