const { inChild } = require('../support/child');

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
      family: 'ipv4',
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
