const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');

test('lazy puts off looking for functions, but only for callers that ask for it', async () => {
  const file = fixture('unresolved', { name: 'lazy', flags: ['-Wl,-z,lazy'] });
  const codes = await inChild(({ GModule, loadPlugin }, file, { thrown }) => {
    const before = thrown(() => GModule.open(file)).code;
    const opened = GModule.open(file, { lazy: true }).has('plugin_init');
    return { eager: before, lazy: opened, asPlugin: thrown(() => loadPlugin(file)).code };
  }, file);
  expect(codes).toEqual({ eager: 'ERR_PLUGIN_SYMBOL', lazy: true, asPlugin: 'ERR_PLUGIN_SYMBOL' });
});
