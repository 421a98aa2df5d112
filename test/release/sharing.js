// A copy of the last release and a copy of this checkout in one process. The first of them to be
// used is the loader for both. `npm run test:release` builds the release and runs this file.
const { inChild } = require('../support/child');
const { fixture, root } = require('../support/fixtures');
const { stage } = require('../support/libraries');
const { sample } = require('../support/samples');

const release = process.env.RELEASE_FOLDER;

describe.each([
  ['the release is first', { first: release, second: root }],
  ['this checkout is first', { first: root, second: release }],
])('%s', (_, folders) => {
  /** Runs `script({ first, second }, input, tools)` once the first copy has loaded a plugin. */
  const withBoth = (script, input, options) =>
    inChild(
      (_, { folders, starter, script, input }, tools) => {
        const first = require(folders.first);
        first.loadPlugin(starter);
        return eval(`(${script})`)({ first, second: require(folders.second) }, input, tools);
      },
      { folders, starter: fixture('hosts/convention'), script: `${script}`, input },
      options,
    );

  test('a plugin starts once, and unloads when both have given it up', async () => {
    const result = await withBoth(async ({ first, second }, file) => {
      const plugins = await Promise.all([first, second].map((it) => it.loadPluginAsync(file)));
      const inits = plugins[1].module.func('rough_inits', { returns: 'gint' });
      const starts = inits();
      inits[Symbol.dispose]();
      return {
        addons: Object.keys(require.cache).filter((it) => it.endsWith('.node')).length,
        starts,
        unloaded: plugins.map((it) => it.unload().unloaded),
        version: plugins[1].type('RoughThing').create().emit('version'),
      };
    }, sample('rough'));
    expect(result).toEqual({ addons: 2, starts: 1, unloaded: [false, true], version: 1 });
  });

  test('a clash is an error for both, and either can rename', async () => {
    const files = stage({ a: sample('twin-a'), b: sample('twin-b') });
    const result = await withBoth(({ first, second }, { a, b }, { thrown }) => {
      first.loadPlugin(a);
      return {
        errors: [second, first].map((it) => thrown(() => it.loadPlugin(b))),
        owned: second.loadPlugin(a).types.map(String),
        renamed: second.loadPlugin(b, { onConflict: 'rename' }).type('TwinThing').name,
      };
    }, files);
    const error = { code: 'ERR_TYPE_CONFLICT', message: expect.stringContaining(files.a) };
    expect(result).toMatchObject({
      errors: [error, error],
      owned: ['TwinThing'],
      renamed: 'TwinThing+2',
    });
  });

  test('each sees the version that the other has reloaded', async () => {
    const versions = await withBoth(
      ({ first, second }, { plugin, builds }) => {
        const version = (it) => it.type('RoughThing').create().emit('version');
        const reloadWith = (one, other, build) => {
          const running = one.loadPlugin(plugin);
          require('./test/support/libraries').overwrite(plugin, build);
          running.reload();
          return { old: version(running), seenByOther: version(other.loadPlugin(plugin)) };
        };
        return [reloadWith(first, second, builds[0]), reloadWith(second, first, builds[1])];
      },
      { ...stage({ plugin: sample('rough') }), builds: [sample('rough-v2'), sample('rough')] },
    );
    expect(versions).toEqual([
      { old: 1, seenByOther: 2 },
      { old: 2, seenByOther: 1 },
    ]);
  });

  test('a library that a plugin opens itself is guarded', async () => {
    const knob = fixture('loader/knob', { flags: ['-DEARLY'] });
    const result = await withBoth(
      ({ first, second }, { a, b, opener }, { thrown }) => {
        const signature = { params: ['gchararray'], returns: 'gchararray' };
        const visits = [first, second].map((it) =>
          it.loadPlugin(opener).module.func('opener_visit', signature),
        );
        return { names: visits.map((visit) => visit(a)), code: thrown(() => visits[0](b)).code };
      },
      stage({ a: knob, b: knob, opener: fixture('loader/opener') }),
    );
    expect(result).toEqual({ names: ['Knob', 'Knob'], code: 'ERR_TYPE_CONFLICT' });
  });

  test("each uses the other's defined types, and cannot take their names", async () => {
    const result = await withBoth(({ first, second }, _, { thrown }) => {
      const define = (host, name, values) => host.GType.registerEnum(name, values);
      define(first, 'OfFirst', { a: 1 });
      define(second, 'OfSecond', { b: 1 });
      return {
        nicks: [second.GType.fromName('OfFirst'), first.GType.fromName('OfSecond')].map(
          (it) => it.values[0].nick,
        ),
        codes: [
          () => define(second, 'OfFirst', { c: 1 }),
          () => define(first, 'OfSecond', { c: 1 }),
        ].map((it) => thrown(it).code),
      };
    });
    expect(result).toEqual({ nicks: ['a', 'b'], codes: Array(2).fill('ERR_TYPE_CONFLICT') });
  });
});
