// Finds `.plugin` files, and reads each folder and file once.
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { platform } from '../platform';
import { hasPluginSuffix, readPluginFile, stemOf, type PluginFile } from './plugin-file';

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** In an order that no locale or file system changes, and without hidden files. */
export function entriesOf(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => !name.startsWith('.'));
  const start = folder.replace(/\/+$/, '');
  return names.sort().map((name) => (start.endsWith(sep) ? start + name : start + sep + name));
}

function entriesOrNone(folder: string): string[] {
  try {
    return entriesOf(folder);
  } catch {
    return [];
  }
}

/** As in libpeas, a search folder's entry is a `.plugin` file or a folder that holds such files. */
export function pluginFilesAt(entry: string): string[] {
  const paths = isFolder(entry) ? entriesOrNone(entry) : [entry];
  return paths.filter((path) => hasPluginSuffix(path) && !isFolder(path));
}

/** Resolves symbolic links. Returns the path unchanged if there is no such file. */
export function realPathOf(path: string): string {
  try {
    return platform.realPath(path);
  } catch {
    return path;
  }
}

export class Catalog {
  readonly #files = new Map<string, PluginFile | Error>();
  readonly #folders = new Map<string, Map<string, PluginFile>>();

  tryRead(path: string): PluginFile | Error {
    // A link to the file is not followed: the library is beside the link.
    const file = join(realPathOf(dirname(path)), basename(path));
    if (!this.#files.has(file)) {
      try {
        this.#files.set(file, readPluginFile(file));
      } catch (error) {
        this.#files.set(file, error as Error);
      }
    }
    return this.#files.get(file)!;
  }

  read(path: string): PluginFile {
    const found = this.tryRead(path);
    if (found instanceof Error) throw found;
    return found;
  }

  /** Why a file that was searched for this module, and has its name, could not be read. */
  faultOf(module: string): Error | undefined {
    for (const [file, found] of this.#files) {
      if (found instanceof Error && stemOf(file) === module) return found;
    }
    return undefined;
  }

  find(module: string, folder: string): PluginFile | undefined {
    let modules = this.#folders.get(folder);
    if (modules === undefined) {
      modules = new Map();
      for (const file of entriesOrNone(folder).flatMap(pluginFilesAt).reverse()) {
        const found = this.tryRead(file);
        if (!(found instanceof Error)) modules.set(found.metadata.module, found);
      }
      this.#folders.set(folder, modules);
    }
    return modules.get(module);
  }
}
