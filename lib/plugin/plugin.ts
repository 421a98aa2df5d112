import { checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, suggest } from '../support/messages';
import { moduleOfPlugin, type GModule } from '../module/gmodule';
import { loader, type Exports, type LoadedPlugin, type LibraryHandle } from '../native/loader';
import { declaredTypes, type DeclaredType } from '../call/own-types';
import { disposeResource, promised } from '../native/addon';
import type { InstanceOf } from '../gobject/object/typing';
import type { GType, TypeNamed, TypeRef } from '../gobject/type/gtype';
import { shortName, type Convention } from './convention';
import { conventions } from './conventions';
import { createExtension, providesExtension } from './extension';
import type { PluginMetadata } from './plugin-file';
import { detect, prepareLoadSpec, toRequest, type Request } from './request';
import type { GTypeModule } from '../define/type-module';

/** What `plugin.unload()` achieved. */
export type UnloadResult =
  | {
      /** The library has been removed from memory. */
      readonly unloaded: true;
    }
  | {
      /** The library is still in memory. */
      readonly unloaded: false;
      /** A sentence that says what keeps the library in memory. */
      readonly reason: string;
    };

/** What a plugin's `.plugin` file adds to its library. */
export interface Origin {
  readonly metadata: PluginMetadata;
  readonly dependencies: readonly Plugin[];
}

const internal = Symbol('internal');

/**
 * A loaded plugin, as `loadPlugin()` returns it. Each `Plugin` object counts as one use of the
 * library, which stays loaded at least until `unload()`.
 */
export class Plugin implements Disposable {
  /** The real path of the library, with symbolic links resolved. */
  readonly path: string;
  /**
   * The `Module` key of the plugin's `.plugin` file. Without such a file, it is the library's file
   * name without `lib` and the suffix.
   */
  readonly name: string;
  /** The name of the convention (the way of starting a plugin) that was detected, such as `gio`. */
  readonly convention: string;
  /** The plugin's library. Call `module.func()` to get its C functions. */
  readonly module: GModule;
  /** The `GTypeModule` in which the plugin registers its dynamic types. */
  readonly typeModule: GTypeModule;
  /** What the plugin's `.plugin` file says, or `null` if it was not loaded through such a file. */
  readonly metadata: PluginMetadata | null;
  /** The plugins that the `.plugin` file depends on. They were loaded before this plugin. */
  readonly dependencies: readonly Plugin[];
  readonly #convention: Convention | undefined;
  readonly #request: Request;
  readonly #library: LibraryHandle;
  #typesAtUnload: DeclaredType[] | undefined;

