const fs = require('node:fs');
const { runScript } = require('../support/child');
const { scratchFolder } = require('../support/fixtures');
const { withGst, invertPlugin, launch, withSlashes } = require('./support');

let folder;
beforeAll(() => (folder = withSlashes(scratchFolder())));
afterAll(() => fs.rmSync(folder, { recursive: true }));

test('a pipeline pauses, plays, finishes, stops and plays again, and its bus tells of it', async () => {
  const runs = await withGst(async ({ parseLaunch }) => {
    const pipeline = parseLaunch('audiotestsrc num-buffers=20 ! level name=meter ! fakesink');
    const runs = [];
    for (let round = 0; round < 2; round++) {
      await pipeline.pause();
      await pipeline.play();
      await pipeline.finished();
      const messages = [];
      for await (const message of pipeline.messages()) messages.push(message);
      await pipeline.stop();
      const level = messages.find(({ type }) => type === 'element');
      runs.push({
        states: messages
          .filter(({ type, source }) => type === 'state-changed' && source === pipeline.object)
          .map(({ structure }) => structure.fields['new-state']),
        level: {
          source: level.source.name,
          name: level.structure.name,
          peak: level.structure.fields.peak,
        },
        last: messages.at(-1).type,
      });
    }
    await pipeline[Symbol.asyncDispose]();
    await pipeline[Symbol.asyncDispose]();
    return runs;
  });
  const run = {
    states: ['ready', 'paused', 'playing'],
    level: { source: 'meter', name: 'level', peak: [expect.closeTo(20 * Math.log10(0.8), 1)] },
    last: 'eos',
  };
  expect(runs).toEqual([run, run]);
});

test('state changes never block the event loop', async () => {
  const order = await withGst(async ({ parseLaunch }, file, { sleep }, { loadPlugin }) => {
    loadPlugin(file);
    const pipeline = parseLaunch('fakesrc ! testinvert name=slow ! fakesink');
    const slow = pipeline.element('slow');
    const order = [];
    for (const change of ['play', 'stop']) {
      // Only this thread can end the element's wait.
      slow.delay = 2 ** 30;
      const done = pipeline[change]().then(() => order.push(change));
      // The change must stay unfinished during this time.
      await sleep(50);
      order.push('timer');
      slow.delay = 0;
      await done;
    }
    return order;
  }, invertPlugin());
  expect(order).toEqual(['timer', 'play', 'timer', 'stop']);
});

test('changes that are not awaited happen in order, and stop() ends every wait', async () => {
  const result = await withGst(async ({ parseLaunch }) => {
    // With nothing linked to it, the sink never gets a first buffer.
    const stuck = parseLaunch('fakesink');
    const waits = [stuck.play(), stuck.finished()];
    for await (const { structure } of stuck.messages()) {
      if (structure?.fields['new-state'] === 'ready') void stuck.stop();
    }
    await Promise.all(waits);

    const pipeline = parseLaunch('fakesrc num-buffers=3 sizetype=fixed ! appsink name=out');
    const changes = [pipeline.play(), pipeline.stop(), pipeline.pause(), pipeline.play()];
    const chunks = await pipeline.readable('out').toArray();
    await Promise.all([...changes, pipeline.stop()]);
    return chunks.length;
  });
  expect(result).toBe(3);
});

test('errors are GErrors: of the parser, of a state change and of the stream', async () => {
  const errors = await withGst(async ({ parseLaunch }, folder, _, { GError }) => {
    const errors = [];
    const note = (error) =>
      errors.push({ isGError: error instanceof GError, domain: error.domain, code: error.code });
    for (const text of ['fakesrc ! nosuchelement', 'fakesrc nosuchproperty=1', '']) {
      await (async () => parseLaunch(text))().catch(note);
    }
    const missing = parseLaunch(`filesrc location=${folder}/missing ! fakesink`);
    await missing.play().catch(note);
    await missing.finished().catch(note);

    const failing = parseLaunch('fakesrc ! identity error-after=50 ! appsink name=out');
    const finished = failing.finished().catch(note);
    const read = failing.readable('out').toArray().catch(note);
    await failing.play();
    await Promise.all([finished, read]);
    for await (const { type, error } of failing.messages()) if (type === 'error') note(error);
    await failing.stop();
    return errors;
  }, folder);
  expect(errors).toEqual([
    ...[1, 2, 6].map((code) => ({ isGError: true, domain: 'gst_parse_error', code })),
    ...Array(2).fill({ isGError: true, domain: 'gst-resource-error-quark', code: 3 }),
    ...Array(3).fill({ isGError: true, domain: 'gst-core-error-quark', code: 1 }),
  ]);
});

test('pad-added comes from a streaming thread, which waits while the handler links', async () => {
  const source = 'audiotestsrc num-buffers=10 ! audio/x-raw,format=S16LE,rate=8000';
  const file = `${folder}/tone.wav`;
  launch(`${source} ! wavenc ! filesink location=${file} fakesrc num-buffers=0`);
  const { pads, bytes } = await withGst(async ({ parseLaunch, link }, file) => {
    const pipeline = parseLaunch(
      `filesrc location=${file} ! decodebin name=decoder appsink name=out sync=false`,
    );
    const pads = [];
    pipeline.element('decoder').on('pad-added', (pad) => {
      // The streaming thread must not go on during this time.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
      pads.push({ direction: pad.direction, rate: pad.caps.structures[0].fields.rate });
      link(pad, pipeline.element('out'));
    });
    const chunks = pipeline.readable('out').toArray();
    await pipeline.play();
    await pipeline.finished();
    await pipeline.stop();
    return { pads, bytes: Buffer.concat(await chunks).toString('hex') };
  }, file);
  expect(pads).toEqual([{ direction: 'src', rate: 8000 }]);
  expect(bytes).toBe(launch(source).toString('hex'));
});

