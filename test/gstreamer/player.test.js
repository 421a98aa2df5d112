// What a player needs: position, seeking, restarting, buffering, and waits that end.
const { pathToFileURL } = require('node:url');
const { useMediaFolder } = require('./media');
const { withGst } = require('./support');

const media = useMediaFolder();
const uriOf = (name) => pathToFileURL(media(name)).href;
const SECOND = 1_000_000_000n;

test('a seek reaches its position while paused, while playing, backwards and after the end', async () => {
  const result = await withGst(async ({ parseLaunch, SECOND }, file) => {
    const pipeline = parseLaunch(
      `filesrc location=${file} ! decodebin ! appsink name=out sync=false`,
    );
    const timesToTheEnd = async () => {
      const times = [];
      for await (const { pts } of pipeline.samples('out')) times.push(Number(pts) / 1e8);
      await pipeline.finished();
      return times;
    };
    const result = { stopped: { position: pipeline.position, duration: pipeline.duration } };
    // Between two keyframes.
    await pipeline.seek(2_500_000_000, { accurate: true });
    const { position, duration } = pipeline;
    result.paused = { position, duration, shown: pipeline.currentSample('out').pts };

    await pipeline.play();
    await pipeline.seek(45n * (SECOND / 10n));
    result.playing = await timesToTheEnd();

    void pipeline.seek(47n * (SECOND / 10n));
    result.afterTheEnd = await timesToTheEnd();

    void pipeline.seek(SECOND);
    await pipeline.pause();
    result.pausedAfterTheEnd = pipeline.currentSample('out').pts;

    await Promise.all([3n, 1n, 4n].map((seconds) => pipeline.seek(seconds * SECOND)));
    result.lastOfMany = pipeline.position;

    await pipeline.seek(3n * (SECOND / 10n), { rate: -1 });
    await pipeline.play();
    result.backwards = await timesToTheEnd();
    await pipeline.stop();
    return result;
  }, media('clip.webm'));
  expect(result).toEqual({
    stopped: { position: null, duration: null },
    paused: { position: 2_500_000_000n, duration: 5n * SECOND, shown: 2_500_000_000n },
    playing: [45, 46, 47, 48, 49],
    afterTheEnd: [47, 48, 49],
    pausedAfterTheEnd: SECOND,
    lastOfMany: 4n * SECOND,
    backwards: [2, 1, 0],
  });
});

