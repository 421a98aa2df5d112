import { sep } from 'node:path';
import { platform } from '../platform';
import { bindFunction, type NativeFunction, type Signature } from '../call/function';
import { bindAsyncFunction, type AsyncFunction, type AsyncSignature } from '../call/gio-async';
import { checkBoolean, checkChoice, checkOptions, checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, suggest } from '../support/messages';
import { disposeResource, type Resource } from '../native/addon';
import { makePointer, type Pointer } from '../gobject/value/pointer';
import { OpenFlag } from '../native/enums';
import { loader, type FoundSymbol, type LibraryHandle } from '../native/loader';
import { asyncInitableNew, initableNew } from '../call/initable';
import { resolveTypeIn, type TypeScope } from '../call/type-names';
import type { InstanceOf, PropertiesOf } from '../gobject/object/typing';
import type { GType, TypeNamed } from '../gobject/type/gtype';
import { resolveModule, type LibraryPath } from './resolve';
import { typeScope } from './type-scope';

/**
 * What happens when a library registers a type whose name is taken. With `'error'` the load throws
 * `ERR_TYPE_CONFLICT`. With `'rename'` the new type is registered under another name.
 */
export type ConflictPolicy = 'error' | 'rename';

/** Options of `GModule.open()`. */
export interface OpenOptions {
  /**
   * Whether each function that the library imports is looked up only when it is first called. If
   * the function is missing then, the process ends. The default is `false`.
   */
  readonly lazy?: boolean;
  /** Whether libraries that are opened later can use this one's symbols. The default is `false`. */
  readonly global?: boolean;
  /** What happens if the library registers a type whose name is taken. The default is `'error'`. */
  readonly onConflict?: ConflictPolicy;
}

const internal = Symbol('internal');

interface Access {
  library(module: GModule): LibraryHandle | undefined;
  functionSymbol(module: GModule, name: string): Resource<'symbol'>;
}
let access: Access;

export function openFlags(given: Partial<Record<keyof OpenOptions, unknown>>, by: string): number {
  const policy = checkChoice(given.onConflict ?? 'error', `${by}, onConflict`, ['error', 'rename']);
  return (
    (checkBoolean(given.lazy ?? false, `${by}, lazy`) ? OpenFlag.lazy : 0) |
    (checkBoolean(given.global ?? false, `${by}, global`) ? OpenFlag.global : 0) |
    (policy === 'rename' ? OpenFlag.renames : 0)
  );
}

/** One reference to an open shared library, from which you get C functions and symbols. */
export class GModule implements Disposable {
  /**
   * The real path of the library. It is a bare file name if the dynamic linker found the library,
   * and `main` for the program itself.
   */
  readonly name: string;
  #library: LibraryHandle | undefined;

  /** Do not call this constructor. Use `GModule.open()` or `plugin.module`. */
  constructor(token: typeof internal, name: string, library: LibraryHandle) {
    if (token !== internal) throw invalidState('Get a GModule from GModule.open or plugin.module.');
    this.name = name;
    this.#library = library;
  }

  static {
    access = {
      library: (module) => module.#library,
      functionSymbol: (module, name) => module.#functionSymbol(name),
    };
  }

  /** Whether this platform can open libraries at run time. */
  static get supported(): boolean {
    return loader.supported;
  }

  /** The file name extension of shared libraries on this platform, without the dot. */
  static get suffix(): string {
    return platform.librarySuffix;
  }

  /**
   * Builds the path of a library from a folder and a short name. As in GLib, a name that starts
   * with `lib` is used unchanged. The file need not exist.
   *
   * @example
   * ```js
   * console.log(GModule.buildPath('/opt/plugins', 'demo')); // Prints: /opt/plugins/libdemo.so
   * ```
   */
  static buildPath(directory: string | null, name: string): string {
    const folder = checkString(directory ?? '', 'GModule.buildPath, directory');
    const file = platform.moduleFileName(checkString(name, 'GModule.buildPath, name'));
    return folder === '' ? file : `${folder}${sep}${file}`;
  }

