const fs = require('node:fs');
const path = require('node:path');
const { inChild } = require('../support/child');
const { expectFailures } = require('../support/failures');
const { fixture } = require('../support/fixtures');
const { stage } = require('../support/libraries');
const { sample } = require('../support/samples');
const system = require('../support/system');

test('each broken sample has its own error', () =>
  expectFailures([
    [sample('text'), 'ERR_PLUGIN_FORMAT', /libtext.(so is not a shared library|dll is not a DLL)/],
    [sample('truncated'), 'ERR_PLUGIN_FORMAT', /libtruncated.(so|dll) is truncated/],
    [
      sample('orphan'),
      'ERR_PLUGIN_DEPENDENCY',
      /liborphan.(so|dll) needs the library libhelper.(so|dll)/,
    ],
    [
      sample('unresolved'),
      'ERR_PLUGIN_SYMBOL',
      /libunresolved.(so|dll) .*'g_function_from_the_future'/,
    ],
    [sample('refuses'), 'ERR_PLUGIN_INIT', /librefuses.(so|dll) .*licence file is missing/],
    [
      sample('helper'),
      'ERR_PLUGIN_ENTRY',
      /libhelper.(so|dll) .*plugin_init.*helper_base_get_type/,
    ],
    ['./absent', 'ERR_PLUGIN_NOT_FOUND', /absent, .*absent.(so|dll), .*libabsent.\1, .*absent.la/],
  ]));

test('a truncated dependency is named, where the dynamic linker would crash', () => {
  const { plugin } = stage({ plugin: sample('uses-helper'), helper: sample('truncated') });
  return expectFailures([
    [plugin, 'ERR_PLUGIN_FORMAT', /libhelper.(so|dll), which .*libplugin.\1 needs, is truncated/],
  ]);
});

test('reading a damaged library gives its exports or an error, and never a crash', async () => {
  const outcomes = await inChild(
    (host, { counter }, { thrown }) => {
      const fs = require('node:fs');
      const { loader } = require('./dist/native/loader');
      const original = fs.readFileSync(counter);
      const descriptor = fs.openSync(counter, 'r+');
      const outcomes = new Set();
      // The headers, the hash table and the symbols come first in the file.
      for (let offset = 0; offset < 2048; offset++) {
        fs.writeSync(descriptor, Buffer.from([0xff]), 0, 1, offset);
        outcomes.add(thrown(() => loader.exports(counter))?.code ?? 'read');
        fs.writeSync(descriptor, original, offset, 1, offset);
      }
      return [...outcomes].sort();
    },
    stage({ counter: sample('counter') }),
  );
  expect(outcomes).toEqual(['ERR_PLUGIN_FORMAT', 'read']);
});

test('spaces, letters beyond ASCII, relative paths and file: URLs', async () => {
  const folder = path.join(stage({}).folder, 'my plug-ins №1 é%41');
  const file = path.join(folder, `libzähler 数.${system.suffix}`);
  fs.mkdirSync(folder);
  fs.copyFileSync(sample('counter'), file);
  const result = await inChild(({ loadPlugin }, file) => {
    const url = require('node:url').pathToFileURL(file);
    process.chdir(require('node:path').dirname(file));
    const plugins = [
      `./${require('node:path').basename(file)}`,
      'zähler 数',
      file,
      url,
      url.href,
    ].map((it) => loadPlugin(it));
    const described = plugins.map((it) => ({ path: it.path, name: it.name }));
    const type = plugins[0].type('DemoCounter');
    const isUnloaded = plugins.map((it) => it.unload().unloaded).at(-1);
    process.chdir('/');
    return { described, isUnloaded, bumped: type.create().emit('bump') };
  }, file);
  expect(result).toEqual({
    described: Array(5).fill({ path: file, name: 'zähler 数' }),
    isUnloaded: true,
    bumped: 1,
  });
});

test('options that do not fit are refused before anything is loaded', async () => {
  const { codes, ran } = await inChild(async ({ loadPlugin, loadPluginAsync }, file, tools) => {
    const options = [1, { entry: '' }, { entry: 1 }, { onConflict: 'share' }, { global: 'yes' }];
    options.push({ preload: file }, { preload: [1] }, { onconflict: 'rename' });
    const codes = options.map((it) => tools.thrown(() => loadPlugin(file, it)).code);
    codes.push((await tools.rejection(loadPluginAsync(null))).code);
    return { codes, ran: process.env.HOOKS };
  }, fixture('loader/hooks'));
  expect({ codes, ran }).toEqual({ codes: Array(9).fill('ERR_INVALID_VALUE'), ran: undefined });
});
