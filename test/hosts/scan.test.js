const fs = require('node:fs');
const { scanPlugins } = require('gobject-host');
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { sample } = require('../support/samples');
const { folderWith, numbered, peasLibrary } = require('./support');

const member = (number) => numbered(fixture('hosts/convention'), number);

function scan(host, [folders, options]) {
  const { plugins, failures } = host.scanPlugins(folders, options);
  return {
    names: plugins.map(({ name }) => name),
    types: plugins.map(({ types }) => types.join()),
    failures: failures.map(({ path, error }) => ({ path, code: error.code })),
  };
}

test('folders are scanned in order, other files passed over and each failure reported', async () => {
  const first = folderWith({
    'libz.so': member(1),
    'libB.so': member(2),
    'liba.so': member(3),
    'libc.so': fs.readFileSync(sample('truncated')),
    'libd.so': fs.readFileSync(sample('refuses')),
    'libe.so': fs.readFileSync(sample('helper')),
    'f.plugin': 'nonsense',
    'libf.so': member(4),
    'g/g.plugin': '[Plugin]\nModule=g\nDepends=h',
    'g/libg.so': peasLibrary(5),
    'README.md': 'Notes',
    'liba.so.bak': member(6),
    '._liba.so': 'What a Mac leaves behind',
    'folder.so/libdeep.so': member(7),
  });
  const second = folderWith({
    'h.plugin': '[Plugin]\nModule=h',
    'libh.so': peasLibrary(8),
    'liba.so': member(9),
    'libtwin.so': member(1),
  });
  fs.symlinkSync(`${first}/libz.so`, `${second}/liblink.so`);
  fs.symlinkSync('nowhere', `${second}/libdangling.so`);
  const { names, failures } = await inChild(scan, [[first, `${first}/missing`, second, first]]);
  expect(names).toEqual(['g', 'B', 'a', 'z', 'h', 'a']);
  expect(failures).toEqual([
    { path: `${first}/f.plugin`, code: 'ERR_PLUGIN_FORMAT' },
    { path: `${first}/libc.so`, code: 'ERR_PLUGIN_FORMAT' },
    { path: `${first}/libd.so`, code: 'ERR_PLUGIN_INIT' },
    { path: `${first}/libe.so`, code: 'ERR_PLUGIN_ENTRY' },
    { path: `${first}/missing`, code: 'ERR_PLUGIN_NOT_FOUND' },
    { path: `${second}/libdangling.so`, code: 'ERR_PLUGIN_NOT_FOUND' },
    { path: `${second}/libtwin.so`, code: 'ERR_TYPE_CONFLICT' },
  ]);
});

test('the options hold for every plugin, and wrong ones are refused at once', async () => {
  const folder = folderWith({ 'liba.so': member(1), 'libb.so': member(1) });
  const { types } = await inChild(scan, [folder, { onConflict: 'rename' }]);
  expect(types).toEqual(['Member0001', 'Member0001+2']);
  expect(() => scanPlugins(folder, { onConflict: 'ignore' })).toThrow(/scanPlugins, onConflict/);
  expect(() => scanPlugins([folder, 7])).toThrow(/scanPlugins: expected a path/);
});

test('a thousand plugins load in one scan', async () => {
  const library = fixture('hosts/convention');
  const numbers = Array.from({ length: 1000 }, (_, index) => 1000 + index);
  const folder = folderWith(
    Object.fromEntries(numbers.map((it) => [`lib${it}.so`, numbered(library, it)])),
  );
  const { types, failures } = await inChild(scan, [folder]);
  expect(failures).toEqual([]);
  expect(types).toEqual(numbers.map((it) => `Member${it}`));
});
