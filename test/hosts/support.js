const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { fixture, root, scratchFolder } = require('../support/fixtures');

const system = execFileSync('pkg-config', ['--variable=libdir', 'glib-2.0']).toString().trim();
/** Where scripts/setup.sh has unpacked the packages of test-hosts.unpack. */
const debian = path.join(root, '.cache', 'debian');
const unpacked = path.join(debian, system);

const folders = [];
afterAll(() => folders.forEach((folder) => fs.rmSync(folder, { recursive: true })));

/** A new folder with these contents, by relative path. */
function folderWith(files = {}) {
  const folder = fs.realpathSync(scratchFolder());
  folders.push(folder);
  for (const [name, contents] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), contents);
  }
  return folder;
}

const templates = new Map();

/** The bytes of a fixture, whose type is then `Member` and that number in four digits. */
function numbered(library, number) {
  if (!templates.has(library)) templates.set(library, fs.readFileSync(library, 'latin1'));
  const name = `Member${String(number).padStart(4, '0')}`;
  return Buffer.from(templates.get(library).replaceAll('Member0000', name), 'latin1');
}

const peasLibrary = (number) =>
  numbered(fixture('hosts/peas', { flags: ['-l:libpeas-1.0.so.0'] }), number);

const conventionLibrary = (entry, shutdown) =>
  fixture('hosts/convention', { flags: [`-DENTRY=${entry}`, `-DSHUTDOWN=${shutdown}`] });

module.exports = { system, debian, unpacked, folderWith, numbered, peasLibrary, conventionLibrary };
