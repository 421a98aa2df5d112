// The ways in which DLLs come to register one type twice.
const path = require('node:path');
const { inChild } = require('../../support/child');
const { fixture, root } = require('../../support/fixtures');
const { stage } = require('../../support/libraries');
const { cached, glib, msvcDll, msvcObject, pathWith, run } = require('../../windows/support');

const withMsvcNames = { PATH: pathWith(glib.msvc.folder) };

function mingwArchive() {
  const source = path.join(root, 'test', 'fixtures', 'helper.c');
  return cached('libhelper.a', [fixture('helper')], (archive) => {
    const flags = run('pkg-config', '--cflags', 'gobject-2.0').trim().split(/\s+/);
    run('gcc', '-c', source, '-o', `${archive}.o`, ...flags);
    run('ar', 'rcs', archive, `${archive}.o`);
  });
}

function msvcArchive() {
  const object = msvcObject('helper');
  return cached('helper.lib', [object], (file) => run('lld-link', '/lib', `-out:${file}`, object));
}

describe.each([
  ['the entry point', []],
  ['DllMain', ['-DCONSTRUCTOR']],
])('one static archive in two DLLs, used in %s', (_, flags) => {
  const source = 'windows/uses-archive';
  const mingw = (name) => fixture(source, { name, flags: [...flags, mingwArchive()] });
  const msvc = (by) => (name) => msvcDll(name, [msvcObject(source, flags), msvcArchive()], { by });

  test.each([
    ['MinGW', mingw, {}],
    ["MSVC's style, imports by name", msvc('name'), withMsvcNames],
    ["MSVC's style, imports by ordinal", msvc('ordinal'), withMsvcNames],
    ["MSVC's style, delayed imports", msvc('delay'), withMsvcNames],
  ])('is an error and no hang, and can be renamed (%s)', async (_, build, env) => {
    const files = { a: build('first'), b: build('second') };
    const { error, names } = await inChild(
      ({ loadPlugin }, { a, b }, { thrown }) => {
        const returns = { type: 'HelperBase', transfer: 'full' };
        const make = ({ module }) => module.func('helper_make', { returns })().gtype.name;
        const first = loadPlugin(a);
        const error = thrown(() => loadPlugin(b));
        return { error, names: [first, loadPlugin(b, { onConflict: 'rename' })].map(make) };
      },
      files,
      { env },
    );
    expect(error.code).toBe('ERR_TYPE_CONFLICT');
    for (const part of ["'HelperBase'", files.a, files.b]) expect(error.message).toContain(part);
    expect(error.message).not.toContain('global');
    expect(names).toEqual(['HelperBase', 'HelperBase+2']);
  });
});

describe("in MSVC's style", () => {
  test.each([
    ['class', 'late'],
    ['enum', 'check-init'],
    ['boxed', 'entry'],
    ['pointer', 'entry'],
    ['fundamental', 'entry'],
    ['dynamic-class', 'entry'],
  ])('a clash over a %s type at %s is an error', async (CLASH_KIND, CLASH_MOMENT) => {
    const dll = msvcDll('clash', [msvcObject('loader/clash')], { exports: ['clash_get_type'] });
    const result = await inChild(
      ({ loadPlugin }, { a, b }, { thrown }) => {
        const use = (file, options) =>
          loadPlugin(file, options).module.func('clash_get_type', { returns: 'GType' })().name;
        return [use(a), thrown(() => use(b))?.code, use(b, { onConflict: 'rename' })];
      },
      stage({ a: dll, b: dll }),
      { env: { ...withMsvcNames, CLASH_KIND, CLASH_MOMENT } },
    );
    expect(result).toEqual(['ClashThing', 'ERR_TYPE_CONFLICT', 'ClashThing+2']);
  });

  test.each(['name', 'ordinal'])(
    'with imports by %s, dynamic types unload and a static type stays',
    async (by) => {
      const [counter, twin] = ['counter', 'twin'].map((it) =>
        msvcDll(it, [msvcObject(it)], { by }),
      );
      const result = await inChild(
        ({ loadPlugin }, files) => {
          const { isMapped } = require('./test/support/libraries');
          const states = files.map((file) => ({
            unloaded: loadPlugin(file).unload().unloaded,
            isMapped: isMapped(file),
          }));
          return { states, count: loadPlugin(files[0]).type('DemoCounter').create().emit('bump') };
        },
        [counter, twin],
        { env: withMsvcNames },
      );
      expect(result).toEqual({
        states: [
          { unloaded: true, isMapped: false },
          { unloaded: false, isMapped: true },
        ],
        count: 1,
      });
    },
  );
});

test('a DLL that a plugin loads, frees and loads again has its type once', async () => {
  const names = await inChild(
    ({ loadPlugin }, { plugin, helper }) => {
      const signature = { params: ['gchararray'], returns: 'gchararray' };
      const ask = loadPlugin(plugin).module.func('type_of_passing_dll', signature);
      return [ask(helper), ask(helper)];
    },
    { plugin: fixture('windows/native-calls'), helper: fixture('helper') },
  );
  expect(names).toEqual(['HelperBase', 'HelperBase']);
});

test('a function of registration from GetProcAddress() is guarded', async () => {
  const error = await inChild(
    ({ loadPlugin }, { plugin, counter }, { thrown }) => {
      loadPlugin(counter);
      const signature = { params: ['gchararray'], returns: 'GType' };
      return thrown(() =>
        loadPlugin(plugin).module.func('register_by_lookup', signature)('DemoMode'),
      );
    },
    { plugin: fixture('windows/native-calls'), counter: fixture('counter') },
  );
  expect(error.code).toBe('ERR_TYPE_CONFLICT');
});
