const { inChild, sanitizer } = require('../../support/child');

const env = { GIO_USE_VFS: 'local' };

test("a type's name resolves through the library's own get_type function, and no other", async () => {
  const found = await inChild(({ GModule }, _, { thrown }) => {
    const gio = GModule.open('libgio-2.0.so.0');
    const names = [
      'GFile',
      'GDBusProxy',
      'GIOStream',
      'GUnixFDList',
      'GIOErrorEnum',
      'GVariantType',
    ];
    return {
      misnamed: names.filter((name) => gio.type(name).name !== name),
      // g_io_extension_get_type() takes an extension, and would crash without one.
      extension: thrown(() => gio.type('GIOExtension')).code,
    };
  });
  expect(found).toEqual({ misnamed: [], extension: 'ERR_TYPE_NOT_FOUND' });
});

test('an initable object is made and initialised in one call', async () => {
  const script = async ({ GModule }, _, { thrown, rejection }) => {
    const gio = GModule.open('libgio-2.0.so.0');
    const socket = gio.initableNew('GSocket', {
      family: 'unix',
      type: 'stream',
      protocol: 'default',
    });
    const streamOf = (type) => gio.type(type).create();
    const stream = gio.type('GSimpleIOStream').create({
      inputStream: streamOf('GMemoryInputStream'),
      outputStream: streamOf('GMemoryOutputStream'),
    });
    const connection = await gio.asyncInitableNew('GDBusConnection', {
      stream,
      flags: ['delay-message-processing'],
    });
    return {
      hasDescriptor: socket.fd >= 0,
      connection: connection.gtype.name,
      failure: (await rejection(gio.asyncInitableNew('GDBusConnection', { address: 'nonsense' })))
        .name,
      aborted: (
        await rejection(
          gio.asyncInitableNew('GDBusConnection', { stream }, { signal: AbortSignal.abort() }),
        )
      ).name,
      refusal: thrown(() => gio.initableNew('GCancellable')).code,
    };
  };
  expect(await inChild(script, null, { env })).toEqual({
    hasDescriptor: true,
    connection: 'GDBusConnection',
    failure: 'GError',
    aborted: 'AbortError',
    refusal: 'ERR_INVALID_VALUE',
  });
});

test('a large argument is an error when memory is short', async () => {
  // A sanitizer cannot work under such a limit, so there the arguments fit.
  const codes = await inChild(({ GModule, GVariant }, isLimited, { thrown }) => {
    const glib = GModule.self();
    const bytes = Buffer.alloc(64 << 20, 1);
    const text = bytes.latin1Slice();
    const pass = (type, value) => {
      const call = glib.func('g_direct_hash', { params: [type], returns: 'guint' });
      return () => call(value);
    };
    const actions = {
      string: pass('gchararray', text),
      strv: pass('GStrv', [text]),
      bytes: pass('GBytes', bytes),
      array: pass({ type: 'array', of: 'guint8', zeroTerminated: true }, bytes),
      garray: pass({ type: 'GArray', of: 'guint8' }, bytes),
      variantBytes: () => new GVariant('ay', bytes),
      variantText: () => new GVariant('s', text),
    };
    const used =
      /VmData:\s*(\d+)/.exec(require('node:fs').readFileSync('/proc/self/status', 'utf8'))[1] *
      1024;
    const limit = BigUint64Array.of(BigInt(used + (32 << 20)), 2n ** 64n - 1n);
    const RLIMIT_DATA = 2;
    if (isLimited)
      GModule.open('libc.so.6').func('setrlimit', { params: ['gint', 'buffer'] })(
        RLIMIT_DATA,
        limit,
      );
    return [...new Set(Object.values(actions).map((action) => thrown(action)?.code))];
  }, !sanitizer);
  expect(codes).toEqual([sanitizer ? undefined : 'ERR_INVALID_STATE']);
});
