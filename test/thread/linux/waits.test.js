const { inChild } = require('../../support/child');

test('thousands of pending waits take no thread, and never wake the event loop', async () => {
  const result = await inChild(async ({ GAsyncQueue, GMutex }, _, { sleep }) => {
    const fs = require('node:fs');
    const threads = () => fs.readdirSync('/proc/self/task').length;
    const { signal } = new AbortController();
    const before = threads();
    const queues = Array.from({ length: 3000 }, () => new GAsyncQueue());
    const mutex = new GMutex();
    mutex.lock();
    const waits = queues.flatMap((queue) => [
      queue.popAsync({ signal }),
      mutex.withLockAsync(() => 1),
    ]);
    let callbacks = 0;
    const hook = require('node:async_hooks').createHook({ before: () => callbacks++ });
    hook.enable();
    // Nothing may wake the event loop during this time.
    await sleep(300);
    hook.disable();
    const newThreads = threads() - before;
    mutex.unlock();
    queues.forEach((queue) => queue.push(1));
    return { newThreads, callbacks, sum: (await Promise.all(waits)).reduce((a, b) => a + b) };
  });
  expect(result.sum).toBe(6000);
  expect(result.newThreads).toBeLessThan(3); // the main loop starts one of its own
  expect(result.callbacks).toBeLessThan(10);
});
