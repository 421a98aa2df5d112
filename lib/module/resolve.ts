// From the name that a caller gives to a file. GLib's own rules differ between its versions; these
// accept what any of them does.
import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { platform } from '../platform';
import { checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidValue } from '../support/messages';

/** Names a shared library: a path, a name without `lib` or `.so`, or a `file:` URL. */
export type LibraryPath = string | URL;

const SUFFIX = platform.librarySuffix;
const MAX_ARCHIVE_SIZE = 1 << 20;

function checkPath(value: unknown, subject: string): string {
  let path = value;
  if (value instanceof URL || (typeof value === 'string' && value.startsWith('file:'))) {
    try {
      path = fileURLToPath(value);
    } catch {
      throw invalidValue(subject, 'a file: URL of this machine', String(value));
    }
  }
  if (typeof path !== 'string' || path === '') {
    throw invalidValue(subject, 'a path or a file: URL', value);
  }
  return checkString(path, subject);
}

export function checkAbsolutePath(value: unknown, subject: string): string {
  return platform.absolute(checkPath(value, subject));
}

const isArchive = (path: string): boolean => /\.la$/i.test(path);

function namesFor(path: string): string[] {
  if (platform.isLibraryFile(path) || isArchive(path)) return [path];
  const name = basename(path);
  const prefixed = name.startsWith('lib') ? [] : [`${dirname(path)}${sep}lib${name}.${SUFFIX}`];
  return [path, `${path}.${SUFFIX}`, ...prefixed, `${path}.la`];
}

/** The real path of a regular file, or why there is none. */
function probe(path: string): { file: string } | { problem: string } {
  try {
    const status = statSync(path);
    if (status.isFile()) return { file: platform.realPath(path) };
    return { problem: status.isDirectory() ? ' (a folder)' : ' (not a regular file)' };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return { problem: code === 'ENOENT' ? '' : ` (${code})` };
  }
}

function readArchive(path: string): string {
  try {
    return statSync(path).size > MAX_ARCHIVE_SIZE ? '' : readFileSync(path, 'utf8');
  } catch (cause) {
    const message = `${path} cannot be read: ${(cause as Error).message}.`;
    throw new HostError('ERR_PLUGIN_NOT_FOUND', message, { cause });
  }
}

function libraryOfArchive(path: string): string {
  const text = readArchive(path);
  const field = (key: string): string | undefined =>
    new RegExp(`^[ \\t]*${key}[ \\t]*=[ \\t]*(['"]?)([^'"\\0\\r\\n]*)\\1`, 'm').exec(text)?.[2];
  const name = field('dlname');
  const isInstalled = (field('installed') ?? 'yes').trim() === 'yes';
  const folder = isInstalled ? field('libdir') : join(dirname(path), '.libs');
  if (!name || !folder) {
    throw new HostError(
      'ERR_PLUGIN_FORMAT',
      `${path} is not the libtool archive of a shared library: it has no ` +
        `${name ? 'libdir' : 'dlname'}. Give the path of the .${SUFFIX} file instead.`,
    );
  }
  const library = platform.absolute(`${folder}/${name}`);
  const found = probe(library);
  if ('file' in found) return found.file;
  throw new HostError(
    'ERR_PLUGIN_NOT_FOUND',
    `${path} names ${library}${found.problem}, which cannot be found. Build or install it.`,
  );
}

export interface Resolution {
  /** The real path, if there is such a file. */
  readonly file?: string;
  /** For a name without a folder: what the dynamic linker should look for, in order. */
  readonly systemNames: readonly string[];
  readonly notFound: (systemNamesTried?: readonly string[]) => HostError;
}

function resolve(given: string, paths: readonly string[]): Resolution {
  const tried: string[] = [];
  const notFound = (systemNames: readonly string[] = []): HostError => {
    const all = [...tried, ...systemNames.map((name) => `${name} in the system's folders`)];
    return new HostError(
      'ERR_PLUGIN_NOT_FOUND',
      `Cannot find the library '${given}'. Tried: ${all.join(', ')}. Check the path, which is ` +
        'relative to the working directory, and that the library has been built.',
    );
  };
  for (const name of paths) {
    const found = probe(name);
    if ('file' in found) {
      const file = isArchive(name) ? libraryOfArchive(name) : found.file;
      return { file, systemNames: [], notFound };
    }
    tried.push(name + found.problem);
  }
  if (platform.hasFolder(given)) return { systemNames: [], notFound };
  const name = platform.isLibraryName(given) ? given : `${given}.${SUFFIX}`;
  return { systemNames: name.startsWith('lib') ? [name] : [name, `lib${name}`], notFound };
}

export function resolveLibrary(value: unknown, subject: string): Resolution {
  const given = checkPath(value, subject);
  return resolve(given, namesFor(platform.absolute(given)));
}

/**
 * As `resolveLibrary`, but a soname such as `libgio-2.0.so.0` is the system's: a file in the working
 * directory must not stand in for a host library.
 */
export function resolveModule(value: unknown, subject: string): Resolution {
  const given = checkPath(value, subject);
  const isSoname = !platform.hasFolder(given) && /.\.so\.\d/.test(given);
  return isSoname ? resolve(given, []) : resolveLibrary(given, subject);
}
