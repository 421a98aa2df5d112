const { GMutex, GRecMutex, GRWLock, HostError } = require('gobject-host');
const { inChild, runScript } = require('../support/child');
const { rejection, thrown } = require('../support/tools');

const refusal = (pattern) => ({
  name: 'HostError',
  code: 'ERR_INVALID_STATE',
  message: expect.stringMatching(pattern),
});

describe('on one thread', () => {
  test('a mutex locks, tries and unlocks', () => {
    const mutex = new GMutex();
    expect({
      name: mutex.name,
      isHeldAtFirst: mutex.isHeld,
      tried: mutex.tryLock(),
      isHeldAfter: mutex.isHeld,
    }).toEqual({ name: null, isHeldAtFirst: false, tried: true, isHeldAfter: true });
    expect(mutex.tryLock()).toBe(false);
    mutex.unlock();
    expect(mutex.withLock(() => mutex.isHeld)).toBe(true);
    expect(() => mutex.withLock(() => JSON.parse('{'))).toThrow(SyntaxError);
    expect(mutex.isHeld).toBe(false);
  });

  test('withLock holds on until an async function has settled', async () => {
    const mutex = new GMutex();
    await expect(mutex.withLock(() => Promise.resolve().then(() => mutex.isHeld))).resolves.toBe(
      true,
    );
    expect(mutex.isHeld).toBe(false);
  });

  test('a recursive mutex counts its depth', async () => {
    const mutex = new GRecMutex();
    mutex.lock();
    await mutex.lockAsync();
    expect(mutex.withLock(() => mutex.depth)).toBe(3);
    mutex.unlock();
    mutex.unlock();
    expect(mutex.depth).toBe(0);
  });

  test('a name stands for one lock of each kind, in every module registry', () => {
    GMutex.named('one').lock();
    jest.isolateModules(() => {
      const other = require('gobject-host');
      expect(other.GMutex).not.toBe(GMutex);
      expect(other.GRecMutex.named('one').isHeld).toBe(false);
      expect(other.GMutex.named('two').isHeld).toBe(false);
      other.GMutex.named('one').unlock();
    });
    expect(GMutex.named('one').isHeld).toBe(false);
  });

  test('tasks take turns in order of arrival', async () => {
    const mutex = new GMutex();
    const log = [];
    const task = (id) =>
      mutex.withLockAsync(async () => {
        log.push(id);
        await new Promise(setImmediate);
        log.push(id);
      });
    await Promise.all([1, 2, 3].map(task));
    expect(log).toEqual([1, 1, 2, 2, 3, 3]);
  });

  test('a wait that times out or is aborted takes no lock', async () => {
    const mutex = new GMutex();
    const controller = new AbortController();
    const reason = new Error('enough');
    mutex.lock();
    const timeout = await mutex.lockAsync({ timeout: 5 }).catch((error) => error);
    expect(timeout).toBeInstanceOf(HostError);
    expect(timeout.code).toBe('ERR_TIMEOUT');
    const aborted = mutex.lockAsync({ signal: controller.signal });
    mutex.unlock();
    controller.abort(reason);
    await expect(aborted).rejects.toBe(reason);
    await expect(mutex.lockAsync({ signal: controller.signal })).rejects.toBe(reason);
    await new Promise(setImmediate);
    expect(mutex.isHeld).toBe(false);
  });

  test('disposal rejects pending waits, and lets a running section unlock', async () => {
    const mutex = GMutex.named('disposed');
    const running = mutex.withLockAsync(() => new Promise(setImmediate));
    const waiting = rejection(mutex.lockAsync());
    mutex[Symbol.dispose]();
    mutex[Symbol.dispose]();
    expect(await waiting).toEqual(refusal(/disposed/));
    await running;
    expect(thrown(() => mutex.lock())).toEqual(refusal(/GMutex 'disposed' has been disposed/));
    expect(GMutex.named('disposed').isHeld).toBe(false);
  });

  test.each([
    [() => GMutex.named(1), /a string/],
    [() => GRWLock.named('a\0b'), /NUL/],
    [() => new GMutex('name'), /GMutex\.named/],
    [() => new GMutex().lock({ timeout: -1 }), /timeout/],
    [() => new GMutex().lock({ timeout: NaN }), /timeout/],
    [() => new GMutex().lock({ timout: 1 }), /Did you mean 'timeout'/],
    [() => new GMutex().lockAsync({ signal: {} }), /AbortSignal/],
    [() => new GMutex().withLock('work'), /a function/],
  ])('bad input is refused: %s', async (action, message) => {
    expect(await rejection((async () => action())())).toMatchObject({
      code: 'ERR_INVALID_VALUE',
      message: expect.stringMatching(message),
    });
  });
});

