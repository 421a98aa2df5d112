// Compiles the C files of test/fixtures, on demand and once.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..', '..');
const sources = path.join(root, 'test', 'fixtures');
const cache = path.join(root, '.cache', 'fixtures');

/**
 * The path of `lib<name>.so`, built from `test/fixtures/<source>.c`.
 * Options: `name` (default: the source's), further compiler `flags`, and pkg-config `packages`.
 */
function fixture(source, { name = path.basename(source), flags = [], packages = [] } = {}) {
  const file = path.join(sources, `${source}.c`);
  const headers = fs.readdirSync(path.dirname(file)).filter((entry) => entry.endsWith('.h'));
  const hash = createHash('sha256').update(JSON.stringify([name, flags, packages]));
  hash.update(fs.readFileSync(file));
  for (const header of headers) hash.update(fs.readFileSync(path.join(path.dirname(file), header)));
  const output = path.join(cache, hash.digest('hex').slice(0, 16), `lib${name}.so`);
  if (fs.existsSync(output)) return output;

  const query = ['--cflags', '--libs', 'gobject-2.0', 'gmodule-2.0', ...packages];
  const glib = execFileSync('pkg-config', query, { encoding: 'utf8' }).trim().split(/\s+/);
  // Another test process may be building the same file.
  const partial = `${output}.${process.pid}`;
  fs.mkdirSync(path.dirname(output), { recursive: true });
  const common = ['-O1', '-g', '-Wall', '-Werror', '-shared', '-fPIC'];
  execFileSync('cc', [...common, file, '-o', partial, ...flags, ...glib]);
  fs.renameSync(partial, output);
  return output;
}

/** A new, empty folder inside the project, so that scripts in it can require the package. */
function scratchFolder() {
  const parent = path.join(root, '.cache', 'scratch');
  fs.mkdirSync(parent, { recursive: true });
  return fs.mkdtempSync(path.join(parent, 'test-'));
}

module.exports = { root, fixture, scratchFolder };
