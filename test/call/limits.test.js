// Too much data is an error with a code, and never the end of the process.
const { inChild } = require('../support/child');
const { path } = require('./support');

test('a string from C that is longer than V8 allows is an error', async () => {
  const error = await inChild(({ GModule }, path, { thrown }) => {
    const signature = { params: ['gsize'], returns: { type: 'gchararray', transfer: 'full' } };
    return thrown(() => GModule.open(path).func('sig_long_text', signature)(2 ** 29));
  }, path);
  expect(error).toMatchObject({
    code: 'ERR_INVALID_VALUE',
    message: expect.stringContaining('536870888'),
  });
});

test('a variant from C with too many parts or items is not unpacked', async () => {
  const codes = await inChild(({ GModule }, _, { thrown }) => {
    const params = ['gchararray', 'GBytes', 'gboolean'];
    const fromBytes = GModule.self().func('g_variant_new_from_bytes', {
      params,
      returns: 'GVariant',
    });
    const code = (type, size) =>
      thrown(() => fromBytes(type, Buffer.alloc(size), false).unpack())?.code;
    return { parts: code(`a(s${'i'.repeat(4000)})`, 40_000), items: code('ab', 2 ** 24 + 1) };
  });
  expect(codes).toEqual({ parts: 'ERR_INVALID_VALUE', items: 'ERR_INVALID_VALUE' });
});
