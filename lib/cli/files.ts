// From the command's arguments to files.
import { resolve } from 'node:path';
import { platform } from '../platform';
import type { Failure } from '../check/description';
import type { HostError } from '../support/errors';
import { resolveLibrary } from '../module/resolve';
import { Catalog, entriesOf, isFolder, pluginFilesAt, realPathOf } from '../plugin/catalog';
import { librariesOf } from '../plugin/plugin-file';

export interface Files {
  /** Real paths, each once. */
  readonly paths: string[];
  /** The libraries that the `.plugin` files among them may stand for. */
  readonly described: string[];
  readonly failures: Failure[];
}

/** The path itself, or for a folder the files that `scanPlugins` would load from it. */
function pluginsAt(path: string): string[] {
  if (!isFolder(path)) return [path];
  const found = entriesOf(path).flatMap((entry) =>
    platform.isLibraryFile(entry) && !isFolder(entry) ? [entry] : pluginFilesAt(entry),
  );
  if (found.length === 0)
    throw new Error(
      `The folder ${path} holds no .${platform.librarySuffix} file and no .plugin file.`,
    );
  return found;
}

function describedBy(paths: Iterable<string>): string[] {
  const catalog = new Catalog();
  return [...paths].flatMap(pluginFilesAt).flatMap((path) => {
    const file = catalog.tryRead(path);
    return file instanceof Error ? [] : librariesOf(path, file.metadata.module).map(realPathOf);
  });
}

/** A library that one of the `.plugin` files describes is left out, since that file loads it. */
export function findFiles(args: readonly string[]): Files {
  const paths = new Set<string>();
  const failures: Failure[] = [];
  function attempt(path: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      const { name, code, message } = error as HostError;
      const known = name === 'HostError' ? code : 'ERR_PLUGIN_NOT_FOUND';
      failures.push({ path: resolve(path), code: known, message });
    }
  }
  function add(path: string): void {
    const { file, notFound } = resolveLibrary(path, 'PATH');
    if (file === undefined) throw notFound();
    paths.add(file);
  }
  for (const arg of args) {
    attempt(arg, () => pluginsAt(arg).forEach((path) => attempt(path, () => add(path))));
  }
  const described = describedBy(paths);
  for (const library of described) paths.delete(library);
  return { paths: [...paths], described, failures };
}
