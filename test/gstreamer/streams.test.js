const { createHash } = require('node:crypto');
const { withGst, launch } = require('./support');

const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

async function digestAll({ parseLaunch }, descriptions) {
  const pipelines = descriptions.map((it) => parseLaunch(`${it} ! appsink name=out sync=false`));
  const streams = pipelines.map((pipeline) => pipeline.readable('out'));
  // Nothing is read until all of them play.
  await Promise.all(pipelines.map((pipeline) => pipeline.play()));
  return Promise.all(
    pipelines.map(async (pipeline, index) => {
      const hash = require('node:crypto').createHash('sha256');
      for await (const chunk of streams[index]) hash.update(chunk);
      await pipeline.finished();
      await pipeline.stop();
      return hash.digest('hex');
    }),
  );
}

test('the bytes from an appsink are those that gst-launch-1.0 writes', async () => {
  const descriptions = [
    'videotestsrc num-buffers=5 pattern=ball ! video/x-raw,width=1920,height=1080,format=I420',
    'videotestsrc num-buffers=5 ! video/x-raw,width=36,height=17,format=RGB',
    'audiotestsrc num-buffers=500 samplesperbuffer=7 ! mulawenc',
    'fakesrc num-buffers=0',
  ];
  expect(await withGst(digestAll, descriptions)).toEqual(descriptions.map(launch).map(digest));
});

test('twenty pipelines run at once', async () => {
  const descriptions = Array.from(
    { length: 20 },
    (_, index) => `audiotestsrc num-buffers=50 freq=${100 + index} ! audio/x-raw,format=S16LE`,
  );
  const digests = await withGst(digestAll, descriptions);
  expect(digests).toEqual(descriptions.map(launch).map(digest));
  expect(new Set(digests).size).toBe(20);
});

test('a slow reader holds the pipeline back, and memory stays flat', async () => {
  const { lead, growth, sizes, format } = await withGst(async ({ parseLaunch }, _, { sleep }) => {
    const pipeline = parseLaunch(
      'videotestsrc pattern=black ! video/x-raw,width=1920,height=1080,format=I420 ! ' +
        'identity name=meter ! appsink name=out sync=false',
    );
    const meter = pipeline.element('meter');
    const result = { lead: 0, sizes: new Set() };
    const frames = pipeline.readable('out');
    frames.on('caps', (caps) => (result.format = caps.structures[0].fields.format));
    await pipeline.play();
    let read = 0;
    let before;
    for await (const frame of frames) {
      // A slow reader: the pipeline must not run ahead during this time.
      await sleep(10);
      result.sizes.add(frame.length);
      result.lead = Math.max(result.lead, Number(meter.stats.fields['num-buffers']) - ++read);
      if (read % 5 === 0) globalThis.gc();
      if (read === 20) before = process.memoryUsage.rss();
      if (read === 100) break;
    }
    result.growth = (process.memoryUsage.rss() - before) / (1920 * 1080 * 1.5);
    await pipeline.stop();
    return { ...result, sizes: [...result.sizes] };
  });
  expect({ sizes, format }).toEqual({ sizes: [1920 * 1080 * 1.5], format: 'I420' });
  expect(lead).toBeGreaterThan(0);
  expect(lead).toBeLessThanOrEqual(8);
  expect(growth).toBeLessThan(20);
});

test('a reader that leaves lets the pipeline finish, and the next run loses nothing', async () => {
  const count = await withGst(async ({ parseLaunch }) => {
    const pipeline = parseLaunch('fakesrc num-buffers=200 sizetype=fixed ! appsink name=out');
    const first = pipeline.readable('out');
    await pipeline.play();
    await first.take(1).toArray();
    first.destroy();
    await pipeline.finished();
    await pipeline.stop();
    const second = pipeline.readable('out');
    await pipeline.play();
    return (await second.toArray()).length;
  });
  expect(count).toBe(200);
});

