import { bindFunction, type NativeFunction, type Signature } from '../call/function';
import { bindAsyncFunction, type AsyncFunction, type AsyncSignature } from '../call/gio-async';
import { checkBoolean, checkChoice, checkOptions, checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, suggest } from '../support/messages';
import { disposeResource } from '../native/addon';
import { makePointer, type Pointer } from '../gobject/value/pointer';
import { OpenFlag } from '../native/enums';
import { loader, type FoundSymbol, type LibraryHandle } from '../native/loader';
import { declaredTypes, withOwnTypes } from '../call/own-types';
import { resolveModule, SUFFIX, type LibraryPath } from './resolve';

/** What to do when a library registers a type whose name is taken. */
export type ConflictPolicy = 'error' | 'rename';

export interface OpenOptions {
  /** Looks each function up on its first call, which ends the process if there is none. */
  readonly lazy?: boolean;
  /** Lets libraries that are opened later use its symbols. */
  readonly global?: boolean;
  readonly onConflict?: ConflictPolicy;
}

const internal = Symbol('internal');

export function openFlags(given: Partial<Record<keyof OpenOptions, unknown>>, by: string): number {
  const policy = checkChoice(given.onConflict ?? 'error', `${by}, onConflict`, ['error', 'rename']);
  return (
    (checkBoolean(given.lazy ?? false, `${by}, lazy`) ? OpenFlag.lazy : 0) |
    (checkBoolean(given.global ?? false, `${by}, global`) ? OpenFlag.global : 0) |
    (policy === 'rename' ? OpenFlag.renames : 0)
  );
}

/** One reference to a shared library. */
export class GModule implements Disposable {
  /** The real path; a bare name if the dynamic linker found it; `main` for the program. */
  readonly name: string;
  #opening: LibraryHandle | undefined;

  /** Use `GModule.open`. */
  constructor(token: typeof internal, name: string, opening: LibraryHandle) {
    if (token !== internal) throw invalidState('Get a GModule from GModule.open or plugin.module.');
    this.name = name;
    this.#opening = opening;
  }

  static get supported(): boolean {
    return loader.supported;
  }

  /** Without the dot. */
  static get suffix(): string {
    return SUFFIX;
  }

  /** As in GLib, a name that starts with `lib` is taken to be complete. */
  static buildPath(directory: string | null, name: string): string {
    const folder = checkString(directory ?? '', 'GModule.buildPath, directory');
    const isComplete = checkString(name, 'GModule.buildPath, name').startsWith('lib');
    const file = isComplete ? name : `lib${name}.${SUFFIX}`;
    return folder === '' ? file : `${folder}/${file}`;
  }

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

  /** The program, every library that was opened globally, and GLib. */
  static self(): GModule {
    return new GModule(internal, 'main', loader.open(null, 0));
  }

  #open(): LibraryHandle {
    if (this.#opening) return this.#opening;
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

  /** Like `symbol` and `func`, this also searches the library's dependencies. */
  has(symbol: string): boolean {
    return loader.has(this.#open(), checkString(symbol, 'has'));
  }

  /** The address of a function or a variable. It keeps the library mapped until it is collected. */
  symbol(name: string): Pointer {
    const { address, resource } = this.#find(name, 'symbol');
    return makePointer(address, resource);
  }

  /** The function keeps the library mapped until it is disposed of or collected. */
  func<const S extends Signature = Record<never, never>>(
    symbol: string,
    signature?: S,
  ): NativeFunction<S> {
    const own = withOwnTypes(signature, declaredTypes(this.#open()));
    const { resource, isFunction } = this.#find(symbol, 'func');
    if (isFunction) return bindFunction(resource, symbol, own);
    disposeResource(resource);
    throw new HostError(
      'ERR_PLUGIN_SYMBOL',
      `'${symbol}' in ${this.name} is a variable, not a function. Use symbol() for its address.`,
    );
  }

  /** A GIO-style function and its `_finish` function, as one that returns a promise. */
  asyncFunc<const S extends AsyncSignature = Record<never, never>>(
    symbol: string,
    signature?: S,
  ): AsyncFunction<S> {
    return bindAsyncFunction(this, checkString(symbol, 'asyncFunc'), signature);
  }

  /** Keeps the library mapped until the process ends. */
  makeResident(): void {
    loader.makeResident(this.#open());
  }

  /** Also true once GLib holds a pointer into the library, such as to a static type's code. */
  get isResident(): boolean {
    return loader.isResident(this.#open());
  }

  /** Gives up this reference. The last one runs `g_module_unload` and unmaps the library. */
  close(): void {
    const opening = this.#opening;
    this.#opening = undefined;
    if (opening) loader.close(opening);
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** Only for a hint, so a file that has gone or changed has none. */
function exportedNames(path: string): string[] {
  try {
    const { functions, variables } = loader.exports(path);
    return [...functions, ...variables];
  } catch {
    return [];
  }
}

/** A view of a plugin's library. Closing it leaves the plugin loaded. */
export function moduleOfPlugin(path: string, opening: LibraryHandle): GModule {
  return new GModule(internal, path, opening);
}
