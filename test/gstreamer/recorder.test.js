// What a recorder needs: finishing a file, and editing a pipeline while it plays.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { decodedTimes, useMediaFolder } = require('./media');
const { withGst } = require('./support');

const media = useMediaFolder();
const CAMERA =
  'videotestsrc is-live=true pattern=ball ! video/x-raw,format=I420,width=64,height=48,framerate=100/1';

test('end() finishes a file: while playing, while paused, from an appsrc and inside a reader', async () => {
  const files = Object.fromEntries(
    ['playing', 'paused', 'pushed', 'reader'].map((name) => [name, media(`${name}.mov`)]),
  );
  const { unread } = await withGst(
    async ({ parseLaunch }, { camera, files }) => {
      const writer = (name) => `jpegenc ! qtmux ! filesink location=${files[name]}`;
      let unread;
      for (const name of ['playing', 'paused', 'reader']) {
        const pipeline = parseLaunch(
          `${camera} ! tee name=t ! queue ! ${writer(name)} t. ! queue ! appsink name=out`,
        );
        const samples = pipeline.samples('out');
        await pipeline.play();
        for (let count = 0; count < 5; count++) await samples.next();
        if (name !== 'reader') await samples.return();
        if (name === 'paused') await pipeline.pause();
        await pipeline.end();
        await pipeline.stop();
        for (unread = 0; !(await samples.next()).done;) unread++;
      }
      const fed = parseLaunch(
        `appsrc name=in format=time caps=video/x-raw,format=GRAY8,width=16,height=16,framerate=10/1 ! ${writer('pushed')}`,
      );
      await fed.play();
      for (let i = 0; i < 4; i++)
        void fed.push('in', { data: Buffer.alloc(256), pts: i * 5e8, duration: 5e8 });
      await fed.end();
      await fed.stop();
      await fed.end();
      return { unread };
    },
    { camera: CAMERA, files },
  );
  expect(decodedTimes(files.playing).length).toBeGreaterThanOrEqual(5);
  expect(decodedTimes(files.paused).length).toBeGreaterThanOrEqual(5);
  expect(decodedTimes(files.reader)).toHaveLength(5 + unread);
  expect(decodedTimes(files.pushed)).toEqual([0, 0.5, 1, 1.5]);
});

test('recordings from a tee start at zero with a keyframe, and the camera loses no frame', async () => {
  const files = {
    raw: media('raw.mov'),
    encoded: media('encoded.webm'),
    both: media('with-sound.mkv'),
  };
  const result = await withGst(
    async ({ parseLaunch, listPads, addProbe, getPad }, { camera, files }, { until }) => {
      const pipeline = parseLaunch(`${camera} ! tee name=raw ! queue ! fakesink name=screen
        raw. ! queue ! vp8enc deadline=1 keyframe-max-dist=100000 ! tee name=encoded allow-not-linked=true
        audiotestsrc is-live=true samplesperbuffer=441 ! tee name=sound allow-not-linked=true`);
      const shown = [];
      addProbe(getPad(pipeline.element('screen'), 'sink'), {
        buffer: ({ pts }) => void shown.push(pts),
      });
      let hasEnded = false;
      void pipeline.finished().then(() => (hasEnded = true));
      await pipeline.play();
      async function record(description, from, file) {
        const before = shown.length;
        await until(() => shown.length > before + 10);
        const branch = await pipeline.attach(`${description} ! filesink location=${file}`, {
          from,
        });
        let frames = 0;
        addProbe(getPad(pipeline.element('video'), 'src'), {
          buffer: () => (++frames < 10 ? undefined : 'remove'),
        });
        await until(() => frames === 10);
        await pipeline.remove(branch);
      }
      await record('queue name=video ! jpegenc ! qtmux', 'raw', files.raw);
      await record('queue name=video ! webmmux', 'encoded', files.encoded);
      await record(
        'queue name=audio ! mux.audio_0 queue name=video ! jpegenc ! matroskamux name=mux',
        { video: 'raw', audio: 'sound' },
        files.both,
      );
      const result = {
        hasEnded,
        steps: new Set(
          shown.slice(1).map((pts, index) => Math.round(Number(pts - shown[index]) / 1e6)),
        ),
        pads: ['raw', 'encoded', 'sound'].map((name) => listPads(pipeline.element(name)).length),
      };
      await pipeline.stop();
      return { ...result, steps: [...result.steps] };
    },
    { camera: CAMERA, files },
  );
  expect(result).toEqual({ hasEnded: false, steps: [10], pads: [3, 1, 1] });
  for (const file of Object.values(files))
    expect(decodedTimes(file).length).toBeGreaterThanOrEqual(10);
  expect(decodedTimes(files.raw)[0]).toBe(0);
  expect(decodedTimes(files.encoded)[0]).toBe(0);
  expect(Math.min(decodedTimes(files.both)[0], decodedTimes(files.both, 'audio')[0])).toBe(0);
});

