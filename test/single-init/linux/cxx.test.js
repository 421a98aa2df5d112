const path = require('node:path');
const { compilePlugin } = require('gobject-host/testing');
const { inChild } = require('../../support/child');
const { root } = require('../../support/fixtures');
const { stage } = require('../../support/libraries');

const statics = (...flags) =>
  compilePlugin(path.join(root, 'test/fixtures/loader/linux/statics.cc'), {
    flags: ['-Werror', ...flags, '-lstdc++'],
    cacheDirectory: path.join(root, '.cache', 'fixtures'),
  });

test.each([false, true])('a new version has statics of its own (global: %s)', async (global) => {
  const seen = await inChild(
    ({ loadPlugin }, { plugin, builds, global }) => {
      const versions = [loadPlugin(plugin, { global })];
      for (const build of builds) {
        require('./test/support/libraries').overwrite(plugin, build);
        versions.push(versions.at(-1).reload());
      }
      return versions.map(({ module }) => ({
        version: module.func('statics_version', { returns: 'gchararray' })(),
        starts: module.func('statics_starts', { returns: 'gint' })(),
      }));
    },
    { ...stage({ plugin: statics() }), builds: [statics('-DVERSION=2'), statics()], global },
  );
  expect(seen).toEqual(['v1', 'v2', 'v1'].map((version) => ({ version, starts: 1 })));
});

test('a plugin with unique symbols stays, and starts once; one without them unloads', async () => {
  const outcomes = await inChild(
    ({ loadPlugin }, files) =>
      files.map((file) => ({
        reason: loadPlugin(file).unload().reason,
        starts: loadPlugin(file).module.func('statics_starts', { returns: 'gint' })(),
      })),
    [statics(), statics('-fno-gnu-unique', '-fvisibility-inlines-hidden', '-Wl,-Bsymbolic')],
  );
  expect(outcomes).toEqual([
    { reason: expect.stringMatching(/unique symbol .*-fno-gnu-unique/), starts: 1 },
    { reason: undefined, starts: 1 },
  ]);
});

test('an exception that leaves a plugin is an error that tells of the damage', async () => {
  const errors = await inChild(
    async ({ loadPlugin, GModule, GType }, file, { thrown, rejection }) => {
      const module = GModule.open(file);
      const throwNumber = module.func('statics_throw_number');
      const group = GType.fromName('GBindingGroup').create();
      module.func('statics_throw_on_notify', { params: ['GObject'] })(group);
      const source = GType.fromName('GObject').create();
      const errors = {
        entry: thrown(() => loadPlugin(file)),
        number: thrown(throwNumber),
        async: await rejection(throwNumber.async()),
        handler: thrown(() => (group.source = source)),
      };
      // The emission never ended, so the object must not be used again, not even to free it.
      globalThis.broken = module.func('g_object_ref', { params: ['GObject'] })(group);
      return errors;
    },
    statics(),
    { env: { STATICS_THROW: '1' } },
  );
  const damage = (what) => ({
    name: 'HostError',
    code: 'ERR_INVALID_STATE',
    message: expect.stringMatching(`${what}.*signal system may now be broken.*spawnPlugin`),
  });
  expect(errors).toEqual({
    entry: damage('bad start'),
    number: damage('not a std::exception'),
    async: damage('not a std::exception'),
    handler: damage('bad handler'),
  });
});
