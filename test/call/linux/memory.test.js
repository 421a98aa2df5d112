const { inChild, sanitizer } = require('../../support/child');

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