  /** Do not call this constructor. Use `loadPlugin()`. */
  constructor(token: typeof internal, request: Request, loaded: LoadedPlugin, origin?: Origin) {
    if (token !== internal) throw invalidState('Get a Plugin from loadPlugin.');
    this.path = request.path;
    this.convention = loaded.convention;
    this.#convention = conventions.find(({ name }) => name === loaded.convention);
    this.name = origin?.metadata.module ?? shortName(request.path, this.#convention?.filePrefix);
    this.metadata = origin?.metadata ?? null;
    this.dependencies = Object.freeze([...(origin?.dependencies ?? [])]);
    this.module = moduleOfPlugin(request.path, loaded.opening);
    this.typeModule = loaded.typeModule as GTypeModule;
    this.#request = request;
    this.#library = loaded.opening;
  }

  #declaredTypes(): DeclaredType[] {
    if (this.#typesAtUnload) return this.#typesAtUnload;
    const declared = declaredTypes(this.#library);
    const provided = this.#convention?.providedTypes?.(this.path) ?? [];
    const own = declared.filter(({ isOwn }) => isOwn);
    const further = [...new Set(provided)].filter((it) => !own.some(({ type }) => type === it));
    return [
      ...own,
      ...further.map((type) => ({ declaredName: type.name, type, isOwn: true })),
      ...declared.filter(({ isOwn }) => !isOwn),
    ];
  }

  /** The types that the plugin has registered so far, in order, without its dependencies' types. */
  get types(): GType[] {
    return this.#declaredTypes().flatMap(({ type, isOwn }) => (isOwn ? [type] : []));
  }

  /**
   * Returns a type of the plugin, or else of a library that the plugin needs.
   *
   * @param name The type's name in the C source. It works even if the type was renamed after a
   *   conflict or a reload.
   * @throws {HostError} `ERR_TYPE_NOT_FOUND` if there is no such type. A static type exists only
   *   after its `get_type` function has been called.
   * @example
   * ```js
   * const plugin = loadPlugin('./libcounter.so');
   * console.log(plugin.type('DemoCounter').isObject); // Prints: true
   * ```
   */
  type<const Name extends string>(name: Name): TypeNamed<Name> {
    checkString(name, 'plugin.type');
    const all = this.#declaredTypes();
    const found = all.find(({ declaredName, type }) => declaredName === name || type.name === name);
    if (found) return found.type as TypeNamed<Name>;

    const own = all.flatMap(({ declaredName, isOwn }) => (isOwn ? [declaredName] : []));
    const hint =
      suggest(name, own) ||
      ` It has: ${own.slice(0, 20).join(', ') || 'none'}. A static type exists only once its ` +
        'get_type function has been called.';
    throw new HostError('ERR_TYPE_NOT_FOUND', `${this.path} has no type '${name}'.${hint}`);
  }

  /** Returns whether `createExtension()` can make an object for this interface or base class. */
  providesExtension(type: TypeRef): boolean {
    return providesExtension(this, type);
  }

  /**
   * Creates an extension: an object of the plugin's class that implements an interface or derives
   * from a base class.
   *
   * @param type The interface or the base class.
   * @param properties The first values of the object's properties.
   * @throws {HostError} `ERR_TYPE_NOT_FOUND` if the plugin has no such class. `providesExtension()`
   *   tells you beforehand.
   */
  createExtension<Value = unknown>(
    type: GType<Value> | string,
    properties?: Record<string, unknown>,
  ): InstanceOf<Value> {
    return createExtension(this, type, properties) as InstanceOf<Value>;
  }

  /**
   * Gives up this object's use of the plugin, and closes `module`. The result says whether the
   * library left memory, and if not, why. If one of its types is needed later, the plugin loads
   * again.
   *
   * @example
   * ```js
   * const plugin = loadPlugin('./libcounter.so');
   * console.log(plugin.unload()); // Prints: { unloaded: true }
   * ```
   */
  unload(): UnloadResult {
    this.#typesAtUnload = this.#declaredTypes();
    this.module.close();
    const reason = loader.unload(this.#library);
    if (reason === '') return { unloaded: true };
    return { unloaded: false, reason: `${this.path} stays mapped: ${reason}.` };
  }

  /**
   * Loads the current contents of the plugin's file, and returns them as a new `Plugin`. This
   * `Plugin`, its types and their objects keep the old code. It throws the errors of
   * `loadPlugin()`.
   */
  reload(): Plugin {
    const request = toRequest(this.#request.namedPath, this.#request, 'reload');
    const loadSpec = prepareLoadSpec(request, detect(request, loader.exports(request.path)));
    const loaded = loader.reload(request.path, loadSpec, request.flags, this.path);
    const { metadata, dependencies } = this;
    return toPlugin(request, loaded, metadata ? { metadata, dependencies } : undefined);
  }

  /** Calls `unload()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.unload();
  }
}

function activated(plugin: Plugin): Plugin {
  try {
    conventions.find(({ name }) => name === plugin.convention)?.activate?.(plugin.module);
    return plugin;
  } catch (error) {
    plugin.unload();
    throw error;
  }
}

function toPlugin(request: Request, loaded: LoadedPlugin, origin?: Origin): Plugin {
  if (request.entry === undefined || request.entry === loaded.entry) {
    return activated(new Plugin(internal, request, loaded, origin));
  }
  disposeResource(loaded.opening);
  throw new HostError(
    'ERR_PLUGIN_ENTRY',
    `${request.path} cannot be started through '${request.entry}': a plugin is initialised once, ` +
      `and this one has been, through '${loaded.entry || loaded.convention}'. Leave out the entry option.`,
  );
}

export function loadLibrary(request: Request, origin?: Origin): Plugin {
  const { path, flags } = request;
  // A plugin that is running needs no file, which a build may be rewriting just now.
  const loadSpec = loader.isRunning(path)
    ? null
    : prepareLoadSpec(request, detect(request, loader.exports(path)));
  return toPlugin(request, loader.load(path, loadSpec, flags), origin);
}

export async function loadLibraryAsync(request: Request, origin?: Origin): Promise<Plugin> {
  const { path, flags } = request;
  let loadSpec = null;
  if (!loader.isRunning(path)) {
    const found = detect(request, await promised<Exports>((it) => loader.exports(path, it)));
    await found.convention.prepareAsync?.(found.candidate);
    loadSpec = prepareLoadSpec(request, found);
  }
  const loaded = await promised<LoadedPlugin>((it) => loader.load(path, loadSpec, flags, it));
  return toPlugin(request, loaded, origin);
}