test('a branch that cannot start or be linked leaves the pipeline as it was', async () => {
  const result = await withGst(
    async ({ parseLaunch, listPads }, { camera, missing }, { rejection }) => {
      const pipeline = parseLaunch(`${camera} ! tee name=split ! queue ! appsink name=out`);
      const samples = pipeline.samples('out');
      await pipeline.play();
      const failure = async (description) =>
        (await rejection(pipeline.attach(description, { from: 'split' }))).message;
      const result = {
        unwritable: await failure(`queue ! filesink name=file location=${missing}`),
        wrongFormat: await failure('audioconvert ! fakesink'),
        noInput: await failure('fakesrc ! fakesink'),
        pads: listPads(pipeline.element('split')).length,
        hasBin: /GstBin/.test(pipeline.toDot()),
      };
      for (let count = 0; count < 10; count++) result.isDone = (await samples.next()).done;
      await samples.return();
      await pipeline.stop();
      return result;
    },
    { camera: CAMERA, missing: media('missing/file') },
  );
  expect(result).toEqual({
    unwritable: expect.stringMatching(/element 'file'/),
    wrongFormat: expect.stringMatching(/cannot be linked/),
    noInput: expect.stringMatching(/no free sink pad/),
    pads: 2,
    hasBin: false,
    isDone: false,
  });
});

test('a recording is finished while paused, after the end, and after the camera has failed', async () => {
  const files = Object.fromEntries(
    ['paused', 'ended', 'failed'].map((name) => [name, media(`late-${name}.mov`)]),
  );
  await withGst(async ({ parseLaunch, defineTransform }, files) => {
    defineTransform({
      name: 'wire',
      caps: 'ANY',
      properties: { broken: { type: 'gboolean' } },
      transform() {
        if (this.broken) throw new Error('No signal.');
      },
    });
    for (const [name, file] of Object.entries(files)) {
      const pipeline = parseLaunch(
        'videotestsrc ! video/x-raw,width=32,height=32 ! wire name=wire ! tee name=split ! queue max-size-buffers=1 ! appsink name=out sync=false',
      );
      const branch = await pipeline.attach(`queue ! jpegenc ! qtmux ! filesink location=${file}`, {
        from: 'split',
      });
      const samples = pipeline.samples('out');
      await pipeline.play();
      for (let count = 0; count < 6; count++) await samples.next();
      if (name === 'paused') await pipeline.pause();
      if (name === 'ended') await pipeline.end();
      if (name === 'failed') {
        pipeline.element('wire').broken = true;
        await samples.return();
        await pipeline.finished().catch(() => {});
      }
      await pipeline.remove(branch);
      await pipeline.stop();
      await samples.return();
    }
  }, files);
  for (const file of Object.values(files))
    expect(decodedTimes(file).length).toBeGreaterThanOrEqual(5);
});

