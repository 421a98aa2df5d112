// Usage: scenarios.js NAME [ARG]. Each needs a process of its own, and prints its result as JSON.
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { loadPlugin, mainLoop, scanPlugins, type GObject } from 'gobject-host';
import { bestOf, collect, median } from '../timing';
import { gobjectHost } from './in-node';

const plugin = loadPlugin('./libcounter.so');
const Counter = plugin.type('DemoCounter');
const mebibytes = (): number => process.memoryUsage.rss() / 2 ** 20;

async function threadSignals(): Promise<object> {
  using _hold = mainLoop.hold();
  const bumpInThread = plugin.module.func('demo_counter_bump_in_thread', {
    params: ['DemoCounter', 'gint'],
  });
  /** Milliseconds from starting a thread until its last signal has arrived. */
  const burst = (count: number): Promise<number> =>
    new Promise((resolve) => {
      const counter = Counter.create();
      const start = performance.now();
      counter.on('changed', (value) => value === count && resolve(performance.now() - start));
      bumpInThread(counter, count);
    });
  const perSecond = 1e9 / Math.min(await burst(1e6), await burst(1e6), await burst(1e6));
  const peakMebibytes = process.resourceUsage().maxRSS / 1024;
  const singles: number[] = [];
  while (singles.length < 1000) singles.push(await burst(1));
  return { perSecond, peakMebibytes, latencyMicroseconds: median(singles) * 1000 };
}

async function idle(): Promise<object> {
  using _hold = mainLoop.hold();
  const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
  await sleep(500);
  const before = process.cpuUsage();
  await sleep(5000);
  const { user, system } = process.cpuUsage(before);
  return { cpuPercent: (user + system) / 5e4 };
}

const WORKER_OPERATIONS = 2_000_000;

async function workerThroughput(count: number, row: string): Promise<number> {
  const workers = Array.from({ length: count }, () => new Worker(__filename));
  let best = Infinity;
  for (let round = 0; round < 8; round++) {
    const start = performance.now();
    await Promise.all(workers.map((worker) => (worker.postMessage(row), once(worker, 'message'))));
    best = Math.min(best, performance.now() - start);
  }
  await Promise.all(workers.map((worker) => worker.terminate()));
  return count / best;
}

async function workers(row: string): Promise<object> {
  return { gain: (await workerThroughput(2, row)) / (await workerThroughput(1, row)) };
}

async function costs(): Promise<Record<string, number>> {
  const rows = gobjectHost();
  const cost = (row: string): Promise<number> => bestOf(rows[row]!, 50_000, 10);
  return {
    get: await cost('get'),
    call: await cost('call'),
    signal: await cost('signal'),
    release: await cost('release'),
  };
}

async function liveObjects(argument: string): Promise<object> {
  const count = Number(argument);
  await collect();
  const before = mebibytes();
  const objects: GObject[] = Array.from({ length: count }, () => Counter.create());
  await collect();
  const bytesEach = ((mebibytes() - before) * 2 ** 20) / count;
  return { ...(await costs()), bytesEach, count: objects.length };
}

async function loadedPlugins(argument: string): Promise<object> {
  const [count, folder] = [Number(argument), `copies/${argument}`];
  mkdirSync(folder, { recursive: true });
  for (let index = 0; index < count; index++) {
    copyFileSync('libempty.so', `${folder}/libempty${index}.so`);
  }
  const start = performance.now();
  const { plugins } = scanPlugins(folder);
  const scanMicroseconds = ((performance.now() - start) * 1000) / plugins.length;
  return { ...(await costs()), scanMicroseconds, count: plugins.length };
}

/** The highest resident size in each tenth of ten million cycles. */
async function churn(): Promise<object> {
  const peaks: number[] = [];
  for (let tenth = 0; tenth < 10; tenth++) {
    let peak = 0;
    for (let batch = 0; batch < 100; batch++) {
      for (let i = 0; i < 10_000; i++) Counter.create({ step: 2 });
      await setImmediate();
      peak = Math.max(peak, mebibytes());
    }
    peaks.push(peak);
  }
  return { peaks };
}

/** What each reload costs for good, once an object of that version exists. */
async function reloads(): Promise<object> {
  const builds = ['librough.so', 'librough-v2.so'];
  copyFileSync(builds[0]!, 'liblive.so');
  let live = loadPlugin('./liblive.so');
  const objects: GObject[] = [];
  async function after(count: number): Promise<{ kibibytes: number; mappings: number }> {
    for (let round = 0; round < count; round++) {
      copyFileSync(builds[(objects.length + 1) % 2]!, 'liblive.so');
      live = live.reload();
      objects.push(live.type('RoughThing').create());
    }
    await collect();
    const mappings = readFileSync('/proc/self/maps', 'utf8').split('\n').length;
    return { kibibytes: mebibytes() * 1024, mappings };
  }
  const [warm, end] = [await after(20), await after(200)];
  return {
    kibibytes: (end.kibibytes - warm.kibibytes) / 200,
    mappings: (end.mappings - warm.mappings) / 200,
    fileKibibytes: statSync('liblive.so').size / 1024,
  };
}

if (isMainThread) {
  const scenarios = { threadSignals, idle, workers, liveObjects, loadedPlugins, churn, reloads };
  const [name, argument = ''] = process.argv.slice(2);
  void scenarios[name as keyof typeof scenarios](argument).then((result) => {
    console.log(JSON.stringify(result));
    process.exit();
  });
} else {
  const rows = gobjectHost();
  parentPort!.on('message', (row: string) => {
    const operation = rows[row]!;
    for (let i = 0; i < WORKER_OPERATIONS; i++) operation(i);
    parentPort!.postMessage(0);
  });
}
