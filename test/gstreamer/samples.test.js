// samples(), push() and defineTransform: frames that are lent, and memory that stays flat.
const { sanitizer } = require('../support/child');
const { fixture } = require('../support/fixtures');
const system = require('../support/system');
const { FLAT_GROWTH, growthOfMemory, withGst, launch } = require('./support');

const SOURCE =
  'videotestsrc num-buffers=3 pattern=ball ! video/x-raw,format=GRAY8,width=16,height=8,framerate=10/1';

test.each([
  ['lent', false],
  ['copied, where the runtime forbids external buffers', true],
])('frames are %s', async (_, forbids) => {
  const result = await withGst(
    async (
      { parseLaunch, defineTransform, addProbe, getPad },
      { source, shim, forbids },
      _,
      { GModule },
    ) => {
      const library = GModule.open(shim);
      if (forbids) library.func('forbid_external_buffers', {})();
      const kept = [];
      defineTransform({
        name: 'shift',
        caps: 'video/x-raw, format=GRAY8',
        properties: { by: { type: 'gint', default: 1 } },
        transform({ data }) {
          kept.push(data);
          data.forEach((value, index) => (data[index] = value + this.by));
        },
      });
      const pipeline = parseLaunch(`${source} ! shift by=3 ! appsink name=out sync=false`);
      const addressOf = GModule.open(require('./test/support/system').cLibrary).func('memset', {
        params: ['buffer', 'gint', 'gsize'],
        returns: 'guintptr',
      });
      // A change that shows in another view of the frame proves that both are the frame itself.
      const probed = [];
      addProbe(getPad(pipeline.element('out'), 'sink'), {
        buffer: ({ data }) =>
          void (
            kept.push(data),
            probed.push({ address: addressOf(data, 0, 0), copy: data.buffer })
          ),
      });
      await pipeline.play();
      const frames = [];
      for await (const { data, caps, ...times } of pipeline.samples('out')) {
        const earlierBytes = frames.map(({ view }) => view.length);
        const isShared = forbids
          ? undefined
          : addressOf(data, 0, 0) === probed[frames.length].address;
        const view = data.subarray(1);
        frames.push({
          ...times,
          hex: data.toString('hex'),
          width: caps.structures[0].fields.width,
          earlierBytes,
          isShared,
          view,
        });
      }
      await pipeline.stop();
      return {
        bytesLeft: [...kept, ...frames.map(({ view }) => view)].map(({ length }) => length),
        frames: frames.map((frame) => ({ ...frame, view: undefined })),
        refusals: library.func('refused_external_buffers', { returns: 'gint' })(),
      };
    },
    { source: SOURCE, shim: fixture(`${system.name}/no-external-buffers`), forbids },
  );
  const expected = launch(SOURCE).map((value) => value + 3);
  expect(result).toEqual({
    bytesLeft: Array(9).fill(0),
    refusals: forbids ? 9 : 0,
    frames: [0, 1, 2].map((index) => ({
      pts: BigInt(index) * 100_000_000n,
      dts: null,
      duration: 100_000_000n,
      isKeyframe: true,
      width: 16,
      hex: expected.toString('hex', index * 128, (index + 1) * 128),
      earlierBytes: Array(index).fill(0),
      isShared: forbids ? undefined : true,
    })),
  });
});

test('a frame stays valid for as long as JavaScript can reach it', async () => {
  const result = await withGst(async ({ parseLaunch }, _, { collect }) => {
    if (!ArrayBuffer.prototype.transfer) {
      require('node:v8').setFlagsFromString('--harmony-rab-gsab-transfer');
    }
    const transfer = require('node:vm').runInNewContext('ArrayBuffer.prototype.transfer');
    async function firstFrame(keep) {
      const pipeline = parseLaunch(
        'videotestsrc pattern=white ! video/x-raw,format=RGB,width=640,height=480 ! appsink name=out sync=false',
      );
      await pipeline.play();
      const samples = pipeline.samples('out');
      const kept = await keep((await samples.next()).value.data, samples);
      await pipeline[Symbol.asyncDispose]();
      return kept;
    }
    const frames = {
      abandoned: await firstFrame((data) => data),
      returned: await firstFrame((data, samples) => samples.return().then(() => data)),
      moved: await firstFrame(async (data, samples) => {
        let moved;
        try {
          moved = new Uint8Array(transfer.call(data.buffer));
        } catch {
          // This Node does not let the memory move.
          moved = Uint8Array.from(data);
        }
        await samples.return();
        return moved;
      }),
    };
    await collect();
    const whiteBytes = (data) => (data.length === 0 ? 0 : data.filter((it) => it === 255).length);
    return Object.fromEntries(
      Object.entries(frames).map(([name, data]) => [name, whiteBytes(data)]),
    );
  });
  expect(result).toEqual({ abandoned: 640 * 480 * 3, returned: 0, moved: 640 * 480 * 3 });
});

