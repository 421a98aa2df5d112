// GStreamer with further libraries of Debian: its RTSP server, cairo, GdkPixbuf and libpng.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const { root } = require('../../support/fixtures');
const { FLAT_GROWTH, growthOfMemory, launch, withGst } = require('../support');

const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** The plugins that a Debian package has installed. */
function pluginsOf(debianPackage) {
  const files = execFileSync('dpkg-query', ['-L', debianPackage], { encoding: 'utf8' });
  return files.split('\n').filter((file) => /\/gstreamer-1\.0\/libgst.*\.so$/.test(file));
}

/** The names of each plugin's elements, by gst-inspect-1.0. */
function elementsByPlugin() {
  const listing = execFileSync('gst-inspect-1.0', { encoding: 'utf8' });
  const elements = {};
  for (const [, plugin, name] of listing.matchAll(/^(\S+): {2}(\S+): /gm)) {
    if (plugin !== 'typefindfunctions') (elements[plugin] ??= []).push(name);
  }
  return elements;
}

// The elements stay in the NULL state, so none of them touches a device or the network.
test('every plugin of -base and -good lists its types, whose properties can all be read', async () => {
  const files = ['base', 'good'].flatMap((set) => pluginsOf(`gstreamer1.0-plugins-${set}`));
  const { problems, elements, read, opaque } = await withGst(
    ({ makeElement }, { files, byPlugin }, _, { loadPlugin, Boxed }) => {
      const result = { problems: [], elements: 0, read: 0, opaque: new Set() };
      for (const plugin of files.map((file) => loadPlugin(file))) {
        if (plugin.convention !== 'gstreamer') result.problems.push(plugin.path);
        for (const name of byPlugin[plugin.name] ?? []) {
          const element = makeElement(name);
          result.elements++;
          if (!plugin.types.includes(element.gtype)) result.problems.push(`${name} is not listed`);
          for (const property of element.gtype.properties.filter(({ readable }) => readable)) {
            const value = element.get(property.name);
            result.read++;
            if (value instanceof Boxed) result.opaque.add(value.gtype.name);
            if (value === undefined) result.problems.push(`${name}.${property.name}`);
          }
        }
      }
      return { ...result, opaque: [...result.opaque] };
    },
    { files, byPlugin: elementsByPlugin() },
  );
  expect(problems).toEqual([]);
  expect(opaque).toEqual([]);
  expect(files.length).toBeGreaterThan(90);
  expect(elements).toBeGreaterThan(300);
  expect(read).toBeGreaterThan(3000);
});

test('a camera reconnects over RTSP, whose server is set up in media-configure', async () => {
  const result = await withGst(
    async ({ parseLaunch, makeElement }, _, { rejection }, { GModule }) => {
      makeElement('fakesink');
      const library = GModule.open('libgstrtspserver-1.0.so.0');
      library.makeResident();
      const call = (name, params, returns, ...args) =>
        library.func(`gst_rtsp_${name}`, { params, returns })(...args);
      const owned = { type: 'GObject', transfer: 'full' };
      const server = call('server_new', [], owned);
      Object.assign(server, { address: '127.0.0.1', service: '0' });
      const factory = call('media_factory_new', [], owned);
      factory.launch =
        '( audiotestsrc is-live=true samplesperbuffer=160 ! capsfilter name=format ! rtpL16pay name=pay0 )';
      let rate = 8000;
      factory.on('media-configure', (media) => {
        // Too late, unless the server's thread waits.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
        const byName = library.func('gst_bin_get_by_name', {
          params: ['GObject', 'gchararray'],
          returns: owned,
        });
        byName(media.element, 'format').caps = `audio/x-raw, rate=${(rate += 1000)}`;
      });
      const mounts = call('server_get_mount_points', ['GObject'], owned, server);
      call(
        'mount_points_add_factory',
        ['GObject', 'gchararray', owned],
        'void',
        mounts,
        '/camera',
        factory,
      );
      call(
        'server_attach',
        ['GObject', { type: 'gpointer', nullable: true }],
        'guint',
        server,
        null,
      );

      // With TCP alone, no UDP port is opened on other addresses.
      const pipeline = parseLaunch(
        'rtspsrc name=camera protocols=tcp latency=0 ! rtpL16depay ! appsink name=out',
      );
      const camera = pipeline.element('camera');
      camera.location = `rtsp://127.0.0.1:${server.boundPort}/nothing`;
      const missing = await rejection(pipeline.play());
      await pipeline.stop();
      camera.location = `rtsp://127.0.0.1:${server.boundPort}/camera`;
      const rates = [];
      for (let round = 0; round < 2; round++) {
        await pipeline.play();
        const samples = pipeline.samples('out');
        rates.push((await samples.next()).value.caps.structures[0].fields.rate);
        await samples.return();
        await pipeline.stop();
      }
      return { missing: missing?.message, rates };
    },
    null,
    { env: { GIO_USE_PROXY_RESOLVER: 'dummy' } },
  );
  expect(result).toEqual({
    missing: expect.stringMatching(/element 'camera'/),
    rates: [9000, 10000],
  });
});