test('elements can be made, added and linked', async () => {
  const chunks = await withGst(async ({ parseLaunch, makeElement, link }) => {
    const pipeline = parseLaunch('appsink name=out');
    const source = makeElement('fakesrc', {
      numBuffers: 2,
      sizetype: 'fixed',
      sizemax: 3,
      filltype: 'pattern',
    });
    pipeline.add(source);
    link(source, pipeline.element('out'));
    await pipeline.play();
    return (await pipeline.readable('out').toArray()).map((chunk) => [...chunk]);
  });
  expect(chunks).toEqual(Array(2).fill([0, 1, 2]));
});

test('a reader that falls behind is told how many messages it missed', async () => {
  const { read, missed } = await withGst(async ({ parseLaunch }) => {
    const pipeline = parseLaunch(
      'audiotestsrc num-buffers=1500 samplesperbuffer=441 ! level interval=10000000 ! fakesink',
    );
    await pipeline.play();
    await pipeline.finished();
    const all = [];
    for await (const message of pipeline.messages()) all.push(message.missed ?? 0);
    return { read: all.length, missed: all[0] };
  });
  expect(read).toBe(1000);
  expect(missed).toBeGreaterThan(500);
});

test('wrong use gets an error that says what to do', async () => {
  const errors = await withGst(async (gst, _, { thrown, rejection }) => {
    const pipeline = gst.parseLaunch('audiotestsrc name=tone ! fakesink name=out');
    const errors = [
      () => gst.parseLaunch(7),
      () => pipeline.element('ton'),
      () => pipeline.readable('out'),
      () => pipeline.writable('tone'),
      () => pipeline.add(pipeline.element('out')),
      () => pipeline.add(gst.makeElement('queue', { name: 'out' })),
      () => gst.makeElement('nosuchelement'),
      () => gst.makeElement('volume', { volume: 1000 }),
      () => gst.link(gst.makeElement('queue'), pipeline.element('out')),
      () => gst.link(pipeline.element('tone'), pipeline.element('out')),
      () => gst.link('tone', 'out'),
    ].map(thrown);
    await pipeline.play();
    errors.push(thrown(() => pipeline.add(gst.makeElement('queue'))));
    await pipeline[Symbol.asyncDispose]();
    errors.push(await rejection(pipeline.play()));
    return errors.map(({ code, message }) => `${code} ${message}`);
  });
  expect(errors).toEqual(
    [
      /^ERR_INVALID_VALUE parseLaunch: expected a string/,
      /^ERR_NO_SUCH_MEMBER .*'ton'. It has: out, tone/,
      /^ERR_INVALID_VALUE .*expected a GstAppSink, got GstFakeSink/,
      /^ERR_INVALID_VALUE .*expected a GstAppSrc/,
      /^ERR_INVALID_STATE .*in a pipeline already/,
      /^ERR_INVALID_STATE .*has an element 'out' already/,
      /^ERR_TYPE_NOT_FOUND .*'nosuchelement'/,
      /^ERR_INVALID_VALUE GstVolume.volume: expected a number from 0 to 10/,
      /^ERR_INVALID_STATE .*not in the same pipeline/,
      /^ERR_INVALID_STATE .*no free pads/,
      /^ERR_INVALID_VALUE link, source/,
      /^ERR_INVALID_STATE .*running pipeline/,
      /^ERR_INVALID_STATE .*disposed of/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('a playing pipeline outlives the collector and its worker, and lets the process end', async () => {
  const run = await runScript(async (_, __, { collect, startWorker }) => {
    const play = async () => {
      const { parseLaunch } = require('gobject-host/gstreamer');
      const pipeline = parseLaunch('videotestsrc ! appsink name=out');
      await pipeline.play();
      await require('node:events').once(pipeline.readable('out'), 'readable');
    };
    await play();
    await collect();
    const worker = startWorker(play);
    await require('node:events').once(worker, 'message');
    await worker.terminate();
    await collect();
  });
  expect(run).toMatchObject({ code: 0, stderr: '', finished: true });
});

test('a pipeline that is disposed of is freed, even if a handler holds it', async () => {
  const freed = await withGst(async ({ parseLaunch }, _, { collect }, { GModule }) => {
    const onFree = GModule.self().func('g_object_weak_ref', {
      params: ['GObject', { callback: {}, scope: 'async' }, { type: 'gpointer', nullable: true }],
    });
    const freed = [];
    const note = (name) => () => freed.push(name);
    await (async () => {
      const pipeline = parseLaunch('fakesrc num-buffers=2 ! appsink name=out');
      onFree(pipeline.object, note('pipeline'), null);
      onFree(pipeline.element('out'), note('sink'), null);
      pipeline.element('out').on('eos', () => pipeline);
      await pipeline.play();
      await pipeline.readable('out').toArray();
      await pipeline[Symbol.asyncDispose]();
    })();
    for (let round = 0; round < 20 && freed.length < 2; round++) await collect();
    return freed;
  });
  expect(freed).toEqual(['pipeline', 'sink']);
});
