// What lets one binary load in every Node and in Electron.
const { execFileSync } = require('node:child_process');
const { root } = require('../../support/fixtures');

const addon = require('node-gyp-build').path(root);
const imports = execFileSync('nm', ['-DCuj', addon], { encoding: 'utf8' }).split('\n');
const matching = (pattern) => imports.filter((name) => pattern.test(name));

test('the addon uses Node-API, and nothing else of Node', () => {
  expect(imports).toContain('napi_create_threadsafe_function');
  expect(matching(/^(v8::|node::|uv_|node_api_)/)).toEqual([]);
});

// Electron refuses external buffers. The one call that makes them falls back to a copy.
test('it has one way to make an external buffer', () => {
  expect(matching(/^napi_create_external_/)).toEqual(['napi_create_external_arraybuffer']);
});
