// Plugins that a .plugin file describes.
const { spawnPlugin } = require('gobject-host');
const { folderWith, peasLibrary } = require('../hosts/support');
const { commandJson } = require('./command');

const base = folderWith({
  'base/base.plugin': '[Plugin]\nModule=base\n',
  'base/libbase.so': peasLibrary(1),
});
const top = folderWith({
  'top.plugin': '[Plugin]\nModule=top\nDepends=base\n',
  'libtop.so': peasLibrary(2),
});

test('the command takes each once, through its .plugin file', async () => {
  const { plugins, failures } = await commandJson(['inspect', base, top, '--search-path', base]);
  expect({ names: plugins.map(({ name }) => name), failures }).toEqual({
    names: ['base', 'top'],
    failures: [],
  });
  const alone = await commandJson(['inspect', top]);
  expect(alone.failures).toMatchObject([{ path: `${top}/top.plugin` }]);
});

test('spawnPlugin takes the file and a search path', async () => {
  const remote = await spawnPlugin(`${top}/top.plugin`, { searchPath: [base] });
  await remote.close();
  expect(remote).toMatchObject({ name: 'top', convention: 'peas' });
});
