const { inChild } = require('./support/child');
const { fixture } = require('./support/fixtures');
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

test('a first use that overflows the stack does no lasting harm', async () => {
  const result = await inChild((host) => {
    const failures = [];
    const descend = () => {
      try {
        return descend();
      } catch {
        failures.push(0);
        return new host.GVariant('i', 7).unpack();
      }
    };
    host.GType.OBJECT.create();
    return [descend(), failures.length > 1];
  });
  expect(result).toEqual([7, true]);
});

test('a late module that overflows the stack leaves one copy of each class', async () => {
  const result = await inChild(async (host, path) => {
    const descend = () => {
      try {
        descend();
      } catch {
        host.spawnPlugin(1).catch(() => {});
      }
    };
    descend();
    const remote = await host.spawnPlugin(path);
    const bag = await remote.create('ValuesBag', { aVariant: new host.GVariant('i', 7) });
    return (await bag.get('aVariant')) instanceof host.GVariant;
  }, fixture('values'));
  expect(result).toBe(true);
});

test('what is first used after jest.resetModules() belongs to the same copy', async () => {
  const host = require('gobject-host');
  jest.resetModules();
  const Late = host.GType.registerStatic({ name: 'StartUpLate' });
  expect(Late.parent).toBe(host.GType.OBJECT);
  expect(() => new host.GValue(host.GType.INT, 3)).not.toThrow();
  expect(() => new host.GMutex().unlock()).toThrow(host.HostError);
  expect(() => host.subscribeToLogs(7)).toThrow(host.HostError);
  await expect(host.spawnPlugin('./absent.so')).rejects.toThrow(host.HostError);
});