describe('misuse', () => {
  test('throws where GLib would abort or hang', async () => {
    const errors = await inChild(async ({ GMutex, GRecMutex, GRWLock }, _, tools) => {
      const { thrown, inWorker, collect } = tools;
      const [mutex, read, written] = [GMutex.named('m'), new GRWLock(), new GRWLock()];
      await mutex.lockAsync();
      read.readerLock();
      written.writerLock();
      new GMutex().lock();
      await collect();
      const disposed = new GMutex();
      disposed.lock();
      disposed[Symbol.dispose]();
      return [
        thrown(() => new GMutex().unlock()),
        thrown(() => new GRecMutex().unlock()),
        thrown(() => read.writerUnlock()),
        thrown(() => written.readerUnlock()),
        await inWorker((host, _, tools) => tools.thrown(() => host.GMutex.named('m').unlock())),
        thrown(() => mutex.lock()),
        thrown(() => read.writerLock()),
        thrown(() => written.readerLock()),
        thrown(() => written.writerLock()),
      ];
    });
    expect(errors).toEqual([
      ...Array(5).fill(refusal(/this thread does not hold it/)),
      ...Array(4).fill(refusal(/this thread already holds it/)),
    ]);
  });

  test('a task that awaits its own mutex is told so', async () => {
    const errors = await inChild(async ({ GMutex }, _, { rejection }) => {
      const mutex = new GMutex();
      const nest = () => rejection(mutex.withLockAsync(() => mutex.lockAsync()));
      return [await nest(), await nest()];
    });
    expect(errors).toEqual([refusal(/Deadlock/), refusal(/Deadlock/)]);
  });
});

describe('between workers', () => {
  test.each([
    ['GMutex', 'withLock'],
    ['GRecMutex', 'withLock'],
    ['GRWLock', 'withWriterLock'],
  ])('a %s excludes, blocking and by promise', async (kind, method) => {
    const total = await inChild(
      async (host, input, { inWorker }) => {
        const cell = new Int32Array(new SharedArrayBuffer(8));
        const add = async (host, { kind, method, cell }) => {
          Atomics.add(cell, 1, 1);
          while (Atomics.load(cell, 1) < 3) host.GThread.yield();
          for (let round = 0; round < 200; round++) {
            await host[kind].named('sum')[method](() => {
              const before = cell[0];
              // No other worker may get in during this time.
              Atomics.wait(cell, 1, 3, 0.05);
              cell[0] = before + 1;
            });
          }
        };
        const methods = [input.method, input.method, `${input.method}Async`];
        await Promise.all(methods.map((method) => inWorker(add, { ...input, method, cell })));
        return cell[0];
      },
      { kind, method },
    );
    expect(total).toBe(600);
  });

  test('readers share a GRWLock and keep a writer out', async () => {
    const seen = await inChild(async ({ GRWLock }, _, { inWorker }) => {
      const look = () =>
        inWorker(({ GRWLock }, _, { thrown }) => {
          const lock = GRWLock.named('table');
          return {
            writer: thrown(() => lock.writerLock({ timeout: 5 }))?.code,
            canRead: lock.readerTryLock(),
          };
        });
      const lock = GRWLock.named('table');
      return {
        underReader: await lock.withReaderLockAsync(look),
        underWriter: await lock.withWriterLockAsync(look),
      };
    });
    expect(seen).toEqual({
      underReader: { writer: 'ERR_TIMEOUT', canRead: true },
      underWriter: { writer: 'ERR_TIMEOUT', canRead: false },
    });
  });

  test.each(['terminate', 'throw', 'exit', 'return'])(
    'a worker that ends by %s gives up its locks',
    async (ending) => {
      const result = await inChild(async (host, ending, { startWorker }) => {
        const worker = startWorker(({ GMutex, GRecMutex, GRWLock, GAsyncQueue }, ending) => {
          GMutex.named('a').lock();
          GRecMutex.named('a').lock();
          GRecMutex.named('a').lock();
          GRWLock.named('a').readerLock();
          GRWLock.named('a').readerLock();
          GRWLock.named('b').writerLock();
          GAsyncQueue.named('locked').push(true);
          GAsyncQueue.named('go').pop();
          if (ending === 'throw') throw new Error('dying');
          if (ending === 'exit') process.exit(1);
        }, ending).on('error', () => {});
        await host.GAsyncQueue.named('locked').popAsync();
        const wasFree = host.GMutex.named('a').tryLock();
        const waits = Promise.all([
          host.GRecMutex.named('a').lockAsync(),
          host.GRWLock.named('a').writerLockAsync(),
          host.GRWLock.named('b').readerLockAsync(),
        ]);
        if (ending === 'terminate') worker.terminate();
        else host.GAsyncQueue.named('go').push(true);
        host.GMutex.named('a').lock();
        await waits;
        return { wasFree, depth: host.GRecMutex.named('a').depth };
      }, ending);
      expect(result).toEqual({ wasFree: false, depth: 1 });
    },
  );

  test.each(['terminate', 'exit'])('no blocking wait holds up %s', async (ending) => {
    const { code, signal, stderr } = await runScript(async (host, ending, tools) => {
      host.GMutex.named('m').lock();
      host.GOnce.named('o').runAsync(() => new Promise(() => {}));
      const block = ({ GMutex, GCond, GOnce, GAsyncQueue }, which) => {
        GAsyncQueue.named('ready').push(which);
        if (which === 0) GMutex.named('m').lock();
        if (which === 1) GOnce.named('o').run(() => 1);
        if (which === 2) GAsyncQueue.named('empty').pop();
        GMutex.named('c').withLock(() => GCond.named('c').wait(GMutex.named('c')));
      };
      const workers = [0, 1, 2, 3].map((which) => tools.startWorker(block, which));
      await Promise.all(workers.map(() => host.GAsyncQueue.named('ready').popAsync()));
      // No worker may get past its wait during this time.
      await tools.sleep(50);
      if (ending === 'terminate') await Promise.all(workers.map((worker) => worker.terminate()));
      process.exit(7);
    }, ending);
    expect({ code, signal, stderr }).toEqual({ code: 7, signal: null, stderr: '' });
  });
});
