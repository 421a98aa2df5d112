const { inChild } = require('../support/child');
const { sample } = require('../support/samples');
const { path } = require('../support/values');

test('arguments outlive release and collection until the call ends', async () => {
  const result = await inChild(async ({ loadPlugin }, path, { collect }) => {
    const plugin = loadPlugin(path);
    const live = plugin.module.func('values_live', { returns: 'gint' });
    const via = plugin.module.func('values_via_gpointer', {
      params: ['ValuesBag', { callback: { params: ['gpointer'], returns: 'gpointer' } }],
    });
    const bag = plugin.type('ValuesBag').create();
    let during;
    const call = via.async(bag, (pointer) => ((during = live()), pointer));
    bag.release();
    via[Symbol.dispose]();
    await Promise.all([collect(), call]);
    return { liveDuring: during, liveAfter: live() };
  }, path);
  expect(result).toEqual({ liveDuring: 1, liveAfter: 0 });
});

test('a call may outlive its worker', async () => {
  const inits = await inChild(async ({ loadPlugin }, path, { startWorker, sleep, until }) => {
    const worker = startWorker(({ loadPlugin }, path) => {
      loadPlugin(path)
        .module.func('rough_sleep', { params: ['guint'] })
        .async(200);
    }, path);
    const plugin = loadPlugin(path);
    await require('node:events').once(worker, 'message');
    await worker.terminate();
    await until(plugin.module.func('rough_has_slept', { returns: 'gboolean' }));
    // The call now ends with nobody to tell. Nothing may crash during this time.
    await sleep(50);
    return plugin.module.func('rough_inits', { returns: 'gint' })();
  }, sample('rough'));
  expect(inits).toBe(1);
});

describe('a GIO-style function', () => {
  test('can be awaited, on the main thread and in a worker', async () => {
    const script = async ({ GModule }, _, { rejection }) => {
      const gio = GModule.open('libgio-2.0.so.0');
      const open = gio.func('g_file_new_for_path', {
        params: ['gchararray'],
        returns: { type: 'GObject', transfer: 'full' },
      });
      const load = gio.asyncFunc('g_file_load_bytes_async', {
        params: ['GObject', { type: 'gchararray', out: true, transfer: 'full' }],
        returns: { type: 'GBytes', transfer: 'full' },
      });
      const [bytes, etag] = await load(open('package.json'));
      return [
        JSON.parse(bytes).name,
        typeof etag,
        (await rejection(load(open('no such file')))).name,
      ];
    };
    const expected = ['gobject-host', 'string', 'GError'];
    const options = { env: { GIO_USE_VFS: 'local' } };
    expect(await inChild(script, null, options)).toEqual(expected);
    expect(await inChild(`(_, __, { inWorker }) => inWorker(${script})`, null, options)).toEqual(
      expected,
    );
  });

  test('is cancelled by an AbortSignal', async () => {
    const result = await inChild(async ({ GModule }, _, { rejection }) => {
      const gio = GModule.open('libgio-2.0.so.0');
      const { once } = require('node:events');
      const server = require('node:net').createServer().listen(0, '127.0.0.1');
      await once(server, 'listening');
      const connection = gio.func('g_socket_client_connect_to_host', {
        params: ['GObject', 'gchararray', 'guint16', { type: 'GObject', nullable: true }],
        returns: { type: 'GObject', transfer: 'full' },
        throws: true,
      })(
        gio.type('GSocketClient').create({ enableProxy: false }),
        '127.0.0.1',
        server.address().port,
        null,
      );
      const [[peer], stream] = [await once(server, 'connection'), connection.inputStream];
      server.close();
      const read = gio.asyncFunc('g_input_stream_read_bytes_async', {
        params: ['GInputStream', 'gsize', 'gint'],
        returns: { type: 'GBytes', transfer: 'full' },
      });
      const late = await rejection(read(stream, 2, 0, { signal: AbortSignal.timeout(20) }));
      const early = await rejection(read(stream, 2, 0, { signal: AbortSignal.abort() }));
      // A stream refuses a second read while one is pending, so this shows that C was told.
      peer.end('hi').unref();
      return {
        abortedLate: late.name,
        abortedEarly: early.name,
        nextRead: String(await read(stream, 2, 0)),
      };
    });
    expect(result).toEqual({
      abortedLate: 'TimeoutError',
      abortedEarly: 'AbortError',
      nextRead: 'hi',
    });
  });
});
