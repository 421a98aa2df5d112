// linux.js says what each member means.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..', '..', '..');
const sha256 = (text) => createHash('sha256').update(text).digest('hex');

/** The path of an import library for what the text of a `.def` file lists. */
function importLibrary(definition) {
  const folder = path.join(root, '.cache', 'fixtures');
  const file = path.join(folder, `${sha256(definition).slice(0, 16)}.a`);
  if (fs.existsSync(file)) return file;
  const partial = `${file}.${process.pid}`;
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(`${partial}.def`, definition);
  execFileSync('dlltool', ['-d', `${partial}.def`, '-l', partial, '-t', `${partial}-`]);
  if (!fs.existsSync(file)) fs.renameSync(partial, file);
  return file;
}

function addonFlags() {
  const headers = path.dirname(require.resolve('node-api-headers/package.json'));
  const definition = fs.readFileSync(path.join(headers, 'def', 'node_api.def'), 'utf8');
  return [`-I${path.join(headers, 'include')}`, importLibrary(definition)];
}

function mappedFiles() {
  process.report.excludeNetwork = true;
  return process.report.getReport().sharedObjects.map((it) => it.replace('\\\\?\\', ''));
}

module.exports = {
  name: 'windows',
  suffix: 'dll',
  searchVariable: 'PATH',
  longBits: 32,
  remedies: ['rename'],
  hasSymbolicLinks: false,

  // A DLL finds its neighbours unasked, and has nothing like ELF's other options.
  compilerFlags: (flags) => flags.filter((it) => !/^-Wl,-(z|rpath),|^-fno-plt$/.test(it)),
  addonFlags,
  flagsForMissingImports: (...names) => [
    importLibrary(`LIBRARY libglib-2.0-0.dll\nEXPORTS\n${names.join('\n')}\n`),
  ],

  // Windows gives out the lowest free handle, in steps of 4.
  openFiles() {
    const kernel = require('gobject-host').GModule.open('kernel32.dll');
    const params = ['guint64', { type: 'guint', out: true }];
    const query = kernel.func('GetHandleInformation', { params, returns: 'gboolean' });
    return Array.from({ length: 4096 }, (_, index) => query(index * 4)[0]).filter(Boolean).length;
  },
  openDirectly({ GModule }, file) {
    const signature = { params: ['gchararray'], returns: 'gpointer' };
    GModule.open('kernel32.dll').func('LoadLibraryA', signature)(file);
  },
  getpid: '_getpid',

  // The name of a copy's folder starts with a digest of the original's path.
  isMapped: (file) =>
    mappedFiles().some((it) => it.includes(file) || it.includes(`\\${sha256(file).slice(0, 12)}-`)),

  importLibrary,
  mappedFiles,
};