test('filters, sinks and sources come and go while the pipeline plays', async () => {
  const result = await withGst(async (gst) => {
    const { parseLaunch, makeElement, defineTransform, blockPad, getPad, listPads } = gst;
    defineTransform({ name: 'paint', caps: 'ANY', transform: ({ data }) => data.fill(7) });
    const format = 'video/x-raw,format=RGBA,width=8,height=8,framerate=100/1';
    const pipeline = parseLaunch(
      `videotestsrc is-live=true pattern=black ! ${format} ! compositor name=mixer ! ${format} ! queue name=last ! appsink name=out`,
    );
    let samples = pipeline.samples('out');
    const seen = [];
    const see = async (value) => {
      while ((await samples.next()).value.data[0] !== value);
      seen.push(value);
    };
    await pipeline.play();
    await see(0);
    const filter = await pipeline.attach(makeElement('paint'), { from: 'last', to: 'out' });
    await see(7);
    await Promise.all([pipeline.remove(filter), see(0)]);
    const source = await pipeline.attach(
      `videotestsrc is-live=true pattern=white ! ${format} ! queue`,
      { to: 'mixer' },
    );
    await see(255);
    await Promise.all([pipeline.remove(source), see(0)]);

    await samples.return();
    const block = await blockPad(getPad(pipeline.element('last'), 'src'));
    await pipeline.remove('out');
    await pipeline.attach('paint ! appsink name=other', { from: 'last' });
    block.remove();
    samples = pipeline.samples('other');
    await see(7);
    const mixerPads = listPads(pipeline.element('mixer')).length;
    await pipeline.stop();
    await samples.return();
    return { seen, mixerPads };
  });
  expect(result).toEqual({ seen: [0, 7, 0, 255, 0, 7], mixerPads: 2 });
});

test('calls that overlap do not block each other', async () => {
  const finished = await withGst(async ({ parseLaunch }, _, { until }) => {
    const branch = (pipeline) => pipeline.attach('queue ! fakesink', { from: 'split' });
    const scenarios = {
      async attachWhilePaused(pipeline) {
        await branch(pipeline);
        await pipeline.end();
      },
      stopDuringEnd: (pipeline) =>
        Promise.all([
          pipeline.end(),
          until(() => pipeline.position > 0n).then(() => pipeline.stop()),
        ]),
      pauseDuringEnd: (pipeline) => Promise.all([pipeline.end(), pipeline.pause()]),
      seekDuringEnd: (pipeline) => Promise.all([pipeline.end(), pipeline.seek(0)]),
      async removeDuringSeek(pipeline) {
        const part = await branch(pipeline);
        await Promise.all([pipeline.seek(1e9), pipeline.remove(part)]);
      },
    };
    const finished = [];
    for (const [name, scenario] of Object.entries(scenarios)) {
      const pipeline = parseLaunch(
        'videotestsrc ! video/x-raw,width=16,height=16,framerate=50/1 ! tee name=split ! queue max-size-buffers=2 ! fakesink sync=true',
      );
      await pipeline.pause();
      await scenario(pipeline);
      await pipeline.stop();
      finished.push(name);
    }

    const late = parseLaunch('fakesrc num-buffers=1 ! tee name=split ! queue ! appsink name=out');
    await late.play();
    const samples = late.samples('out');
    // The appsink holds the end of the stream back until its frame is read.
    await until(() => late.element('out').stats.fields.rendered > 0n);
    await branch(late);
    while (!(await samples.next()).done);
    await late.finished();
    await late.stop();
    return [...finished, 'attachAfterTheSourceHasEnded'];
  });
  expect(finished).toHaveLength(6);
});

