// Compiles the C files of test/fixtures, on demand and once.
const fs = require('node:fs');
const path = require('node:path');
const { compilePlugin } = require('gobject-host/testing');
const system = require('./system');

const root = path.join(__dirname, '..', '..');
const sources = path.join(root, 'test', 'fixtures');
const cache = path.join(root, '.cache', 'fixtures');

/**
 * The path of `lib<name>.so`, built from `test/fixtures/<source>.c`.
 * Options: `name` (default: the source's), further compiler `flags`, and pkg-config `packages`.
 */
function fixture(source, { name, flags = [], packages } = {}) {
  return compilePlugin(path.join(sources, `${source}.c`), {
    name: name ?? path.basename(source),
    flags: ['-Werror', ...system.compilerFlags(flags)],
    packages,
    cacheDirectory: cache,
  });
}

/** `lib<name>.so`, or what this system has for that. */
const libraryName = (name) => `lib${name}.${system.suffix}`;

/** The addon that the package loads, relative to the root. */
const addonFile = () => path.relative(root, require('node-gyp-build').path(root));

/** A new, empty folder inside the project, so that scripts in it can require the package. */
function scratchFolder() {
  const parent = path.join(root, '.cache', 'scratch');
  fs.mkdirSync(parent, { recursive: true });
  return fs.mkdtempSync(path.join(parent, 'test-'));
}

module.exports = { root, addonFile, fixture, libraryName, scratchFolder };
