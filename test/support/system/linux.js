const fs = require('node:fs');
const path = require('node:path');

module.exports = {
  /** Tests in a folder of this name run on this system alone. */
  name: 'linux',
  /** Of a library's file. */
  suffix: 'so',
  /** The text without the characters that a file's name cannot have. */
  asFileName: (text) => text.replaceAll('/', ''),
  /** The variable that lists further folders with libraries. */
  searchVariable: 'LD_LIBRARY_PATH',
  /** The bits of a `glong`. */
  longBits: 64,
  /** The constructor of a `glong`'s value where a typelib has described it. */
  typelibLong: BigInt,
  /** The options that an error recommends for a clash of type names. */
  remedies: ['global', 'rename'],
  /** Whether the test machine has cairo. */
  hasCairo: true,
  /** Whether any user can make one. */
  hasSymbolicLinks: true,

  /** The C compiler. */
  compiler: 'cc',
  /** Its flags for a library that exports every function. */
  libraryFlags: ['-shared', '-fPIC'],
  /** A fixture's compiler flags, which are written for Linux, as this system needs them. */
  compilerFlags: (flags) => flags,
  /** For a fixture that is an addon of this Node. */
  addonFlags: () => [
    `-I${path.join(process.execPath, '..', '..', 'include', 'node')}`,
    '-I/usr/include/node',
  ],
  /** For a fixture that calls these functions of GLib, which no GLib has. */
  flagsForMissingImports: () => [],
  /** For a fixture whose pointers to GLib's functions must not lead through its own code. */
  flagsForTrueAddresses: [],

  /** The number of files, or of any handles, that this process has open. */
  openFiles: () => fs.readdirSync('/proc/self/fd').length,
  /** Opens a library behind the package's back. */
  openDirectly({ GModule }, file) {
    const RTLD_NOW = 2;
    const signature = { params: ['gchararray', 'gint'], returns: 'gpointer' };
    GModule.self().func('dlopen', signature)(file, RTLD_NOW);
  },
  /** The signal, or else the exit code, of a process that GLib has aborted. */
  abortEnding: /SIGTRAP|SIGABRT/,
  /** The same for a process that has been aborted or has used an invalid address. */
  crashEnding: /^SIG(SEGV|TRAP|ABRT)$/,
  /** A letter as `ps` shows it, or `gone`. */
  stateOf(pid) {
    try {
      return /State:\s(\w)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1];
    } catch {
      return 'gone';
    }
  },
  /** By which the system finds GObject. */
  gobjectFile: 'libgobject-2.0.so.0',
  /** By which the system finds the C library. */
  cLibrary: 'libc.so.6',
  /** The C library's name for it. */
  getpid: 'getpid',

  /** The system's own word on whether any part of the file, or of a copy of it, is mapped. */
  isMapped: (file) => fs.readFileSync('/proc/self/maps', 'utf8').includes(file),
};
