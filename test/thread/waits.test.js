const fs = require('node:fs');
const path = require('node:path');
const { GAsyncQueue, GCond, GMutex, GOnce, GPrivate } = require('gobject-host');
const { inChild } = require('../support/child');
const { addonFile, root, scratchFolder } = require('../support/fixtures');
const { rejection, thrown } = require('../support/tools');

const error = (code, pattern) => ({
  name: 'HostError',
  code,
  message: expect.stringMatching(pattern),
});
const turn = () => new Promise(setImmediate);

describe('GCond', () => {
  test('a timed wait ends with the mutex held again', async () => {
    const [cond, mutex] = [new GCond(), new GMutex()];
    mutex.lock();
    expect(cond.timedWait(mutex, 5)).toBe(false);
    expect(thrown(() => cond.wait(mutex, { timeout: 1 })).code).toBe('ERR_TIMEOUT');
    const timeout = rejection(cond.waitAsync(mutex, { timeout: 5 }));
    expect(mutex.isHeld).toBe(false);
    expect(await timeout).toEqual(error('ERR_TIMEOUT', /GCond: .* a signal after 5 ms/));
    expect(mutex.isHeld).toBe(true);
  });

  test('signal wakes one, broadcast all, and an aborted waiter passes its signal on', async () => {
    const [cond, mutex, controller] = [new GCond(), new GMutex(), new AbortController()];
    const woken = [];
    const wait = (id, options) =>
      mutex.withLockAsync(() => cond.waitAsync(mutex, options)).then(() => woken.push(id));
    const aborted = rejection(wait(0, { signal: controller.signal }));
    const others = [1, 2, 3].map((id) => wait(id));
    await mutex.withLockAsync(() => {
      cond.signal();
      controller.abort();
    });
    expect((await aborted).name).toBe('AbortError');
    await others[0];
    await turn();
    expect(woken).toEqual([1]);
    cond.broadcast();
    await Promise.all(others);
    expect({ woken, isHeld: mutex.isHeld }).toEqual({ woken: [1, 2, 3], isHeld: false });
  });

  test('a blocking and a promise waiter in two threads miss no signal', async () => {
    const rounds = await inChild(async (host, _, { inWorker }) => {
      const cell = new Int32Array(new SharedArrayBuffer(4));
      const play = async ({ GCond, GMutex }, { cell, side }) => {
        const [cond, mutex] = [GCond.named('ball'), GMutex.named('ball')];
        mutex.lock();
        for (let round = 0; round < 300; round++) {
          while (cell[0] % 2 !== side) await cond[side ? 'wait' : 'waitAsync'](mutex);
          cell[0]++;
          cond.signal();
        }
        mutex.unlock();
      };
      await Promise.all([play(host, { cell, side: 0 }), inWorker(play, { cell, side: 1 })]);
      return cell[0];
    });
    expect(rounds).toBe(600);
  });

  test.each(['wait', 'waitAsync'])('a worker that dies in %s takes no signal', async (wait) => {
    const woken = await inChild(async ({ GAsyncQueue, GCond, GMutex }, wait, { startWorker }) => {
      const worker = startWorker(({ GAsyncQueue, GCond, GMutex }, wait) => {
        GMutex.named('m').lock();
        GAsyncQueue.named('ready').push(true);
        return GCond.named('c')[wait](GMutex.named('m'));
      }, wait);
      const [cond, mutex] = [GCond.named('c'), GMutex.named('m')];
      await GAsyncQueue.named('ready').popAsync();
      mutex.lock();
      const waiting = cond.waitAsync(mutex);
      await worker.terminate();
      cond.signal();
      await waiting;
      return mutex.isHeld;
    }, wait);
    expect(woken).toBe(true);
  });

  test('misuse throws', async () => {
    const errors = await inChild(async ({ GCond, GMutex, GRecMutex }, _, { thrown, rejection }) => {
      const [cond, mutex] = [new GCond(), new GMutex()];
      return [
        thrown(() => GCond.named('c').wait(mutex)),
        await rejection(cond.waitAsync(mutex)),
        thrown(() => cond.wait(new GRecMutex())),
        mutex.withLock(() => thrown(() => cond.wait(mutex))),
      ];
    });
    expect(errors).toEqual([
      error('ERR_INVALID_STATE', /does not hold GMutex/),
      error('ERR_INVALID_STATE', /does not hold GMutex/),
      error('ERR_INVALID_VALUE', /expected a GMutex/),
      error('ERR_INVALID_STATE', /never end. Use waitAsync/),
    ]);
  });
});

