// Where the functions and types of a namespace are: in a plugin, or in the libraries that it names.
import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join, resolve } from 'node:path';
import { declaredTypes, type DeclaredType } from '../call/own-types';
import { GModule, libraryOfModule, openSystemLibrary } from '../module/gmodule';
import { HostError } from '../support/errors';
import type { NamespaceModel } from './model';

/** What a namespace needs of a `Plugin`. */
export interface PluginLike {
  /** The plugin's library. */
  readonly module: GModule;
}

function openLibrary(name: string, namespace: string, searchPath: readonly string[]): GModule {
  const variable = (process.env.GI_TYPELIB_PATH ?? '').split(delimiter).filter(Boolean);
  const folders = isAbsolute(name) ? [] : [...searchPath, ...variable.map((it) => resolve(it))];
  const file = folders.map((folder) => join(folder, name)).find(existsSync);
  try {
    return file !== undefined || isAbsolute(name)
      ? GModule.open(file ?? name)
      : openSystemLibrary(name);
  } catch (cause) {
    if (!(cause instanceof HostError) || cause.code !== 'ERR_PLUGIN_NOT_FOUND') throw cause;
    throw new HostError(
      'ERR_PLUGIN_NOT_FOUND',
      `Cannot find ${name}, the library of the namespace ${namespace}. Tried: ` +
        `${[...folders, "the system's folders"].join(', ')}. Install it, give its folder in ` +
        'searchPath, or give the plugin option.',
      { cause },
    );
  }
}

/** The libraries of one namespace. They are opened on first use, and then stay open. */
export class Library {
  readonly #model: NamespaceModel;
  readonly #plugin: PluginLike | undefined;
  #modules: GModule[] | undefined;

  constructor(
    model: NamespaceModel,
    plugin: PluginLike | undefined,
    public searchPath: readonly string[],
  ) {
    this.#model = model;
    this.#plugin = plugin;
    this.#modules = plugin && [plugin.module];
  }

  get isPlugin(): boolean {
    return this.#plugin !== undefined;
  }

  /** True once the plugin has been unloaded. */
  get isClosed(): boolean {
    return this.#plugin !== undefined && libraryOfModule(this.#plugin.module) === undefined;
  }

  open(): GModule[] {
    const { name, libraries = [] } = this.#model;
    return (this.#modules ??=
      libraries.length === 0
        ? [GModule.self()]
        : libraries.map((library) => openLibrary(library, name, this.searchPath)));
  }

  /** The module that exports `symbol`, or else one whose error will say that it does not. */
  moduleWith(symbol: string): GModule {
    const modules = this.open();
    return modules.length === 1
      ? modules[0]!
      : (modules.find((it) => it.has(symbol)) ?? modules[0]!);
  }

  /** A plugin's types with the names in its source, which a rename or a reload makes differ. */
  get declaredTypes(): DeclaredType[] {
    const library = this.#plugin && libraryOfModule(this.#plugin.module);
    return library ? declaredTypes(library) : [];
  }
}
