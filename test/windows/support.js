// Builds DLLs in MSVC's style, and gives children the GLib of their test's choice.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('../support/fixtures');
const { cached } = require('../support/system');

const fixtures = path.join(root, 'test', 'fixtures');
const run = (tool, ...args) => execFileSync(tool, args, { encoding: 'utf8', maxBuffer: Infinity });

const folders = process.env.PATH.split(path.delimiter);
const hasGLib = (folder) => fs.existsSync(path.join(folder, 'libgobject-2.0-0.dll'));

/** One build of GLib under both sets of names. */
const glib = {
  mingw: { prefix: 'lib', folder: folders.find(hasGLib) },
  msvc: { prefix: '', folder: process.env.GLIB_WITH_MSVC_NAMES },
};

/** For a child's environment: PATH with these folders first, and with no other GLib. */
const pathWith = (...first) => [...first, ...folders.filter((it) => !hasGLib(it))].join(';');

function importLibrary(dll, exports) {
  return cached(`${dll}.lib`, [dll, exports], (file) => {
    fs.writeFileSync(`${file}.def`, `LIBRARY ${dll}\nEXPORTS\n${exports.join('\n')}\n`);
    run('lld-link', '-machine:x64', `-def:${file}.def`, `-out:${file}`);
  });
}

function glibImportLibrary(part, { prefix, folder }, byOrdinal) {
  const dll = `${prefix}${part}-2.0-0.dll`;
  const file = path.join(folder, dll);
  const listing = cached('exports.txt', [file, fs.statSync(file).mtimeMs], (text) =>
    fs.writeFileSync(text, run('objdump', '-p', file)),
  );
  const entries = fs.readFileSync(listing, 'utf8').matchAll(/^\t\[ *(\d+)\] (g\w+)$/gm);
  const line = ([, index, name]) => (byOrdinal ? `${name} @${Number(index) + 1} NONAME` : name);
  return importLibrary(dll, [...entries].map(line));
}

/** The object file of `test/fixtures/<source>.c`. */
function msvcObject(source, flags = []) {
  const file = path.join(fixtures, `${source}.c`);
  return cached('object.obj', [fs.readFileSync(file, 'utf8'), flags], (object) => {
    const empty = path.dirname(object);
    for (const header of ['errno', 'malloc', 'signal', 'stdlib', 'string', 'time']) {
      fs.writeFileSync(path.join(empty, `${header}.h`), '');
    }
    run(
      'clang',
      ...['--target=x86_64-pc-windows-msvc', '-ffreestanding', '-O1', '-c', file, '-o', object],
      ...[`-I${empty}`, '-include', path.join(fixtures, 'windows', 'msvc-libc.h')],
      ...run('pkg-config', '--cflags-only-I', 'gobject-2.0').trim().split(/\s+/),
      ...['-D_GLIB_EXTERN=__declspec(dllimport) extern', ...flags],
    );
  });
}

/**
 * `<name>.dll`, linked from object files and archives. It imports from GLib `by` 'name', 'ordinal'
 * or 'delay', and exports what is marked and what `exports` names.
 */
function msvcDll(name, inputs, { build = glib.msvc, by = 'name', exports = [], flags = [] } = {}) {
  const parts = ['glib', 'gobject', 'gmodule'];
  const all = [
    ...inputs,
    msvcObject('windows/msvc-runtime'),
    ...parts.map((part) => glibImportLibrary(part, build, by === 'ordinal')),
    importLibrary('kernel32.dll', ['LoadLibraryA', 'GetProcAddress']),
    importLibrary('ucrtbase.dll', ['memcpy', 'memmove', 'memset', 'strcmp', 'strlen']),
    ...exports.map((it) => `-export:${it}`),
    ...(by === 'delay' ? [`-delayload:${build.prefix}gobject-2.0-0.dll`] : []),
    ...flags,
  ];
  return cached(`${name}.dll`, all, (file) =>
    run('lld-link', '-dll', '-nodefaultlib', `-out:${file}`, ...all),
  );
}

module.exports = { cached, glib, importLibrary, msvcDll, msvcObject, pathWith, run };
