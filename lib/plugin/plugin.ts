import { checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, suggest } from '../support/messages';
import { moduleOfPlugin, type GModule } from '../module/gmodule';
import { loader, type Exports, type LoadedPlugin, type Opening } from '../native/loader';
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

export type UnloadResult =
  { readonly unloaded: true } | { readonly unloaded: false; readonly reason: string };

/** What a plugin's `.plugin` file adds to its library. */
export interface Origin {
  readonly metadata: PluginMetadata;
  readonly dependencies: readonly Plugin[];
}

const internal = Symbol('internal');

/** One caller's use of a plugin. */
export class Plugin implements Disposable {
  /** The real path. */
  readonly path: string;
  /** The `Module` of its `.plugin` file, or the file's name without `lib` and the suffix. */
  readonly name: string;
  readonly convention: string;
  readonly module: GModule;
  readonly typeModule: GTypeModule;
  /** Null unless it was loaded through a `.plugin` file. */
  readonly metadata: PluginMetadata | null;
  /** The plugins that its `.plugin` file depends on. They were loaded before it. */
  readonly dependencies: readonly Plugin[];
  readonly #convention: Convention | undefined;
  readonly #request: Request;
  readonly #opening: Opening;
  #typesAtUnload: DeclaredType[] | undefined;

  /** Use `loadPlugin`. */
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
    this.#opening = loaded.opening;
  }

  #declaredTypes(): DeclaredType[] {
    if (this.#typesAtUnload) return this.#typesAtUnload;
    const declared = declaredTypes(this.#opening);
    const provided = this.#convention?.providedTypes?.(this.path) ?? [];
    const own = declared.filter(({ isOwn }) => isOwn);
    const further = [...new Set(provided)].filter((it) => !own.some(({ type }) => type === it));
    return [
      ...own,
      ...further.map((type) => ({ declaredName: type.name, type, isOwn: true })),
      ...declared.filter(({ isOwn }) => !isOwn),
    ];
  }

  /** What the plugin has registered so far, in order. Its dependencies' types are not its own. */
  get types(): GType[] {
    return this.#declaredTypes().flatMap(({ type, isOwn }) => (isOwn ? [type] : []));
  }

  /** A type of the plugin, or else of a library that it needs, by the name in the C source. */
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

  /** Whether `createExtension` can make one for this interface or base class. */
  providesExtension(type: TypeRef): boolean {
    return providesExtension(this, type);
  }

  /** A new object of the plugin's implementation of an interface or base class. */
  createExtension<Value = unknown>(
    type: GType<Value> | string,
    properties?: Record<string, unknown>,
  ): InstanceOf<Value> {
    return createExtension(this, type, properties) as InstanceOf<Value>;
  }

  /** Gives up this caller's use and closes `module`. A type that is needed later loads it again. */
  unload(): UnloadResult {
    this.#typesAtUnload = this.#declaredTypes();
    this.module.close();
    const reason = loader.unload(this.#opening);
    if (reason === '') return { unloaded: true };
    return { unloaded: false, reason: `${this.path} stays mapped: ${reason}.` };
  }

  /** Loads what is in the file now. This `Plugin`, its types and their objects stay as they are. */
  reload(): Plugin {
    const request = toRequest(this.#request.namedPath, this.#request, 'reload');
    const loadSpec = prepareLoadSpec(request, detect(request, loader.exports(request.path)));
    const loaded = loader.reload(request.path, loadSpec, request.flags, this.path);
    const { metadata, dependencies } = this;
    return toPlugin(request, loaded, metadata ? { metadata, dependencies } : undefined);
  }

  [Symbol.dispose](): void {
    this.unload();
  }
}

function toPlugin(request: Request, loaded: LoadedPlugin, origin?: Origin): Plugin {
  if (request.entry === undefined || request.entry === loaded.entry) {
    return new Plugin(internal, request, loaded, origin);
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
