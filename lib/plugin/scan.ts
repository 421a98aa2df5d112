import { platform } from '../platform';
import { checkArray } from '../support/validate';
import { HostError } from '../support/errors';
import { checkAbsolutePath, type LibraryPath } from '../module/resolve';
import { entriesOf, isFolder, pluginFilesAt, realPathOf } from './catalog';
import { Loading } from './load';
import type { Plugin } from './plugin';
import { librariesOf, stemOf } from './plugin-file';
import { checkSettings, type PluginOptions } from './request';

/** A file or folder that `scanPlugins()` could not load. */
export interface ScanFailure {
  /** The path of the library, `.plugin` file or folder, as the scan found it. */
  readonly path: string;
  /** The error that says why it could not be loaded. */
  readonly error: HostError;
}

/** What `scanPlugins()` found. */
export interface ScanResult {
  /** The plugins that loaded, in the order of the scan. */
  readonly plugins: Plugin[];
  /** The files and folders that failed, each with its error. */
  readonly failures: ScanFailure[];
}

function toHostError(path: string, cause: unknown): HostError {
  if (cause instanceof HostError) return cause;
  const words = cause instanceof Error ? cause.message : String(cause);
  return new HostError('ERR_PLUGIN_INIT', `${path} cannot be loaded: ${words}`, { cause });
}

function listFolder(folder: string): string[] | ScanFailure {
  try {
    return entriesOf(folder);
  } catch (cause) {
    const message = `The folder ${folder} cannot be read: ${(cause as Error).message}. Check the path.`;
    return { path: folder, error: new HostError('ERR_PLUGIN_NOT_FOUND', message, { cause }) };
  }
}

const isLibrary = (path: string): boolean => platform.isLibraryFile(path) && !isFolder(path);

/**
 * Loads the `.so` and `.plugin` files in each folder, and the `.plugin` files in its direct
 * subfolders. The folders are scanned in the given order, and their files in the order of their
 * names. A file that fails is listed in `failures` and does not stop the scan.
 *
 * @example
 * ```js
 * const { failures } = scanPlugins('./no-such-folder');
 * console.log(failures[0].error.code); // Prints: ERR_PLUGIN_NOT_FOUND
 * ```
 */
export function scanPlugins(
  folders: LibraryPath | readonly LibraryPath[],
  options?: PluginOptions,
): ScanResult {
  const subject = 'scanPlugins';
  const given = Array.isArray(folders) ? checkArray(folders, subject) : [folders];
  const roots = [...new Set(given.map((folder) => checkAbsolutePath(folder, subject)))];
  const settings = checkSettings(options, subject);
  const searchPath = [...roots, ...settings.searchPath];
  const loading = new Loading({ ...settings, searchPath }, subject);

  const found = roots.map(listFolder).flatMap((entries): (string | ScanFailure)[] => {
    if (!Array.isArray(entries)) return [entries];
    return entries.flatMap((entry) => (isLibrary(entry) ? [entry] : pluginFilesAt(entry)));
  });
  // A library that a .plugin file describes is loaded through that, after its dependencies.
  const seen = new Set<string>();
  for (const path of found) {
    if (typeof path !== 'string' || platform.isLibraryFile(path)) continue;
    const file = loading.catalog.tryRead(path);
    const module = file instanceof Error ? stemOf(path) : file.metadata.module;
    for (const library of librariesOf(path, module)) seen.add(realPathOf(library));
  }

  const result: ScanResult = { plugins: [], failures: [] };
  for (const path of found) {
    if (typeof path !== 'string') {
      result.failures.push(path);
      continue;
    }
    const real = realPathOf(path);
    if (seen.has(real)) continue;
    seen.add(real);
    try {
      result.plugins.push(loading.load(path));
    } catch (error) {
      result.failures.push({ path, error: toHostError(path, error) });
    }
  }
  return result;
}
