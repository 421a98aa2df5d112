// What is not a plugin for us is named as what it is.
const path = require('node:path');
const { loadPlugin } = require('gobject-host');
const { compilePlugin } = require('gobject-host/testing');
const { libraryName } = require('../support/fixtures');
const { thrown } = require('../support/tools');
const { folderWith } = require('./support');

const peas = '[Plugin]\nModule = spell\n';

test.each([
  [
    'Rygel',
    { 'a.plugin': peas, [libraryName('rygel-spell')]: '' },
    /plugin of Rygel.*--library .*spell.(so|dll)/,
  ],
  ['Python by its loader', { 'a.plugin': `${peas}Loader=python3` }, /a Python plugin.*'python3'/],
  ['Python by its file', { 'a.plugin': peas, 'spell.py': '' }, /a Python plugin .*spell\.py/],
  ['Python by its package', { 'a.plugin': peas, 'spell/__init__.py': '' }, /a Python plugin/],
  ['Yapsy', { 'a.plugin': '[Core]\nName = S\nModule = spell' }, /a Python plugin.*Yapsy/],
  ['an unknown host', { 'a.plugin': '[RB Plugin]\nModule=s' }, /\[RB Plugin\].*another kind/],
])('a .plugin file of %s', (_, files, message) => {
  expect(thrown(() => loadPlugin(path.join(folderWith(files), 'a.plugin')))).toMatchObject({
    code: 'ERR_PLUGIN_FORMAT',
    message: expect.stringMatching(message),
  });
});

test('without an entry point, likely names come before C++ names, and --library is advised', () => {
  const mangled = Array.from(
    { length: 20 },
    (_, it) =>
      `void init_plugin${it}(void) __asm__("_Z${it}init_plugin"); void init_plugin${it}(void) {}`,
  );
  const source = [...mangled, 'void add(void) {}', 'void zoo_module_register(void) {}'].join('\n');
  const folder = folderWith({ 'zoo.c': source });
  const library = compilePlugin(path.join(folder, 'zoo.c'), { cacheDirectory: folder });
  expect(thrown(() => loadPlugin(library)).message).toMatch(
    /It exports: zoo_module_register, add, _Z.*--library/,
  );
});
