// One short use of each part of the package, for runtimes that cannot run Jest. See tour.mjs.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import * as host from 'gobject-host';
import mainJob from './application/main-job.cjs';

const loadCounter = () => host.loadPlugin('./libcounter.so');

async function bumped(name, type, argument, until) {
  const plugin = loadCounter();
  const counter = plugin.type('DemoCounter').create();
  const hold = host.mainLoop.hold();
  await new Promise((resolve) => {
    counter.on('changed', (value) => value === until && resolve());
    plugin.module.func(name, { params: ['DemoCounter', type] })(counter, argument);
  });
  hold.release();
}

export const features = {
  'plugins, objects and calls': () => mainJob(host),
  'main loop': () => bumped('demo_counter_bump_later', 'guint', 5, 1),
  'signals from other threads': () => bumped('demo_counter_bump_in_thread', 'gint', 1000, 1000),

  'type conflicts'() {
    host.loadPlugin('./libtwin-a.so');
    assert.throws(() => host.loadPlugin('./libtwin-b.so'), { code: 'ERR_TYPE_CONFLICT' });
  },

  'types defined in JavaScript'() {
    const handler = (name) => `hi, ${name}`;
    const signals = { greet: { params: ['gchararray'], returns: 'gchararray', handler } };
    const greeter = host.GType.registerStatic({ name: 'Greeter', signals }).create();
    assert.equal(greeter.emit('greet', 'you'), 'hi, you');
  },

  async workers() {
    const worker = new Worker(new URL('./features-worker.mjs', import.meta.url));
    const exit = once(worker, 'exit');
    assert.equal(await host.GAsyncQueue.named('results').popAsync({ timeout: 20_000 }), 7);
    assert.deepEqual(await exit, [0]);
    assert.equal(loadCounter().type('DemoCounter').create().step, 1);
  },

  async spawnPlugin() {
    const remote = await host.spawnPlugin('./librough.so', { timeout: 20_000 });
    assert.equal(await remote.func('rough_inits', { returns: 'gint' })(), 1);
    await assert.rejects(remote.func('rough_abort')(), { code: 'ERR_PLUGIN_CRASHED' });
    await remote.close();
  },

  async GStreamer() {
    const { parseLaunch } = await import('gobject-host/gstreamer');
    const pipeline = parseLaunch('videotestsrc num-buffers=3 ! appsink name=out');
    const frames = pipeline.readable('out');
    await pipeline.play();
    assert.equal((await frames.toArray()).length, 3);
    await pipeline.stop();
  },
};