test('an appsrc holds a fast writer back, and passes every byte on', async () => {
  const { lead, isEqual } = await withGst(async ({ parseLaunch }, _, { sleep }) => {
    const { pipeline: pipe } = require('node:stream/promises');
    const data = require('node:crypto').randomBytes(100 * 100_000);
    const pipeline = parseLaunch('appsrc name=in ! appsink name=out');
    const output = pipeline.readable('out');
    await pipeline.play();
    let written = 0;
    function* chunks() {
      while (written < 100) yield data.subarray(written * 100_000, ++written * 100_000);
    }
    const writing = pipe(chunks, pipeline.writable('in'));
    const received = [];
    let lead = 0;
    for await (const chunk of output) {
      // A slow reader: the writer must not run ahead during this time.
      await sleep(2);
      lead = Math.max(lead, written - received.push(chunk));
    }
    await Promise.all([writing, pipeline.finished()]);
    return { lead, isEqual: Buffer.concat(received).equals(data) };
  });
  expect(isEqual).toBe(true);
  expect(lead).toBeLessThanOrEqual(15);
});

test("a writer and its pipeline learn of each other's failures", async () => {
  const errors = await withGst(async ({ parseLaunch }, _, { rejection }) => {
    const { pipeline: pipe } = require('node:stream/promises');
    async function feed(middle, chunks, then = () => {}) {
      const pipeline = parseLaunch(`appsrc name=in ! ${middle} ! fakesink`);
      const waits = [pipe(chunks, pipeline.writable('in')), pipeline.finished()].map(rejection);
      await pipeline.play();
      await then(pipeline);
      const [writer, finished] = await Promise.all(waits);
      await pipeline.stop();
      return { writer: writer?.message ?? null, pipeline: finished?.message ?? null };
    }
    function* endless() {
      for (;;) yield Buffer.alloc(50_000);
    }
    function* broken() {
      yield 'text';
      throw new Error('No more.');
    }
    return {
      elementFails: await feed('identity error-after=3', endless),
      endsEarly: await feed('identity eos-after=3', endless),
      stopped: await feed('identity', endless, (pipeline) => pipeline.stop()),
      writerFails: await feed('identity', broken).catch(({ message }) => ({
        writer: message,
        pipeline: message,
      })),
    };
  });
  expect(errors).toEqual({
    elementFails: {
      writer: expect.stringMatching(/Failed after iterations/),
      pipeline: expect.stringMatching(/Failed after iterations/),
    },
    endsEarly: {
      writer: expect.stringMatching(/'in' did not get all of its data/),
      pipeline: null,
    },
    stopped: { writer: expect.stringMatching(/the pipeline was stopped/), pipeline: null },
    writerFails: { writer: 'No more.', pipeline: 'No more.' },
  });
});

test('stop() ends the streams of a live pipeline, with no error left unhandled', async () => {
  const result = await withGst(async ({ parseLaunch }) => {
    const pipeline = parseLaunch(
      'audiotestsrc is-live=true ! appsink name=out appsrc name=in is-live=true ! fakesink async=false',
    );
    const [input, output] = [pipeline.writable('in'), pipeline.readable('out')];
    input.write('never ended');
    await pipeline.pause();
    await pipeline.play();
    let count = 0;
    for await (const chunk of output) if (chunk.length > 0 && ++count === 2) await pipeline.stop();
    return { isInputDestroyed: input.destroyed, hasOutputEnded: output.readableEnded };
  });
  expect(result).toEqual({ isInputDestroyed: true, hasOutputEnded: true });
});

test('chunks are ordinary memory, as Electron demands', async () => {
  const lengths = await withGst(async ({ parseLaunch }) => {
    const pipeline = parseLaunch('fakesrc num-buffers=1 sizetype=fixed ! appsink name=out');
    await pipeline.play();
    const [chunk] = await pipeline.readable('out').toArray();
    // Node does not hand an external buffer over.
    const moved = structuredClone(chunk.buffer, { transfer: [chunk.buffer] });
    return { left: chunk.length, moved: moved.byteLength };
  });
  expect(lengths).toEqual({ left: 0, moved: 4096 });
});
