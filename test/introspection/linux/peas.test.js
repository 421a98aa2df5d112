const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');

test("a libpeas plugin's extension has the methods of its interface", async () => {
  const result = await inChild(
    (host, path) => {
      const Peas = require('gobject-host/introspection').loadNamespace('Peas', '1.0');
      const extension = host.loadPlugin(path).createExtension(Peas.Activatable.gtype);
      extension.activate();
      const before = extension.isActive;
      extension.deactivate();
      return { before, after: extension.isActive, is: extension instanceof Peas.Activatable };
    },
    fixture('activatable', { flags: ['-l:libpeas-1.0.so.0'] }),
  );
  expect(result).toEqual({ before: true, after: false, is: true });
});
