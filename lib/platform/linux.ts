import { realpathSync } from 'node:fs';
import { explainLoadFailure } from './linux-load-failure';
import type { Platform } from './platform';

export const linux: Platform = {
  librarySuffix: 'so',
  isLibraryFile: (path) => path.endsWith('.so'),
  isLibraryName: (name) => /\.so(\.|$)/.test(name),
  unversioned: (name) => name.replace(/-[\d.]+\.so.*/, ''),
  spellingsOfPrefix: (prefix) => [prefix],
  moduleFileName: (name) => (name.startsWith('lib') ? name : `lib${name}.so`),

  hasFolder: (path) => path.includes('/'),
  // Not path.resolve(), which takes `link/..` for `.` although the link may lead anywhere.
  absolute: (path) =>
    path.startsWith('/') ? path : `${process.cwd()}/${path.replace(/^(\.\/+)+/, '')}`,
  realPath: (path) => realpathSync.native(path),

  prebuild: `prebuilds/linux-${process.arch}/gobject-host.glibc.node`,
  explainLoadFailure,

  compiler: 'cc',
  libraryFlags: () => ['-shared', '-fPIC'],
  words(text) {
    const all = text.replaceAll('\\\n', ' ').match(/(?:\\.|\S)+/g) ?? [];
    return all.map((word) => word.replace(/\\(.)/g, '$1'));
  },

  isCRuntime: (name) => /^(libc|libpthread|libffi)[.-]/.test(name),
  killChild: ({ pid }) => process.kill(-pid!, 'SIGKILL'),
  endingOf: (reported) => reported,
};
