// linux.js says what each member means.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { placeOnce } = require('../place');

const root = path.join(__dirname, '..', '..', '..');
const sha256 = (text) => createHash('sha256').update(text).digest('hex');

/** Gives the path of a file that `make(path)` writes, unless it was made from `inputs` before. */
function cached(name, inputs, make) {
  const folder = path.join(root, '.cache', 'fixtures', sha256(JSON.stringify(inputs)).slice(0, 16));
  const file = path.join(folder, name);
  if (fs.existsSync(file)) return file;
  fs.mkdirSync(folder, { recursive: true });
  const partial = path.join(fs.mkdtempSync(path.join(folder, 'build-')), name);
  make(partial);
  return placeOnce(partial, file);
}

/** The path of an import library for what the text of a `.def` file lists. */
const importLibrary = (definition) =>
  cached('imports.a', [definition], (file) => {
    fs.writeFileSync(`${file}.def`, definition);
    execFileSync('dlltool', ['-d', `${file}.def`, '-l', file, '-t', `${file}-`]);
  });

function addonFlags() {
  const headers = path.dirname(require.resolve('node-api-headers/package.json'));
  const definition = fs.readFileSync(path.join(headers, 'def', 'node_api.def'), 'utf8');
  return [`-I${path.join(headers, 'include')}`, importLibrary(definition)];
}

// Not compilePlugin(), which would load the package into a process that is to be watched without it.
function mappedFiles() {
  const source = path.join(root, 'test', 'fixtures', 'windows', 'mapped-files.c');
  const addon = cached('mapped-files.node', [fs.readFileSync(source, 'utf8')], (file) =>
    execFileSync('gcc', ['-shared', source, '-o', file, ...addonFlags()]),
  );
  return require(addon)().map((it) => it.replace('\\\\?\\', ''));
}

module.exports = {
  name: 'windows',
  suffix: 'dll',
  asFileName: (text) => text.replace(/["*/:<>?\\|]/g, ''),
  searchVariable: 'PATH',
  longBits: 32,
  // A typelib has it as a gint32.
  typelibLong: Number,
  remedies: ['rename'],
  hasCairo: false,
  hasSymbolicLinks: false,

  compiler: 'gcc',
  libraryFlags: ['-shared', '-Wl,--export-all-symbols'],
  // A DLL finds its neighbours unasked, and has nothing like ELF's other options.
  compilerFlags: (flags) => flags.filter((it) => !/^-Wl,-(z|rpath),|^-fno-plt$/.test(it)),
  addonFlags,
  // As GLib declares its functions since 2.76.
  flagsForTrueAddresses: ['-D_GLIB_EXTERN=__declspec(dllimport) extern'],
  flagsForMissingImports: (...names) => [
    importLibrary(`LIBRARY "libglib-2.0-0.dll"\nEXPORTS\n${names.join('\n')}\n`),
  ],

  // Handles are small multiples of 4.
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
  abortEnding: /^3$/,
  // The second code is STATUS_ACCESS_VIOLATION, 0xC0000005.
  crashEnding: /^(3|3221225477)$/,
  stateOf(pid) {
    try {
      return process.kill(pid, 0) && 'R';
    } catch {
      return 'gone';
    }
  },
  gobjectFile: 'libgobject-2.0-0.dll',
  cLibrary: 'msvcrt.dll',
  getpid: '_getpid',

  // The name of a copy's folder starts with a digest of the original's path.
  isMapped: (file) =>
    mappedFiles().some((it) => it.includes(file) || it.includes(`\\${sha256(file).slice(0, 12)}-`)),

  cached,
  importLibrary,
  mappedFiles,
};
