const fs = require('node:fs');
const path = require('node:path');
const { fixture, scratchFolder } = require('../support/fixtures');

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

/** A plugin that prints the name of its type when it starts. */
const member = (number) => numbered(fixture('hosts/convention', { flags: ['-DANNOUNCE'] }), number);

const conventionLibrary = (entry, shutdown) =>
  fixture('hosts/convention', { flags: [`-DENTRY=${entry}`, `-DSHUTDOWN=${shutdown}`] });

/** The text of a `.plugin` file. */
const describing = (module, ...lines) => ['[Plugin]', `Module=${module}`, ...lines, ''].join('\n');

module.exports = { folderWith, numbered, member, conventionLibrary, describing };