  /**
   * Opens a shared library. Unlike `loadPlugin()`, it does not call a plugin's entry point.
   *
   * @throws {HostError} `ERR_PLUGIN_NOT_FOUND` if there is no such library.
   * @throws {HostError} `ERR_PLUGIN_FORMAT` if the file is not a shared library for this machine.
   * @throws {HostError} `ERR_PLUGIN_DEPENDENCY` if a library that it needs is missing.
   * @throws {HostError} `ERR_PLUGIN_SYMBOL` if a symbol that it needs is missing.
   * @throws {HostError} `ERR_PLUGIN_INIT` if its `g_module_check_init()` refuses.
   * @throws {HostError} `ERR_TYPE_CONFLICT` if it registers a type whose name is taken.
   * @example
   * ```js
   * const glib = GModule.open('libglib-2.0.so.0');
   * console.log(glib.has('g_strdup')); // Prints: true
   * glib.close();
   * ```
   */
  static open(path: LibraryPath, options?: OpenOptions): GModule {
    const subject = 'GModule.open';
    const given = checkOptions(options, subject, ['lazy', 'global', 'onConflict']);
    const flags = openFlags(given, subject);
    const { file, systemNames, notFound } = resolveModule(path, subject);
    if (file !== undefined) return new GModule(internal, file, loader.open(file, flags));
    for (const name of systemNames) {
      try {
        return new GModule(internal, name, loader.open(name, flags));
      } catch (error) {
        if ((error as HostError).code !== 'ERR_PLUGIN_NOT_FOUND') throw error;
      }
    }
    throw notFound(systemNames);
  }

  /**
   * Opens the program itself. The module finds the symbols of the program, of GLib, and of every
   * library that was opened with the `global` option.
   */
  static self(): GModule {
    return new GModule(internal, 'main', loader.open(null, 0));
  }

  #open(): LibraryHandle {
    if (this.#library) return this.#library;
    throw invalidState(`The module ${this.name} is closed. Open or load it again.`);
  }

  #find(name: string, subject: string): FoundSymbol {
    const found = loader.symbol(this.#open(), checkString(name, subject));
    if (found) return found;
    const hint =
      suggest(name, exportedNames(this.name)) ||
      ' Check that it is not static or hidden, and that C++ declares it extern "C".';
    throw new HostError('ERR_PLUGIN_SYMBOL', `${this.name} does not export '${name}'.${hint}`);
  }

  /**
   * Returns whether the library, or one of its dependencies, exports a symbol.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the module is closed.
   */
  has(symbol: string): boolean {
    return loader.has(this.#open(), checkString(symbol, 'has'));
  }

  /**
   * Returns the address of a function or a variable of the library or of its dependencies. The
   * library stays in memory until the `Pointer` is garbage-collected.
   *
   * @throws {HostError} `ERR_PLUGIN_SYMBOL` if the symbol is not exported.
   * @throws {HostError} `ERR_INVALID_STATE` if the module is closed.
   */
  symbol(name: string): Pointer {
    const { address, resource } = this.#find(name, 'symbol');
    return makePointer(address, resource);
  }

  /**
   * Returns a JavaScript function that calls a C function of the library or of its dependencies.
   * The library stays in memory until the function is disposed of or garbage-collected.
   *
   * @param symbol The name of the C function.
   * @param signature Its parameters and result. The default is `void f (void)`. A signature that
   *   does not match the C declaration can crash the process.
   * @throws {HostError} `ERR_PLUGIN_SYMBOL` if the symbol is not exported, or is a variable.
   * @throws {HostError} `ERR_TYPE_NOT_FOUND` if the signature names a type that is not registered,
   *   and for which the library has no `*_get_type` function.
   * @throws {HostError} `ERR_INVALID_VALUE` if the signature is malformed.
   * @throws {HostError} `ERR_INVALID_STATE` if the module is closed.
   * @example
   * ```js
   * const glib = GModule.open('libglib-2.0.so.0');
   * const length = glib.func('g_utf8_strlen', { params: ['gchararray', 'gssize'], returns: 'glong' });
   * console.log(length('hello', -1)); // Prints: 5n
   * ```
   */
  func<const S extends Signature = Record<never, never>>(
    symbol: string,
    signature?: S,
  ): NativeFunction<S> {
    return bindFunction(this.#functionSymbol(symbol), symbol, signature, {
      scope: typeScopeOf(this),
    });
  }

  /**
   * Returns the type that has this name in the library. If the type is not registered yet, this
   * calls the library's `*_get_type` function for it.
   *
   * @throws {HostError} `ERR_TYPE_NOT_FOUND` if there is no such type.
   * @throws {HostError} `ERR_INVALID_STATE` if the module is closed.
   * @example
   * ```js
   * const action = GModule.open('libgio-2.0.so.0').type('GSimpleAction').create({ name: 'quit' });
   * console.log(action.enabled); // Prints: true
   * ```
   */
  type<const Name extends string>(name: Name): TypeNamed<Name> {
    return this.#resolve(checkString(name, 'type'), 'type') as TypeNamed<Name>;
  }