test('push() gives times, flags and formats to the stream, and waits for room', async () => {
  const result = await withGst(async ({ parseLaunch }, _, { rejection }) => {
    const pipeline = parseLaunch('appsrc name=in format=time ! appsink name=out sync=false');
    const data = Buffer.from('one');
    await pipeline.push('in', { data, pts: 5, dts: 4n, duration: 1, caps: 'text/one' });
    data.write('two');
    await pipeline.push(pipeline.element('in'), { data, isKeyframe: false, caps: 'text/two' });
    const samples = pipeline.samples('out');
    await pipeline.play();
    const first = [];
    while (first.length < 2) {
      const { data, caps, ...rest } = (await samples.next()).value;
      first.push({ text: String(data), caps: String(caps), ...rest });
    }

    let pushed = 0;
    const pushing = (async () => {
      for (; pushed < 40; pushed++) await pipeline.push('in', { data: Buffer.alloc(200_000) });
      await pipeline.push('in', null);
      return rejection(pipeline.push('in', { data }));
    })();
    let [read, lead] = [0, 0];
    for await (const sample of samples) {
      await new Promise(setImmediate);
      if (sample.data.length === 200_000) lead = Math.max(lead, pushed - ++read);
    }
    const afterEnd = await pushing;
    await pipeline.stop();
    const afterStop = await rejection(pipeline.push('in', { data }));
    return {
      first,
      read,
      isHeldBack: lead <= 7,
      afterEnd: afterEnd.code,
      afterStop: afterStop.code,
    };
  });
  expect(result).toEqual({
    first: [
      { text: 'one', caps: 'text/one', pts: 5n, dts: 4n, duration: 1n, isKeyframe: true },
      { text: 'two', caps: 'text/two', pts: null, dts: null, duration: null, isKeyframe: false },
    ],
    read: 40,
    isHeldBack: true,
    afterEnd: 'ERR_INVALID_STATE',
    afterStop: 'ERR_INVALID_STATE',
  });
});

test("a transform changes its own branch alone, and its failure is the pipeline's", async () => {
  const result = await withGst(
    async ({ parseLaunch, defineTransform }, source, { inWorker, thrown }) => {
      const define = () =>
        require('gobject-host/gstreamer').defineTransform({
          name: 'blank',
          caps: 'ANY',
          transform: ({ data }) => data.fill(9),
        }).name;
      const names = [define(), await inWorker(define), define()];
      const pipeline = parseLaunch(
        `${source} ! tee name=t ! queue ! blank ! appsink name=changed sync=false t. ! queue ! appsink name=plain sync=false`,
      );
      await pipeline.play();
      const read = async (name) =>
        Buffer.concat(await pipeline.readable(name).toArray()).toString('hex');
      const [changed, plain] = [await read('changed'), await read('plain')];
      await pipeline.stop();

      const cause = new RangeError('Too dark.');
      defineTransform({
        name: 'failing',
        caps: 'ANY',
        transform() {
          throw cause;
        },
      });
      defineTransform({ name: 'late', caps: 'ANY', transform: async () => {} });
      const failureOf = async (name) => {
        const pipeline = parseLaunch(`${source} ! ${name} name=filter ! fakesink`);
        const error = await pipeline.play().catch((it) => it);
        await pipeline.stop();
        return { message: error.message, hasCause: error.cause === cause };
      };
      const conflict = (name) =>
        thrown(() => defineTransform({ name, caps: 'ANY', transform() {} })).code;
      return {
        types: new Set(names).size,
        changed,
        plain,
        failing: await failureOf('failing'),
        late: await failureOf('late'),
        conflicts: ['queue', 'blank'].map(conflict),
      };
    },
    SOURCE,
  );
  expect(result).toEqual({
    types: 1,
    changed: '09'.repeat(3 * 128),
    plain: launch(SOURCE).toString('hex'),
    failing: { message: "Too dark. (element 'filter')", hasCause: true },
    late: { message: expect.stringMatching(/must not be async/), hasCause: false },
    conflicts: ['ERR_TYPE_CONFLICT', 'ERR_TYPE_CONFLICT'],
  });
});