test("the end is not final after anybody's seek, and a refused seek changes nothing", async () => {
  const result = await withGst(async ({ parseLaunch }, file, { rejection }, { GModule }) => {
    const seekInC = GModule.open('libgstreamer-1.0.so.0').func('gst_element_seek_simple', {
      params: ['GObject', 'guint', 'guint', 'gint64'],
      returns: 'gboolean',
    });
    const pipeline = parseLaunch(
      `filesrc location=${file} ! wavparse ! appsink name=out sync=false`,
    );
    const pass = async () => {
      const bytes = Buffer.concat(await pipeline.readable('out').toArray()).length;
      let last;
      for await (const { type } of pipeline.messages()) last = type;
      return { bytes, last };
    };
    await pipeline.play();
    const first = await pass();
    const [GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH] = [3, 1];
    await seekInC.async(pipeline.object, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
    const second = await pass();
    await pipeline.stop();

    const fed = parseLaunch('appsrc name=in ! fakesink');
    await fed.push('in', { data: Buffer.alloc(1) });
    await fed.play();
    await fed.end();
    const refused = await rejection(fed.seek(0));
    await fed.finished();
    await fed.stop();
    return { first, second, refused };
  }, media('tone.wav'));
  expect(result).toMatchObject({
    first: { bytes: 80_000, last: 'eos' },
    second: { bytes: 80_000, last: 'eos' },
    refused: { code: 'ERR_INVALID_STATE', message: expect.stringMatching(/refused to seek/) },
  });
});

test('a reader that is opened after each seek starts with the frame of that time', async () => {
  const times = await withGst(async ({ parseLaunch, SECOND }, file) => {
    const pipeline = parseLaunch(
      `filesrc location=${file} ! qtdemux ! appsink name=out sync=false`,
    );
    await pipeline.play();
    const times = [];
    for (const seconds of [3n, 1n, 2n]) {
      await pipeline.seek(seconds * SECOND);
      for await (const { pts } of pipeline.samples('out')) if (times.push(pts)) break;
    }
    await pipeline.finished();
    await pipeline.stop();
    return times;
  }, media('clip.mov'));
  expect(times).toEqual([3n * SECOND, SECOND, 2n * SECOND]);
});

test("a playbin's appsink is read by the element itself, and gives the paused frame", async () => {
  const result = await withGst(async ({ parseLaunch, makeElement }, uri) => {
    const player = parseLaunch(`playbin uri=${uri}`);
    const sink = (player.object.videoSink = makeElement('appsink', { sync: false }));
    const reading = player.readable(sink).toArray();
    await player.pause();
    const shown = player.currentSample(sink).pts;
    const hasPreroll = sink.emit('try-pull-preroll', 0) !== null;
    await player.play();
    const frames = (await reading).length;
    await player.stop();
    return { shown, hasPreroll, frames };
  }, uriOf('clip.mov'));
  expect(result).toEqual({ shown: 0n, hasPreroll: true, frames: 50 });
});

test('links to pads that come late are made again in every run', async () => {
  const sinks = (first, second) =>
    `${first} ! queue ! appsink name=video ${second} ! queue ! appsink name=audio`;
  const descriptions = [
    `decodebin name=d ${sinks('d. ! video/x-raw', 'd. ! audio/x-raw')}`,
    `decodebin name=d ${sinks('d. ! queue ! videoconvert', 'd. ! queue ! audioconvert')}`,
    `matroskademux name=d ${sinks('d.video_0', 'd.audio_0')}`,
    `( matroskademux name=d ) ${sinks('d.video_0', 'd.audio_0')}`,
  ];
  const runs = await withGst(
    async ({ parseLaunch }, { file, descriptions }) => {
      const runs = [];
      for (const description of descriptions) {
        const pipeline = parseLaunch(`filesrc location=${file} ! ${description}`);
        const count = async (name) => {
          pipeline.element(name).sync = false;
          let buffers = 0;
          for await (const { caps } of pipeline.samples(name)) {
            if (caps.structures[0].name.startsWith('audio') === (name === 'audio')) buffers++;
          }
          return buffers;
        };
        for (let round = 0; round < 3; round++) {
          const [video, audio] = await Promise.all([
            count('video'),
            count('audio'),
            pipeline.play(),
          ]);
          runs.push({ video, audio });
          await pipeline.stop();
        }
      }
      return runs;
    },
    { file: media('both.mkv'), descriptions },
  );
  expect(runs).toEqual(Array(12).fill({ video: 50, audio: 50 }));
});

test('play() resolves on a receiver that has no data yet', async () => {
  const result = await withGst(
    async ({ parseLaunch }) => {
      const received = {};
      const receive = async (name, source, sink, portProperty) => {
        const receiver = parseLaunch(`${source} port=0 name=in ! appsink name=out`);
        await receiver.play();
        const port = receiver.element('in').get(portProperty);
        const sender = parseLaunch(
          `fakesrc num-buffers=1 sizetype=fixed sizemax=5 ! ${sink} host=127.0.0.1 port=${port}`,
        );
        await sender.play();
        const samples = receiver.samples('out');
        received[name] = (await samples.next()).value.data.length;
        await samples.return();
        await Promise.all([sender.stop(), receiver.stop()]);
      };
      const closedValve = parseLaunch('audiotestsrc is-live=true ! valve drop=true ! fakesink');
      await Promise.all([
        receive('udp', 'udpsrc address=127.0.0.1', 'udpsink bind-address=127.0.0.1', 'port'),
        receive('tcp', 'tcpserversrc host=127.0.0.1', 'tcpclientsink', 'current-port'),
        closedValve.play().then(() => closedValve.stop()),
      ]);
      return received;
    },
    null,
    { env: { GIO_USE_PROXY_RESOLVER: 'dummy' } },
  );
  expect(result).toEqual({ udp: 5, tcp: 5 });
});

test('buffering pauses a player but not a live one, and request-state is obeyed', async () => {
  const result = await withGst(async ({ parseLaunch, makeElement }, _, { until }, { GModule }) => {
    makeElement('fakesink');
    const library = GModule.open('libgstreamer-1.0.so.0');
    const message = { type: 'GstMessage', transfer: 'full' };
    const postMessage = library.func('gst_element_post_message', { params: ['GObject', message] });
    async function statesAfter(source, steps) {
      const pipeline = parseLaunch(`${source} ! fakesink name=out sync=true`);
      const sink = pipeline.element('out');
      let state;
      void (async () => {
        for await (const { type, source, structure } of pipeline.messages()) {
          if (type === 'state-changed' && source === sink) state = structure.fields['new-state'];
        }
        state = 'stopped';
      })();
      await pipeline.play();
      const states = [];
      for (const [kind, value, expected] of steps) {
        if (kind === 'call') await pipeline[value]();
        else {
          const params = ['GObject', kind === 'buffering' ? 'gint' : 'GstState'];
          postMessage(
            sink,
            library.func(`gst_message_new_${kind}`, { params, returns: message })(sink, value),
          );
        }
        // A change that must not happen gets its chance before a later one that must.
        await pipeline.attach(makeElement('identity')).then((it) => pipeline.remove(it));
        await until(() => state === expected, { timeout: 20_000 }).catch(() => {});
        states.push(state);
      }
      await pipeline.stop();
      return states;
    }
    return {
      file: await statesAfter('audiotestsrc', [
        ['buffering', 10, 'paused'],
        ['buffering', 100, 'playing'],
        ['buffering', 10, 'paused'],
        ['call', 'pause', 'paused'],
        ['buffering', 100, 'paused'],
        ['request_state', 'playing', 'playing'],
        ['request_state', 'paused', 'paused'],
        ['request_state', 'null', 'stopped'],
      ]),
      live: await statesAfter('audiotestsrc is-live=true', [['buffering', 10, 'playing']]),
    };
  });
  expect(result).toEqual({
    file: ['paused', 'playing', 'paused', 'paused', 'paused', 'playing', 'paused', 'stopped'],
    live: ['playing'],
  });
});

test('an AbortSignal ends each wait, and the pipeline can still stop', async () => {
  const reasons = await withGst(async ({ parseLaunch }) => {
    const reasons = {};
    for (const method of ['play', 'pause', 'seek', 'end']) {
      // With nothing linked to it, the sink never gets a first buffer.
      const pipeline = parseLaunch('fakesink');
      if (method === 'end') void pipeline.play();
      const call = (signal) =>
        pipeline[method](...(method === 'seek' ? [0] : []), { signal }).catch((it) => it);
      const before = await call(AbortSignal.abort('before'));
      const during = (await call(AbortSignal.timeout(20))).name;
      reasons[method] = { before, during };
      await pipeline.stop();
    }
    return reasons;
  });
  const aborted = { before: 'before', during: 'TimeoutError' };
  expect(reasons).toEqual({ play: aborted, pause: aborted, seek: aborted, end: aborted });
});

test('an error names its element and carries the debug text', async () => {
  const error = await withGst(async ({ parseLaunch }, file) => {
    const error = await parseLaunch(`filesrc name=input location=${file} ! fakesink`)
      .play()
      .catch((it) => it);
    return { ...error, message: error.message };
  }, media('missing'));
  expect(error).toEqual({
    domain: 'gst-resource-error-quark',
    code: 3,
    element: 'input',
    message: expect.stringMatching(/\(element 'input'\)$/),
    debug: expect.stringMatching(/gstfilesrc\.c.*missing/s),
  });
});

test("GStreamer's threads wait for the handlers of its signals", async () => {
  const result = await withGst(
    async ({ parseLaunch }, { first, second }) => {
      const dawdle = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
      const player = parseLaunch(`playbin uri=${first} audio-sink="fakesink sync=false"`);
      const result = { tracks: 0, sizes: [] };
      player.object.once('about-to-finish', () => (dawdle(), (player.object.uri = second)));
      player.object.on('source-setup', (source) => (dawdle(), (source.blocksize = 999)));
      player.object.on('element-setup', (element) => {
        if (element.gtype.name === 'GstWavParse')
          result.sizes.push((dawdle(), player.object.source?.blocksize));
      });
      await player.play();
      for await (const { type } of player.messages()) if (type === 'stream-start') result.tracks++;
      await player.stop();
      return result;
    },
    { first: uriOf('tone.wav'), second: uriOf('tone.wav') },
  );
  expect(result).toEqual({
    tracks: 2,
    sizes: [999, 999],
  });
});
