// Helpers for the scripts that tests run in child processes and workers.
const { once } = require('node:events');
const { setImmediate, setTimeout } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');

const summary = (error) => ({ name: error.name, code: error.code, message: error.message });

/** `{ name, code, message }` of what `action` throws, or null. */
function thrown(action) {
  try {
    action();
    return null;
  } catch (error) {
    return summary(error);
  }
}

/** `{ name, code, message }` of what `promise` rejects with, or null. */
const rejection = (promise) => promise.then(() => null, summary);

/**
 * Waits until `condition()` is true, or resolves to true. Use it in place of `sleep`, which is for
 * showing that nothing happens for a time. A child process has its own time limit, so it needs no
 * `timeout`.
 */
async function until(condition, { timeout = Infinity } = {}) {
  const end = performance.now() + timeout;
  while (!(await condition())) {
    if (performance.now() > end) throw new Error(`Still false after ${timeout} ms: ${condition}`);
    await setTimeout(2);
  }
}

/** Collects garbage and lets the finalizers run. */
async function collect() {
  for (let round = 0; round < 3; round++) {
    await setImmediate();
    globalThis.gc();
    await setImmediate();
  }
}

/** Starts a worker on `script(host, input, tools)`, which is sent as text and posts its result. */
function startWorker(script, input) {
  const main = `
    const { parentPort, workerData } = require('node:worker_threads');
    Promise.resolve((${script})(require('gobject-host'), workerData, require(${JSON.stringify(__filename)})))
      .then((result) => parentPort.postMessage(result));`;
  return new Worker(main, { eval: true, workerData: input });
}

/** The result of a worker's script, once the worker has ended. */
async function inWorker(script, input) {
  const worker = startWorker(script, input);
  const [[result]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  return result;
}

module.exports = { thrown, rejection, collect, until, sleep: setTimeout, startWorker, inWorker };