test('memory stays flat when frames pass a handler or a result', async () => {
  const withSignal = 'fakesink signal-handoffs=true';
  const pull = async (sink, playing) => {
    await playing;
    while (sink.emit('pull-sample')) await new Promise(setImmediate);
  };
  const growth = await growthOfMemory({
    counting: [withSignal, (sink) => sink.on('handoff', () => {})],
    handler: [withSignal, (sink) => sink.on('handoff', (buffer) => buffer)],
    result: ['appsink max-buffers=2', pull],
  });
  const limits = { counting: sanitizer ? 80 : 40, handler: FLAT_GROWTH, result: FLAT_GROWTH };
  expect(Object.entries(growth).filter(([name, mebibytes]) => mebibytes > limits[name])).toEqual(
    [],
  );
});

test('bad arguments are refused before anything changes', async () => {
  const errors = await withGst(async (gst, _, { rejection }) => {
    const pipeline = gst.parseLaunch(
      'appsrc name=in ! tee name=split ! appsink name=out enable-last-sample=false',
    );
    const data = Buffer.alloc(1);
    const pad = gst.getPad(pipeline.element('out'), 'sink');
    const calls = {
      negativeTime: () => pipeline.seek(-1),
      seconds: () => pipeline.seek(1.5),
      zeroRate: () => pipeline.seek(0, { rate: 0 }),
      misspeltOption: () => pipeline.seek(0, { acurate: true }),
      notASignal: () => pipeline.play({ signal: true }),
      bareBuffer: () => pipeline.push('in', 'text'),
      noData: () => pipeline.push('in', { pts: 0 }),
      badPts: () => pipeline.push('in', { data, pts: 2 ** 60 }),
      notAnAppsink: () => pipeline.samples('in'),
      otherPipeline: () => gst.parseLaunch('fakesink').samples(pipeline.element('out')),
      twoReaders: () => (pipeline.samples('out'), pipeline.readable('out')),
      noLastSample: () => pipeline.currentSample('out'),
      transformName: () => gst.defineTransform({ name: 'a b', caps: 'ANY', transform() {} }),
      transformCaps: () => gst.defineTransform({ name: 'a', caps: '=', transform() {} }),
      noSuchPad: () => gst.getPad(pipeline.element('out'), 'src'),
      noSuchTemplate: () => gst.requestPad(pipeline.element('split'), 'video_%u'),
      staticPad: () => gst.releasePad(pad),
      emptyProbe: () => gst.addProbe(pad, {}),
      blockedSinkPad: () => gst.blockPad(pad),
      notLinked: () => gst.unlink(pipeline.element('in'), pipeline.element('out')),
      notInPipeline: () => pipeline.remove(gst.makeElement('queue')),
    };
    const errors = {};
    for (const [name, call] of Object.entries(calls)) {
      const { code, message } = await rejection((async () => call())());
      errors[name] = `${code} ${message}`;
    }
    return errors;
  });
  const patterns = {
    negativeTime: /^ERR_INVALID_VALUE .*nanoseconds/,
    seconds: /^ERR_INVALID_VALUE .*SECOND/,
    zeroRate: /^ERR_INVALID_VALUE .*rate/,
    misspeltOption: /^ERR_INVALID_VALUE .*Did you mean 'accurate'/,
    notASignal: /^ERR_INVALID_VALUE .*AbortSignal/,
    bareBuffer: /^ERR_INVALID_VALUE .*an object/,
    noData: /^ERR_INVALID_VALUE .*data: expected a Buffer/,
    badPts: /^ERR_INVALID_VALUE .*pts/,
    notAnAppsink: /^ERR_INVALID_VALUE .*GstAppSink/,
    otherPipeline: /^ERR_INVALID_STATE .*another pipeline/,
    twoReaders: /^ERR_INVALID_STATE .*has a reader/,
    noLastSample: /^ERR_INVALID_STATE .*enable-last-sample/,
    transformName: /^ERR_INVALID_VALUE defineTransform, name/,
    transformCaps: /^ERR_INVALID_VALUE defineTransform, caps/,
    noSuchPad: /^ERR_NO_SUCH_MEMBER .*It has: sink/,
    noSuchTemplate: /^ERR_NO_SUCH_MEMBER .*video_%u/,
    staticPad: /^ERR_INVALID_STATE .*not a requested pad/,
    emptyProbe: /^ERR_INVALID_VALUE addProbe/,
    blockedSinkPad: /^ERR_INVALID_VALUE .*a source pad/,
    notLinked: /^ERR_INVALID_STATE .*not linked/,
    notInPipeline: /^ERR_INVALID_STATE .*not in this pipeline/,
  };
  expect(errors).toEqual(
    Object.fromEntries(
      Object.entries(patterns).map(([name, it]) => [name, expect.stringMatching(it)]),
    ),
  );
});
