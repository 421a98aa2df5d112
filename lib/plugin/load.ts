// From what a caller names, a library or a `.plugin` file, to the libraries to load, in order.
import { basename, dirname } from 'node:path';
import { HostError } from '../support/errors';
import { show } from '../support/messages';
import { checkAbsolutePath, type LibraryPath } from '../module/resolve';
import { Catalog, pluginFilesAt } from './catalog';
import { loadLibrary, loadLibraryAsync, type Origin, type Plugin } from './plugin';
import { stemOf, type PluginFile } from './plugin-file';
import {
  checkSettings,
  toRequest,
  type PluginOptions,
  type Request,
  type Settings,
} from './request';

/** Yields each library to load. The caller sends back the `Plugin`, or throws the error into it. */
type Steps = Generator<[Request, Origin?], Plugin, Plugin>;

// The files that this thread has loaded, by module. They serve as dependencies wherever they are.
const loadedFiles = new Map<string, string>();

/** One call of `loadPlugin` or `scanPlugins`. */
export class Loading {
  readonly catalog = new Catalog();
  readonly #settings: Settings;
  readonly #subject: string;
  /** Null while a file's dependencies are being loaded. */
  readonly #outcomes = new Map<PluginFile, Plugin | Error | null>();

  constructor(settings: Settings, subject: string) {
    this.#settings = settings;
    this.#subject = subject;
  }

  load(path: LibraryPath): Plugin {
    const steps = this.#steps(path);
    let step = steps.next();
    while (!step.done) {
      let plugin;
      try {
        plugin = loadLibrary(...step.value);
      } catch (error) {
        step = steps.throw(error);
        continue;
      }
      step = steps.next(plugin);
    }
    return step.value;
  }

  async loadAsync(path: LibraryPath): Promise<Plugin> {
    const steps = this.#steps(path);
    let step = steps.next();
    while (!step.done) {
      step = await loadLibraryAsync(...step.value).then(
        (plugin) => steps.next(plugin),
        (error) => steps.throw(error),
      );
    }
    return step.value;
  }

  *#steps(given: LibraryPath): Steps {
    const path = checkAbsolutePath(given, this.#subject);
    const files = pluginFilesAt(path);
    if (files.length === 0) return yield [toRequest(given, this.#settings, this.#subject)];
    if (files.length === 1)
      return yield* this.#described(this.catalog.read(files[0]!), this.#settings);
    throw new HostError(
      'ERR_INVALID_VALUE',
      `${path} holds ${files.length} .plugin files. Give the path of one, such as ${files[0]}, or ` +
        'load them all with scanPlugins.',
    );
  }

  *#described(file: PluginFile, settings: Settings): Steps {
    const known = this.#outcomes.get(file);
    if (known instanceof Error) throw known;
    if (known) return known;
    const { metadata, library } = file;
    this.#outcomes.set(file, null);
    try {
      if (typeof library !== 'string') throw library;
      const dependencies: Plugin[] = [];
      for (const module of metadata.depends) {
        const needed = this.#findDependency(file, module);
        // As in libpeas, the plugins of a cycle all load, and the one that was asked for comes last.
        if (this.#outcomes.get(needed) === null) continue;
        dependencies.push(yield* this.#dependency(file, needed));
      }
      const plugin = yield [
        toRequest(library, settings, this.#subject),
        { metadata, dependencies },
      ];
      this.#outcomes.set(file, plugin);
      loadedFiles.set(metadata.module, metadata.file);
      return plugin;
    } catch (error) {
      this.#outcomes.set(file, error as Error);
      throw error;
    }
  }

  *#dependency({ dependsAt }: PluginFile, needed: PluginFile): Steps {
    try {
      return yield* this.#described(needed, { ...this.#settings, entry: undefined });
    } catch (error) {
      // The first fault is the one to mend, however long the chain that leads to it.
      const isPassedOn = error instanceof HostError && error.cause instanceof HostError;
      const cause = (isPassedOn ? error.cause : error) as Error;
      throw new HostError(
        'ERR_PLUGIN_DEPENDENCY',
        `${dependsAt}it depends on ${show(needed.metadata.module)}, which does not load. ${cause.message}`,
        { cause },
      );
    }
  }

  #findDependency({ metadata, dependsAt }: PluginFile, module: string): PluginFile {
    const own = dirname(metadata.file);
    const hasOwnFolder = [metadata.module, stemOf(metadata.file)].includes(basename(own));
    const folders = [own, ...(hasOwnFolder ? [dirname(own)] : []), ...this.#settings.searchPath];
    for (const folder of folders) {
      const found = this.catalog.find(module, folder);
      if (found) return found;
    }
    const loaded = loadedFiles.get(module);
    if (loaded !== undefined) return this.catalog.read(loaded);
    const advice =
      this.catalog.faultOf(module)?.message ??
      'Load that plugin first, or give its folder in the searchPath option.';
    throw new HostError(
      'ERR_PLUGIN_DEPENDENCY',
      `${dependsAt}it depends on ${show(module)}, but no .plugin file in ` +
        `${[...new Set(folders)].join(', ')} has that Module. ${advice}`,
    );
  }
}

/**
 * Loads a plugin, calls its entry point, and returns it. A library is initialised only once, even
 * if several threads load it, or load it by different paths.
 *
 * @param path A shared library, a `.plugin` file, or the folder of one `.plugin` file. The plugins
 *   that a `.plugin` file depends on are loaded first.
 * @throws {HostError} `ERR_PLUGIN_NOT_FOUND` if there is no such file.
 * @throws {HostError} `ERR_PLUGIN_FORMAT` if the file is not a shared library for this machine.
 * @throws {HostError} `ERR_PLUGIN_DEPENDENCY` if a library or a plugin that it needs is missing.
 * @throws {HostError} `ERR_PLUGIN_SYMBOL` if a symbol that it needs is missing.
 * @throws {HostError} `ERR_PLUGIN_ENTRY` if it has no known entry point.
 * @throws {HostError} `ERR_PLUGIN_INIT` if its own initialisation fails.
 * @throws {HostError} `ERR_TYPE_CONFLICT` if it registers a type whose name is taken.
 * @example
 * ```js
 * const plugin = loadPlugin('./libcounter.so');
 * console.log(plugin.name); // Prints: counter
 * ```
 */
export function loadPlugin(path: LibraryPath, options?: PluginOptions): Plugin {
  return new Loading(checkSettings(options, 'loadPlugin'), 'loadPlugin').load(path);
}

/**
 * Does the same as {@link loadPlugin} without blocking: another thread reads the library and runs
 * its code. The promise rejects with the errors that `loadPlugin()` throws.
 *
 * @example
 * ```js
 * const plugin = await loadPluginAsync('./libcounter.so');
 * console.log(plugin.name); // Prints: counter
 * ```
 */
export async function loadPluginAsync(path: LibraryPath, options?: PluginOptions): Promise<Plugin> {
  return new Loading(checkSettings(options, 'loadPluginAsync'), 'loadPluginAsync').loadAsync(path);
}
