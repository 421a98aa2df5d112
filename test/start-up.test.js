const path = require('node:path');
const { inChild, runNode } = require('./support/child');
const { fixture, root } = require('./support/fixtures');
const { sample } = require('./support/samples');

async function filesLoadedBy(program) {
  const report = 'console.log(JSON.stringify(Object.keys(require.cache)))';
  const script = `(${program})(${JSON.stringify(sample('counter'))}); ${report}`;
  const paths = JSON.parse((await runNode(['-e', script])).stdout);
  const names = paths.map((file) => path.relative(root, file).replaceAll(path.sep, '/'));
  return names.filter((name) => name.startsWith('dist/')).sort();
}

test('the main job loads three files of the package', async () => {
  const loaded = await filesLoadedBy((file) => {
    const counter = require('gobject-host').loadPlugin(file).type('DemoCounter').create();
    counter.on('changed', () => counter.label).emit('bump');
  });
  expect(loaded).toEqual(['dist/core.js', 'dist/index.js', 'dist/main.js']);
});

test('a call through a namespace loads three files of the package', async () => {
  const loaded = await filesLoadedBy(() => {
    const { defineNamespace } = require('gobject-host/introspection');
    const now = { symbol: 'g_get_real_time', returns: 'gint64' };
    defineNamespace({ name: 'Clock', functions: { now } }).now();
  });
  expect(loaded).toEqual(['dist/core.js', 'dist/introspection/index.js', 'dist/namespace.js']);
});

test('code that loads on first use does not load namespaces', async () => {
  const loaded = await filesLoadedBy(() => {
    const { GType, spawnPlugin } = require('gobject-host');
    GType.registerStatic({ name: 'StartUpFiles' });
    spawnPlugin(1).catch(() => {});
  });
  expect(loaded).toContain('dist/define/definitions.js');
  expect(loaded).toContain('dist/isolate/remote-plugin.js');
  expect(loaded).not.toContain('dist/namespace.js');
});

test('an uncaught error shows a readable line, and with source maps the TypeScript', async () => {
  const script = ['-e', "require('gobject-host').GType.fromName(7)"];
  const plain = await runNode(script);
  expect(plain.stderr).toMatch(/^\s*if \(typeof value !== .string.\) throw invalidValue\(/m);
  const mapped = await runNode(['--enable-source-maps', ...script]);
  expect(mapped.stderr).toMatch(/at .*lib[\\/]support[\\/]validate\.ts:\d+/);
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
  const result = await inChild(async (host, file) => {
    const descend = () => {
      try {
        descend();
      } catch {
        host.spawnPlugin(1).catch(() => {});
      }
    };
    descend();
    const remote = await host.spawnPlugin(file);
    const bag = await remote.create('ValuesBag', { aVariant: new host.GVariant('i', 7) });
    return (await bag.get('aVariant')) instanceof host.GVariant;
  }, fixture('values'));
  expect(result).toBe(true);
});

test('a first definition that overflows the stack can be made again', async () => {
  const result = await inChild((host) => {
    let failures = 0;
    const descend = () => {
      try {
        return descend();
      } catch {
        failures++;
        return host.GType.nextFundamentalId;
      }
    };
    descend();
    const Deep = host.GType.registerStatic({ name: 'StartUpDeep' });
    return { isObject: Deep.create() instanceof host.GObject, hasOverflowed: failures > 1 };
  });
  expect(result).toEqual({ isObject: true, hasOverflowed: true });
});

test('what is first used after require.cache was emptied belongs to the same copy', async () => {
  const result = await inChild(async () => {
    const first = require('gobject-host');
    for (const file of Object.keys(require.cache)) {
      if (!file.endsWith('.node')) delete require.cache[file];
    }
    const second = require('gobject-host');
    const ownsWhatItLoads = async (host, name) =>
      host.GType.registerStatic({ name }).create() instanceof host.GObject &&
      (await host.spawnPlugin(1).catch((error) => error)) instanceof host.HostError;
    return {
      areTwoCopies: first.GType !== second.GType,
      second: await ownsWhatItLoads(second, 'StartUpSecond'),
      first: await ownsWhatItLoads(first, 'StartUpFirst'),
      isSecondCached: require('gobject-host') === second,
    };
  });
  expect(result).toEqual({ areTwoCopies: true, second: true, first: true, isSecondCached: true });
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

test('the same holds if only another entry point was required', () => {
  jest.resetModules();
  const { defineNamespace } = require('gobject-host/introspection');
  const name = { symbol: 'g_type_from_name', params: ['gchararray'], returns: 'GType' };
  const object = defineNamespace({ name: 'Types', functions: { name } }).name('GObject');
  jest.resetModules();
  expect(object.constructor.registerStatic({ name: 'StartUpOther' }).parent).toBe(object);
});
