const fs = require('node:fs');
const path = require('node:path');
const { scanPlugins } = require('gobject-host');
const { inChild } = require('../support/child');
const { fixture, libraryName } = require('../support/fixtures');
const { sample } = require('../support/samples');
const { hasSymbolicLinks, suffix } = require('../support/system');
const { folderWith, member, numbered } = require('./support');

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
    [libraryName('z')]: member(1),
    [libraryName('B')]: member(2),
    [libraryName('a')]: member(3),
    [libraryName('c')]: fs.readFileSync(sample('truncated')),
    [libraryName('d')]: fs.readFileSync(sample('refuses')),
    [libraryName('e')]: fs.readFileSync(sample('helper')),
    'f.plugin': 'nonsense',
    [libraryName('f')]: member(4),
    'g/g.plugin': '[Plugin]\nModule=g\nDepends=h',
    [`g/libg.${suffix}`]: member(5),
    'README.md': 'Notes',
    [`liba.${suffix}.bak`]: member(6),
    [`._liba.${suffix}`]: 'What a Mac leaves behind',
    [`folder.${suffix}/libdeep.${suffix}`]: member(7),
  });
  const second = folderWith({
    'h.plugin': '[Plugin]\nModule=h',
    [libraryName('h')]: member(8),
    [libraryName('a')]: member(9),
    [libraryName('twin')]: member(1),
  });
  const [link, dangling] = ['link', 'dangling'].map((it) => path.join(second, libraryName(it)));
  if (hasSymbolicLinks) {
    fs.symlinkSync(path.join(first, libraryName('z')), link);
    fs.symlinkSync('nowhere', dangling);
  }
  const { names, failures } = await inChild(scan, [[first, `${first}/missing`, second, first]]);
  expect(names).toEqual(['g', 'B', 'a', 'z', 'h', 'a']);
  expect(failures).toEqual([
    { path: path.join(first, 'f.plugin'), code: 'ERR_PLUGIN_FORMAT' },
    { path: path.join(first, libraryName('c')), code: 'ERR_PLUGIN_FORMAT' },
    { path: path.join(first, libraryName('d')), code: 'ERR_PLUGIN_INIT' },
    { path: path.join(first, libraryName('e')), code: 'ERR_PLUGIN_ENTRY' },
    { path: path.join(first, 'missing'), code: 'ERR_PLUGIN_NOT_FOUND' },
    ...(hasSymbolicLinks ? [{ path: dangling, code: 'ERR_PLUGIN_NOT_FOUND' }] : []),
    { path: path.join(second, libraryName('twin')), code: 'ERR_TYPE_CONFLICT' },
  ]);
});

test('the options hold for every plugin, and wrong ones are refused at once', async () => {
  const folder = folderWith({ [libraryName('a')]: member(1), [libraryName('b')]: member(1) });
  const { types } = await inChild(scan, [folder, { onConflict: 'rename' }]);
  expect(types).toEqual(['Member0001', 'Member0001+2']);
  expect(() => scanPlugins(folder, { onConflict: 'ignore' })).toThrow(/scanPlugins, onConflict/);
  expect(() => scanPlugins([folder, 7])).toThrow(/scanPlugins: expected a path/);
});

test('a thousand plugins load in one scan', async () => {
  const library = fixture('hosts/convention');
  const numbers = Array.from({ length: 1000 }, (_, index) => 1000 + index);
  const folder = folderWith(
    Object.fromEntries(numbers.map((it) => [libraryName(it), numbered(library, it)])),
  );
  const { types, failures } = await inChild(scan, [folder], { timeout: 280_000 });
  expect(failures).toEqual([]);
  expect(types).toEqual(numbers.map((it) => `Member${it}`));
}, 300_000);