test("a streaming thread waits while a handler draws, and lends it cairo's context", async () => {
  const result = await withGst(async ({ parseLaunch }, _, { thrown }, { GModule }) => {
    const dawdle = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    let painted = 0;
    const cairo = GModule.open('libcairo.so.2');
    const colour = cairo.func('cairo_set_source_rgb', {
      params: ['gpointer', 'gdouble', 'gdouble', 'gdouble'],
    });
    const paint = cairo.func('cairo_paint', { params: ['gpointer'] });
    const pipeline = parseLaunch(
      'videotestsrc num-buffers=3 pattern=black ! video/x-raw,format=BGRx ! cairooverlay name=overlay ! appsink name=out sync=false',
    );
    let kept;
    pipeline.element('overlay').on('draw', (context) => {
      dawdle();
      colour((kept = context), 1, 1, 1);
      paint(context);
    });
    await pipeline.play();
    for await (const { data } of pipeline.samples('out')) if (data[0] === 255) painted++;
    await pipeline.stop();
    return { painted, latePaint: thrown(() => paint(kept))?.code };
  });
  expect(result).toEqual({ painted: 3, latePaint: 'ERR_INVALID_STATE' });
});

test('memory stays flat when frames pass the message backlog', async () => {
  const { backlog } = await growthOfMemory({ backlog: ['gdkpixbufsink', () => {}] });
  expect(backlog).toBeLessThanOrEqual(FLAT_GROWTH);
});

// Node exports a zlib that would compress the frames to other bytes.
test('PNG files have the bytes that gst-launch-1.0 writes', async () => {
  const source = 'videotestsrc num-buffers=5 ! pngenc';
  const bytes = await withGst(async ({ parseLaunch }, source) => {
    const pipeline = parseLaunch(`${source} ! appsink name=out sync=false`);
    const [chunks] = await Promise.all([pipeline.readable('out').toArray(), pipeline.play()]);
    await pipeline.stop();
    return Buffer.concat(chunks);
  }, source);
  expect(digest(bytes)).toBe(digest(launch(source)));
});

test('the example renders PNG files', () => {
  const output = execFileSync('bash', ['scripts/example.sh', 'frames'], { cwd: root });
  const files = output.toString().match(/\/.*\.png$/gm);
  const frames = files.map((file) => fs.readFileSync(file));
  expect(new Set(frames.map(digest)).size).toBe(8);
  for (const frame of frames) {
    const header = {
      magic: frame.toString('latin1', 1, 4),
      width: frame.readUInt32BE(16),
      height: frame.readUInt32BE(20),
    };
    expect(header).toEqual({ magic: 'PNG', width: 640, height: 360 });
  }
});
