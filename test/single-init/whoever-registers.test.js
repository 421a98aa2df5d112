// The guard stands at libgobject's exports, so it does not matter who opened a library, when the
// library registers its type, or how it found the function.
const path = require('node:path');
const { inChild, runScript } = require('../support/child');
const { fixture } = require('../support/fixtures');
const system = require('../support/system');
const { stage } = require('../support/libraries');

const knobs = (...flags) => {
  const knob = fixture('loader/knob', { flags });
  return stage({ a: knob, b: knob, opener: fixture('loader/opener') });
};
const conflict = (...parts) => ({
  name: 'HostError',
  code: 'ERR_TYPE_CONFLICT',
  message: expect.stringMatching(parts.map((it) => it.replace(/\W/g, '\\$&')).join('.*')),
});

test.each([
  ['on first use', []],
  ['in a constructor', ['-DEARLY']],
])('a library that a plugin opens and closes, and that registers %s', async (_, flags) => {
  const files = knobs(...flags);
  const result = await inChild(({ loadPlugin, GType }, { a, b, opener }, { thrown }) => {
    const signature = { params: ['gchararray'], returns: 'gchararray' };
    const visit = loadPlugin(opener).module.func('opener_visit', signature);
    return {
      visits: [visit(a), visit(a)],
      clash: thrown(() => visit(b)),
      made: GType.fromName('Knob').create().gtype.name,
    };
  }, files);
  expect(result).toEqual({
    visits: ['Knob', 'Knob'],
    clash: conflict(files.b, "'Knob'", files.a, 'rename'),
    made: 'Knob',
  });
});

test('a clash in what an entry point opens fails each load, and yields to rename', async () => {
  const files = knobs();
  const result = await inChild(
    ({ loadPlugin, GModule, GType }, { a, opener }, { thrown }) => {
      GModule.open(a).func('knob_use')();
      const errors = [thrown(() => loadPlugin(opener)), thrown(() => loadPlugin(opener))];
      loadPlugin(opener, { onConflict: 'rename' });
      return { errors, made: GType.fromName('Knob+2').create().gtype.name };
    },
    files,
    { env: { OPENER_VISITS: files.b } },
  );
  expect(result).toEqual({ errors: Array(2).fill(conflict(files.b, files.a)), made: 'Knob+2' });
});

test('a plugin that accepts renames accepts them for what it opens later', async () => {
  const names = await inChild(({ loadPlugin }, { a, b, opener }) => {
    const { module } = loadPlugin(opener, { onConflict: 'rename' });
    const visit = module.func('opener_visit', { params: ['gchararray'], returns: 'gchararray' });
    return [visit(a), visit(b)];
  }, knobs());
  expect(names).toEqual(['Knob', 'Knob+2']);
});

test("a clash in a dependency's constructor names the dependency", async () => {
  const dependency = fixture('loader/knob', { name: 'early', flags: ['-DEARLY'] });
  const link = [`-L${path.dirname(dependency)}`, '-learly', '-Wl,-rpath,$ORIGIN'];
  const files = stage({
    first: dependency,
    early: dependency,
    plugin: fixture('loader/delegate', { flags: ['-DCALL=knob_use', ...link] }),
  });
  const result = await inChild(({ loadPlugin, GModule }, { first, plugin }, { thrown }) => {
    GModule.open(first);
    const entry = 'delegate_init';
    return {
      error: thrown(() => loadPlugin(plugin, { entry })),
      renamed: loadPlugin(plugin, { entry, onConflict: 'rename' }).type('Knob').name,
    };
  }, files);
  expect(result).toEqual({ error: conflict(files.early, files.first), renamed: 'Knob+2' });
});

test('a registration function that was looked up by name is guarded', async () => {
  const { opener } = knobs();
  const error = await inChild(
    ({ loadPlugin }, { opener, gobject }, { thrown }) => {
      const register = loadPlugin(opener).module.func('opener_register_by_lookup', {
        params: ['gchararray', 'gchararray'],
      });
      return thrown(() => register(gobject, 'GObject'));
    },
    { opener, gobject: system.gobjectFile },
  );
  expect(error).toEqual(conflict(opener, "'GObject'", 'another name'));
  expect(error.message).not.toContain('global: true');
});

test('the fundamental type that is one too many is an error, and its C code runs on', async () => {
  const result = await inChild(({ GModule, GType }, { opener }, { thrown }) => {
    const module = GModule.open(opener, { onConflict: 'rename' });
    return {
      ids: module.func('opener_take_all_ids', { returns: 'gint' })(),
      error: thrown(() => module.func('opener_make_fundamental')()),
      later: thrown(() => module.func('opener_fundamental')).code,
      othersWork: GType.fromName('GObject').create().gtype.name,
    };
  }, knobs());
  expect(result).toEqual({
    ids: 207,
    error: {
      name: 'HostError',
      code: 'ERR_INVALID_STATE',
      message: expect.stringMatching(/'OneTooMany': every id for a fundamental type is taken/),
    },
    later: 'ERR_INVALID_STATE',
    othersWork: 'GObject',
  });
});

test.each([
  ['opener_misnamed', /'No name': its name is not valid/],
  ['opener_too_small', /'TooSmall': GLib refused it/],
])('a type that GLib refuses is an error, and no hang (%s)', async (name, message) => {
  const run = await runScript(
    ({ GModule }, { opener, name }, { thrown }) => thrown(GModule.open(opener).func(name)),
    { ...knobs(), name },
    { env: { G_DEBUG: '' } },
  );
  expect(run).toMatchObject({
    code: 0,
    result: { code: 'ERR_INVALID_STATE', message: expect.stringMatching(message) },
  });
});

test('two versions of one library are not advised to share their symbols', async () => {
  const knob = fixture('loader/knob');
  const files = stage({ 'knob-1': knob, 'knob-2': knob });
  const error = await inChild(({ GModule }, files, { thrown }) => {
    GModule.open(files['knob-1']).func('knob_use')();
    return thrown(GModule.open(files['knob-2']).func('knob_use'));
  }, files);
  expect(error).toEqual(conflict('two versions of one library', 'spawnPlugin'));
  expect(error.message).not.toMatch(/global: true|shared library/);
});
