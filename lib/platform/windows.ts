import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { HostError } from '../support/errors';
import type { Platform } from './platform';

/** A process that crashes ends with the code of its exception. */
const SIGNALS: Readonly<Record<number, string>> = {
  0x40000015: 'SIGABRT', // abort(): see native/platform/windows/process.cc
  0x80000002: 'SIGBUS', // misaligned data
  0x80000003: 'SIGTRAP', // a breakpoint
  0xc0000005: 'SIGSEGV', // an access violation
  0xc0000006: 'SIGBUS', // a mapped file that cannot be read
  0xc000001d: 'SIGILL', // an illegal instruction
  0xc0000094: 'SIGFPE', // an integer divided by zero
  0xc0000095: 'SIGFPE', // an integer overflow
  0xc0000096: 'SIGILL', // a privileged instruction
  0xc00000fd: 'SIGSEGV', // a stack overflow
  0xc0000374: 'SIGABRT', // a corrupt heap
  0xc0000409: 'SIGABRT', // a failed check of the C runtime
};

const isLibraryFile = (path: string): boolean => /\.dll$/i.test(path);

function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    // Some drivers of disks cannot tell a file's final path, nor can Wine if that is long.
    if (!existsSync(path)) throw error;
    if (dirname(path) === path) return resolve(path);
    const folder = realPath(dirname(path));
    const name = basename(path);
    const isIt = (entry: string): boolean => entry.toLowerCase() === name.toLowerCase();
    return join(folder, readdirSync(folder).find(isIt) ?? name);
  }
}

export const windows: Platform = {
  librarySuffix: 'dll',
  isLibraryFile,
  // The addon finds the DLL that a soname stands for.
  isLibraryName: (name) => isLibraryFile(name) || /^lib.+\.so\.\d/.test(name),
  unversioned: (name) => name.toLowerCase().replace(/^lib|-[\d.-]+\.(so.*|dll)$/g, ''),
  // MSVC's builds leave out the `lib`.
  spellingsOfPrefix: (prefix) => [prefix, prefix.replace(/^lib(?=.)/, '')],
  moduleFileName(name) {
    if (isLibraryFile(name)) return name;
    return name.startsWith('lib') ? `${name}.dll` : `lib${name}.dll`;
  },

  hasFolder: (path) => /[/\\:]/.test(path),
  absolute: (path) => resolve(path),
  realPath,

  prebuild: `prebuilds/win32-${process.arch}/gobject-host.node`,
  explainLoadFailure(cause) {
    const words = String((cause as Partial<Error> | undefined)?.message);
    if (!words.startsWith('No native build was found')) return cause;
    const message =
      `This copy of gobject-host has no addon for win32-${process.arch}. On Windows it runs only ` +
      'on x64, and only from a package that has prebuilds/win32-x64: see its docs/windows.md.';
    return new HostError('ERR_INVALID_STATE', message, { cause });
  },

  compiler: 'gcc',
  // As on Linux, all is exported unless it is hidden. One G_MODULE_EXPORT would turn that off.
  libraryFlags: (flags) =>
    flags.includes('-fvisibility=hidden') ? ['-shared'] : ['-shared', '-Wl,--export-all-symbols'],
  // Any other backslash is part of a path.
  words(text) {
    const all = text.replace(/\\\r?\n/g, ' ').match(/(?:"[^"]*"|\\ |\S)+/g) ?? [];
    return all.map((word) => word.replace(/\\([ #])|"/g, '$1'));
  },

  isCRuntime: (name) =>
    /^(ntdll|kernel32|kernelbase|msvcrt|ucrtbase)\.dll$|^(lib)?ffi-/i.test(name),
  // What the child has started ends with its job, when the child has exited.
  killChild: (child) => child.kill('SIGKILL'),
  endingOf(reported) {
    const signal = SIGNALS[(reported.exitCode ?? 0) >>> 0];
    return signal === undefined ? reported : { exitCode: null, signal };
  },
};
