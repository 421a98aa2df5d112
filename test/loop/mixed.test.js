// Nested iteration, loops on other threads, workers that come and go, and sources, all at once.
// SEED=N repeats one run, and ROUNDS=N (up to 500) makes it longer.
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');

const file = fixture('loop/mixed');
const seeds = process.env.SEED ? [Number(process.env.SEED)] : [1, 2];
const rounds = Number(process.env.ROUNDS ?? 40);

async function mix({ GModule, mainLoop }, { file, seed, rounds }, { startWorker, inWorker }) {
  const pick = (list) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return list[Math.floor((seed / 2 ** 32) * list.length)];
  };
  const module = GModule.open(file);
  const callHere = ({ GModule }, { file, step, args }) =>
    GModule.open(file).func(step, { params: ['gint', 'guint'] })(...args);
  const onThread = module.func('mixed_on_thread', { params: ['gpointer', 'gint', 'guint'] });
  const here = (order) => callHere({ GModule }, order);
  const onPool = ({ step, args }) =>
    module.func(step, { params: ['gint', 'guint'] }).async(...args);
  const inC = ({ step, args }) => onThread(module.symbol(step), ...args);
  const inNewWorker = (order) => inWorker(callHere, order);
  const places = [...Array(8).fill([here, onPool, inC]).flat(), inNewWorker];
  const steps = ['add', 'flush_and_add', 'iterate', 'run_loop', 'nest'];
  const expect = module.func('mixed_expect', {
    params: ['gint', { callback: {}, scope: 'async' }],
  });

  const hold = mainLoop.hold();
  let bystander;
  let sources = 0;
  for (let round = 0; round < rounds; round++) {
    const size = pick([1, 2, 4, 8]);
    const work = [new Promise((resolve) => expect(size, resolve))];
    if (round % 8 === 0) {
      work.push(bystander?.terminate());
      bystander = startWorker(({ mainLoop }) => void mainLoop.hold());
    }
    for (let index = 0; index < size; index++) {
      const args = [sources++, pick([0, 0, 1, 5])];
      work.push(pick(places)({ file, step: `mixed_${pick(steps)}`, args }));
    }
    // No native call is made while we wait, since one would wake a driver that has overslept.
    await Promise.all(work);
  }
  await bystander.terminate();
  hold.release();
  const runs = module.func('mixed_runs', { params: ['gint'], returns: 'gint' });
  return Array.from({ length: sources }, (_, id) => runs(id));
}

/** The main thread never loads the package, and the first driver ends in the middle. */
const inWorkersOnly = `async (_, input, { startWorker, inWorker }) => {
  const { once } = require('node:events');
  const first = startWorker(({ mainLoop }) => void mainLoop.hold());
  await once(first, 'message');
  const mixed = inWorker(${mix}, input);
  await inWorker(() => {});
  await first.terminate();
  return mixed;
}`;

describe.each(seeds)('with seed %d', (seed) => {
  test.each([
    ['the main thread', mix],
    ['workers alone', inWorkersOnly],
  ])('every source fires once, driven by %s', async (_, script) => {
    const runs = await inChild(script, { file, seed, rounds });
    expect(runs.length).toBeGreaterThanOrEqual(rounds);
    expect(runs).toEqual(runs.map(() => 1));
  });
});