test('pads are requested, linked, unlinked and released by hand', async () => {
  const result = await withGst(async (gst) => {
    const pipeline = gst.parseLaunch('tee name=split fakesink name=out');
    const [split, out] = ['split', 'out'].map((name) => pipeline.element(name));
    const pad = gst.requestPad(split, 'src_5');
    gst.link(pad, out);
    const peer = gst.getPeer(pad).name;
    gst.unlink(split, out);
    const afterUnlink = gst.getPeer(pad);
    const padsBefore = gst.listPads(split).map(({ name }) => name);
    await gst.releasePad(pad);
    return {
      peer,
      afterUnlink,
      padsBefore,
      padsAfter: gst.listPads(split).map(({ name }) => name),
    };
  });
  expect(result).toEqual({
    peer: 'sink',
    afterUnlink: null,
    padsBefore: ['sink', 'src_5'],
    padsAfter: ['sink'],
  });
});

test('a probe sees events and buffers, drops some, and fails the pipeline if it throws', async () => {
  const result = await withGst(async ({ parseLaunch, addProbe, getPad }) => {
    async function run(source, handlers) {
      const pipeline = parseLaunch(`${source} ! appsink name=out sync=false`);
      addProbe(getPad(pipeline.element('out'), 'sink'), handlers);
      const [chunks] = await Promise.all([
        pipeline.readable('out').toArray(),
        pipeline.play(),
      ]).finally(() => pipeline.stop());
      return chunks.length;
    }
    const events = [];
    let count = 0;
    const dropOdd = () => (count++ % 2 ? 'drop' : undefined);
    const single = await run('audiotestsrc num-buffers=6', {
      buffer: dropOdd,
      event: ({ type }) => void events.push(type),
    });
    count = 0;
    // This payloader sends the packets of a frame as one buffer list.
    const listed = await run('videotestsrc num-buffers=1 ! jpegenc ! rtpjpegpay mtu=200', {
      buffer: dropOdd,
    });
    const error = await run('audiotestsrc', { buffer: () => JSON.parse('{') }).catch((it) => it);
    return {
      single,
      events,
      keptHalfOfList: listed === Math.ceil(count / 2) && count > 4,
      cause: error.cause.name,
    };
  });
  expect(result).toEqual({
    single: 3,
    events: expect.arrayContaining(['stream-start', 'caps', 'segment', 'eos']),
    keptHalfOfList: true,
    cause: 'SyntaxError',
  });
});

test('Graphviz reads the graph of a pipeline', async () => {
  const dot = await withGst(({ parseLaunch }) =>
    parseLaunch('fakesrc name=first ! fakesink name=last').toDot(),
  );
  fs.writeFileSync(media('graph.dot'), dot);
  expect(execFileSync('dot', ['-Tplain', media('graph.dot')], { encoding: 'utf8' })).toMatch(
    /^edge (node_)?first_\S+ (node_)?last_/m,
  );
});

test('the factories and their pad templates are those that gst-inspect-1.0 lists', async () => {
  const { names, muxer, own } = await withGst(({ listFactories, defineTransform }) => {
    defineTransform({ name: 'own', caps: 'text/plain', transform() {} });
    const all = listFactories();
    const plain = (wanted) => {
      const { padTemplates, ...rest } = all.find(({ name }) => name === wanted);
      return {
        ...rest,
        pads: padTemplates.map((pad) => ({ ...pad, caps: pad.caps.structures[0].name })),
      };
    };
    return { names: all.map(({ name }) => name), muxer: plain('webmmux'), own: plain('own') };
  });
  const listing = execFileSync('gst-inspect-1.0', ['matroska'], { encoding: 'utf8' });
  const listed = [...listing.matchAll(/^ {2}(\w+): /gm)].map(([, name]) => name);
  expect(listed).toContain('matroskademux');
  expect(names).toEqual(expect.arrayContaining(listed));
  expect(muxer).toMatchObject({ plugin: 'matroska', classes: ['Codec', 'Muxer'], rank: 256 });
  expect(muxer.pads).toContainEqual({
    name: 'video_%u',
    direction: 'sink',
    presence: 'request',
    caps: 'video/x-vp8',
  });
  expect(own).toMatchObject({
    plugin: null,
    pads: [{ caps: 'text/plain' }, { caps: 'text/plain' }],
  });
});