describe('GOnce', () => {
  test('runs once, tells its status, and gives each caller a clone', async () => {
    const once = new GOnce();
    const make = () => ({ during: once.status, list: [new Map([[1n, new Date(0)]])] });
    const expected = { ...make(), during: 'progress' };
    expect(once.status).toBe('notcalled');
    const first = once.run(make);
    expect({ first, status: once.status }).toStrictEqual({ first: expected, status: 'ready' });
    first.list.pop();
    expect(once.run(() => 'again')).toStrictEqual(expected);
    expect(await once.runAsync(() => 'again')).toStrictEqual(expected);
  });

  test('can be tried again after a throw, a rejection or a result that cannot be cloned', async () => {
    const once = new GOnce();
    expect(() => once.run(() => JSON.parse('{'))).toThrow(SyntaxError);
    expect(thrown(() => once.run(() => Symbol())).code).toBe('ERR_INVALID_VALUE');
    expect(thrown(() => once.run(async () => 1))).toEqual(error('ERR_INVALID_VALUE', /runAsync/));
    expect(once.status).toBe('notcalled');
    const outcomes = await Promise.allSettled([
      once.runAsync(() => turn().then(() => Promise.reject(new Error('first')))),
      once.runAsync(() => turn().then(() => 'second')),
      once.runAsync(() => 'third'),
    ]);
    expect(outcomes.map(({ value, reason }) => value ?? reason.message)).toEqual([
      'first',
      'second',
      'second',
    ]);
  });

  test('refuses recursion, and blocking on a promise of the same thread', async () => {
    const errors = await inChild(async ({ GOnce }, _, { thrown, rejection }) => {
      const once = GOnce.named('o');
      const again = () => GOnce.named('o').runAsync(() => 1);
      const errors = [
        thrown(() => once.run(() => GOnce.named('o').run(() => 1))),
        await rejection(once.runAsync(() => new Promise(setImmediate).then(again))),
      ];
      once.runAsync(() => new Promise(() => {}));
      return [
        ...errors,
        thrown(() => once.run(() => 1)),
        await rejection(once.runAsync(() => 1, { timeout: 5 })),
      ];
    });
    expect(errors).toEqual([
      error('ERR_INVALID_STATE', /already running on this thread/),
      error('ERR_INVALID_STATE', /inside its own function/),
      error('ERR_INVALID_STATE', /use runAsync/),
      error('ERR_TIMEOUT', /GOnce 'o'/),
    ]);
  });

  test('runs once among workers, after the first has died inside it', async () => {
    const results = await inChild(async ({ GAsyncQueue, GOnce }, _, { startWorker, inWorker }) => {
      const doomed = startWorker(({ GOnce, GAsyncQueue }) =>
        GOnce.named('o').run(() => {
          GAsyncQueue.named('here').push(true);
          for (;;);
        }),
      );
      await GAsyncQueue.named('here').popAsync();
      const call = ({ GOnce, GAsyncQueue }, method) => {
        GAsyncQueue.named('here').push(true);
        return GOnce.named('o')[method](() => (GAsyncQueue.named('runs').push(1), Math.random()));
      };
      const callers = ['run', 'run', 'runAsync'].map((method) => inWorker(call, method));
      await Promise.all(callers.map(() => GAsyncQueue.named('here').popAsync()));
      await doomed.terminate();
      const values = [...(await Promise.all(callers)), GOnce.named('o').run(() => -1)];
      return { distinct: new Set(values).size, runs: GAsyncQueue.named('runs').length };
    });
    expect(results).toEqual({ distinct: 1, runs: 1 });
  });
});

describe('GPrivate', () => {
  test('gives back the very value, in every module registry', () => {
    const value = () => {};
    expect(new GPrivate().get()).toBeUndefined();
    GPrivate.named('slot').set(value);
    jest.isolateModules(() => {
      expect(require('gobject-host').GPrivate.named('slot').get()).toBe(value);
    });
  });

  test('has a value for each thread, and there may be any number of them', async () => {
    const seen = await inChild(async ({ GPrivate }, _, { inWorker }) => {
      Array.from({ length: 5000 }, () => new GPrivate()).forEach((slot) => slot.set(1));
      GPrivate.named('id').set('main');
      const inner = await inWorker(({ GPrivate }) => {
        const before = GPrivate.named('id').get();
        GPrivate.named('id').set('worker');
        return { inWorkerBefore: before, inWorkerAfter: GPrivate.named('id').get() };
      });
      return { ...inner, inMain: GPrivate.named('id').get() };
    });
    expect(seen).toEqual({ inWorkerBefore: undefined, inWorkerAfter: 'worker', inMain: 'main' });
  });
});