  #resolve(type: unknown, subject: string): GType {
    this.#open();
    return resolveTypeIn(typeScopeOf(this), type, subject);
  }

  /**
   * Makes an object that implements `GInitable`, and initialises it, as `g_initable_new()` does.
   *
   * @param type A `GType`, or a name as for `type()`.
   * @throws {GError} if the initialisation fails.
   * @throws {HostError} `ERR_INVALID_VALUE` if the type is no `GInitable`, or a property does not fit.
   */
  initableNew<Value = unknown>(
    type: GType<Value> | string,
    properties?: PropertiesOf<Value>,
  ): InstanceOf<Value> {
    return initableNew(this, this.#resolve(type, 'initableNew'), properties) as InstanceOf<Value>;
  }

  /**
   * Does the same as `initableNew()` for a `GAsyncInitable`, and returns a promise of the object.
   * Aborting `options.signal` cancels the initialisation.
   */
  async asyncInitableNew<Value = unknown>(
    type: GType<Value> | string,
    properties?: PropertiesOf<Value>,
    options?: { signal?: AbortSignal },
  ): Promise<InstanceOf<Value>> {
    const gtype = this.#resolve(type, 'asyncInitableNew');
    return (await asyncInitableNew(this, gtype, properties, options)) as InstanceOf<Value>;
  }

  #functionSymbol(symbol: string): Resource<'symbol'> {
    const { resource, isFunction } = this.#find(symbol, 'func');
    if (isFunction) return resource;
    disposeResource(resource);
    throw new HostError(
      'ERR_PLUGIN_SYMBOL',
      `'${symbol}' in ${this.name} is a variable, not a function. Use symbol() for its address.`,
    );
  }

  /**
   * Joins a GIO-style asynchronous function and its `_finish` function into one JavaScript function
   * that returns a promise. It throws the same errors as `func()`.
   *
   * @param symbol The name of the C function that starts the operation.
   */
  asyncFunc<const S extends AsyncSignature = Record<never, never>>(
    symbol: string,
    signature?: S,
  ): AsyncFunction<S> {
    return bindAsyncFunction(this, checkString(symbol, 'asyncFunc'), signature);
  }

  /**
   * Keeps the library in memory until the process ends.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the module is closed.
   */
  makeResident(): void {
    loader.makeResident(this.#open());
  }

  /**
   * Whether the library stays in memory until the process ends. This is true after
   * `makeResident()`, and also when GLib holds a pointer into the library, as it does for a static
   * type.
   */
  get isResident(): boolean {
    return loader.isResident(this.#open());
  }

  /**
   * Gives up this reference. When the last reference goes, the library's `g_module_unload()` runs
   * and the library is removed from memory, unless it is resident. A second call does nothing.
   */
  close(): void {
    const library = this.#library;
    this.#library = undefined;
    if (library) loader.close(library);
  }

  /** Calls `close()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }
}

/** Lists names for a hint in an error message. The list is empty if the file cannot be read. */
function exportedNames(path: string): string[] {
  try {
    const { functions, variables } = loader.exports(path);
    return [...functions, ...variables];
  } catch {
    return [];
  }
}

/** A view of a plugin's library. Closing it leaves the plugin loaded. */
export function moduleOfPlugin(path: string, library: LibraryHandle): GModule {
  return new GModule(internal, path, library);
}

/** Opens what the dynamic linker finds under this name, and no file of the working directory. */
export function openSystemLibrary(name: string): GModule {
  return new GModule(internal, name, loader.open(name, 0));
}

/** The module's share in its library. Nothing once the module is closed. */
export function libraryOfModule(module: GModule): LibraryHandle | undefined {
  return access.library(module);
}

/** A function that the module exports, for `bindFunction`. */
export function functionSymbol(module: GModule, name: string): Resource<'symbol'> {
  return access.functionSymbol(module, name);
}

/** The `scope` for `bindFunction`, in which names mean the module's own types and functions. */
export function typeScopeOf(module: GModule): TypeScope {
  return typeScope(
    () => access.library(module),
    (name) => access.functionSymbol(module, name),
  );
}
