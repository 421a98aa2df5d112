const { inChild } = require('./support/child');
const { sample } = require('./support/samples');

test('code that the main job does not need is loaded on its first use', async () => {
  const loaded = await inChild((host, file) => {
    const isLoaded = () => Object.keys(require.cache).some((it) => it.endsWith('/deferred.js'));
    const plugin = host.loadPlugin(file);
    const counter = plugin.type('DemoCounter').create({ step: 2 });
    counter.on('changed', () => counter.label).emit('bump');
    plugin.module.func('demo_counter_peek', { params: ['DemoCounter'], returns: 'gint' })(counter);
    const before = isLoaded();
    return [before, new host.GVariant('i', 7).unpack(), isLoaded()];
  }, sample('counter'));
  expect(loaded).toEqual([false, 7, true]);
});