describe('GAsyncQueue', () => {
  test('gives clones in order', async () => {
    const queue = new GAsyncQueue();
    const items = [null, 0, { bytes: Buffer.from('hi'), set: new Set([[1]]) }];
    items.forEach((item) => queue.push(item));
    queue.pushFront('first');
    expect(queue.length).toBe(4);
    const popped = [queue.tryPop(), queue.tryPop(), queue.pop(), await queue.popAsync()];
    expect(popped).toStrictEqual(['first', ...items]);
    expect(popped[3]).not.toBe(items[2]);
    expect({ popped: queue.tryPop(), length: queue.length }).toEqual({
      popped: undefined,
      length: 0,
    });
  });

  test('refuses what it cannot carry', () => {
    const queue = new GAsyncQueue();
    for (const item of [undefined, () => {}, new GMutex()]) {
      expect(thrown(() => queue.push(item))).toEqual(error('ERR_INVALID_VALUE', /the item/));
    }
    expect(queue.length).toBe(0);
  });

  test('refuses to block where no other thread could push', async () => {
    const errors = await inChild(({ GAsyncQueue }, _, { thrown }) => [
      thrown(() => new GAsyncQueue().pop()),
      thrown(() => new GAsyncQueue().pop({ timeout: 1 })),
    ]);
    expect(errors).toEqual([
      error('ERR_INVALID_STATE', /Use popAsync/),
      error('ERR_TIMEOUT', /an item/),
    ]);
  });

  test('loses no item to time limits and aborts', async () => {
    const { items, failures } = await inChild(async ({ GAsyncQueue }, _, { inWorker }) => {
      const producer = inWorker(async ({ GAsyncQueue }, _, { sleep }) => {
        for (let item = 0; item < 300; item++) {
          GAsyncQueue.named('q').push(item);
          // Not a wait for anything: the items must come about as fast as the time limits end.
          await sleep(1);
        }
      });
      const [queue, items, failures] = [GAsyncQueue.named('q'), [], new Set()];
      const pop = (options) =>
        queue.popAsync(options).then(
          (item) => items.push(item),
          (error) => failures.add(error.name),
        );
      while (items.length < 300) {
        await Promise.all([pop({ timeout: 1 }), pop({ signal: AbortSignal.timeout(1) })]);
      }
      await producer;
      return { items, failures: [...failures].sort() };
    });
    expect(items).toEqual([...Array(300).keys()]);
    expect(failures).toEqual(['HostError', 'TimeoutError']);
  });

  test('a pending wait keeps the process alive', async () => {
    const item = await inChild(({ GAsyncQueue }) => {
      const queue = new GAsyncQueue();
      // The process must not end during this time.
      setTimeout(() => queue.push('late'), 100).unref();
      return queue.popAsync();
    });
    expect(item).toBe('late');
  });
});

test('a second installed copy of the package finds the same primitives', async () => {
  const copy = scratchFolder();
  for (const part of ['package.json', 'dist', addonFile()]) {
    fs.cpSync(path.join(root, part), path.join(copy, part), { recursive: true });
  }
  const seen = await inChild(async (host, copy) => {
    const other = require(copy);
    host.GMutex.named('m').lock();
    host.GOnce.named('o').run(() => 'first');
    host.GPrivate.named('p').set('mine');
    const waits = [other.GAsyncQueue.named('q').popAsync(), other.GMutex.named('m').lockAsync()];
    host.GAsyncQueue.named('q').push('item');
    host.GMutex.named('m').unlock();
    return {
      addons: Object.keys(require.cache).filter((file) => file.endsWith('.node')).length,
      item: (await Promise.all(waits))[0],
      isHeld: host.GMutex.named('m').isHeld,
      once: other.GOnce.named('o').run(() => 'second'),
      private: other.GPrivate.named('p').get(),
    };
  }, copy);
  fs.rmSync(copy, { recursive: true });
  expect(seen).toEqual({ addons: 2, item: 'item', isHeld: true, once: 'first', private: 'mine' });
});
