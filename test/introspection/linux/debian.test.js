const { loadNamespace } = require('gobject-host/introspection');

test.each([
  ['Nowhere', '3.1', 'gir1.2-nowhere-3.1'],
  ['Gio', '1.0', 'gir1.2-glib-2.0'],
])("the error for the missing typelib %s %s names Debian's package", (name, version, likely) => {
  expect(() => loadNamespace(name, version)).toThrow(likely);
});

test('g_unix_mount_free is refused, as it would free what is not ours', () => {
  expect(() => loadNamespace('Gio', '2.0').unixMountFree(null)).toThrow(/it would (free|upset)/);
});
