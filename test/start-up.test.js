const { inChild, runNode } = require('./support/child');
const { fixture } = require('./support/fixtures');
const { sample } = require('./support/samples');

test('the main job loads two files of the package', async () => {
  const loaded = await inChild((host, file) => {
    const counter = host.loadPlugin(file).type('DemoCounter').create({ step: 2 });
    counter.on('changed', () => counter.label).emit('bump');
    return Object.keys(require.cache).flatMap((path) => /\/dist\/(.*)/.exec(path)?.[1] ?? []);
  }, sample('counter'));
  expect(loaded.sort()).toEqual(['core.js', 'index.js']);
});

test('an uncaught error shows a readable line, and with source maps the TypeScript', async () => {
  const script = ['-e', "require('gobject-host').GType.fromName(7)"];
  const plain = await runNode(script);
  expect(plain.stderr).toMatch(/^\s*if \(typeof value !== .string.\) throw invalidValue\(/m);
  const mapped = await runNode(['--enable-source-maps', ...script]);
  expect(mapped.stderr).toMatch(/at .*lib\/support\/validate\.ts:\d+/);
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
    return { unpacked: descend(), hasOverflowed: failures.length > 1 };
  });
  expect(result).toEqual({ unpacked: 7, hasOverflowed: true });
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
