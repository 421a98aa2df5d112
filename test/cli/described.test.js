// Plugins that a .plugin file describes.
const path = require('node:path');
const { spawnPlugin } = require('gobject-host');
const { folderWith, member } = require('../hosts/support');
const { libraryName } = require('../support/fixtures');
const { commandJson } = require('./command');

const base = folderWith({
  'base/base.plugin': '[Plugin]\nModule=base\n',
  [`base/${libraryName('base')}`]: member(1),
});
const top = folderWith({
  'top.plugin': '[Plugin]\nModule=top\nDepends=base\n',
  [libraryName('top')]: member(2),
});

test('the command takes each once, through its .plugin file', async () => {
  const { plugins, failures } = await commandJson(['inspect', base, top, '--search-path', base]);
  expect({ names: plugins.map(({ name }) => name), failures }).toEqual({
    names: ['base', 'top'],
    failures: [],
  });
  const alone = await commandJson(['inspect', top]);
  expect(alone.failures).toMatchObject([{ path: path.join(top, 'top.plugin') }]);
});

test('spawnPlugin takes the file and a search path', async () => {
  const remote = await spawnPlugin(`${top}/top.plugin`, { searchPath: [base] });
  await remote.close();
  expect(remote).toMatchObject({ name: 'top', convention: 'generic' });
});
