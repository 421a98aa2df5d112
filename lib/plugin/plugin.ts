import { checkString } from '../checks';
import { HostError } from '../errors';
import { invalidState, suggest } from '../messages';
import { moduleOfPlugin, type GModule } from '../module/gmodule';
import { loader, OpenFlag, type Exports, type LoadedPlugin, type Opening } from '../module/loader';
import { declaredTypes, type DeclaredType } from '../module/own-types';
import type { LibraryPath } from '../module/resolve';
import { disposeResource, promised } from '../native';
import type { GType, TypeNamed } from '../type/gtype';
import { shortName } from './convention';
import { conventions } from './conventions';
import { checkRequest, prepareRecipe, type PluginOptions, type Request } from './request';
import type { GTypeModule } from './type-module';

export type UnloadResult =
  { readonly unloaded: true } | { readonly unloaded: false; readonly reason: string };

const internal = Symbol('internal');

/** One caller's use of a plugin. */
export class Plugin implements Disposable {
  /** The real path. */
  readonly path: string;
  /** The file's name, without `lib` and the suffix. */
  readonly name: string;
  readonly convention: string;
  readonly module: GModule;
  readonly typeModule: GTypeModule;
  readonly #request: Request;
  readonly #opening: Opening;
  #typesAtUnload: DeclaredType[] | undefined;

  /** Use `loadPlugin`. */
  constructor(token: typeof internal, request: Request, loaded: LoadedPlugin) {
    if (token !== internal) throw invalidState('Get a Plugin from loadPlugin.');
    this.path = request.path;
    this.convention = loaded.convention;
    const convention = conventions.find(({ name }) => name === loaded.convention);
    this.name = shortName(request.path, convention?.filePrefix);
    this.module = moduleOfPlugin(request.path, loaded.opening);
    this.typeModule = loaded.typeModule as GTypeModule;
    this.#request = request;
    this.#opening = loaded.opening;
  }

  #declaredTypes(): DeclaredType[] {
    return this.#typesAtUnload ?? declaredTypes(this.#opening);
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
    const request = this.#request;
    const recipe = prepareRecipe(request, loader.exports(request.path));
    return toPlugin(request, loader.load(request.path, recipe, request.flags | OpenFlag.refresh));
  }

  [Symbol.dispose](): void {
    this.unload();
  }
}

function toPlugin(request: Request, loaded: LoadedPlugin): Plugin {
  if (request.entry === undefined || request.entry === loaded.entry) {
    return new Plugin(internal, request, loaded);
  }
  disposeResource(loaded.opening);
  throw new HostError(
    'ERR_PLUGIN_ENTRY',
    `${request.path} cannot be started through '${request.entry}': a plugin is initialised once, ` +
      `and this one has been, through '${loaded.entry || loaded.convention}'. Leave out the entry option.`,
  );
}

/** Loads a plugin. The same file, by any path or link, from any thread, is initialised once. */
export function loadPlugin(path: LibraryPath, options?: PluginOptions): Plugin {
  const request = checkRequest(path, options, 'loadPlugin');
  // A plugin that is running needs no file, which a build may be rewriting just now.
  const recipe = loader.isRunning(request.path)
    ? null
    : prepareRecipe(request, loader.exports(request.path));
  return toPlugin(request, loader.load(request.path, recipe, request.flags));
}

/** As `loadPlugin`, but another thread reads the file, runs the plugin's code and does any waiting. */
export async function loadPluginAsync(path: LibraryPath, options?: PluginOptions): Promise<Plugin> {
  const request = checkRequest(path, options, 'loadPluginAsync');
  const recipe = loader.isRunning(request.path)
    ? null
    : prepareRecipe(
        request,
        await promised<Exports>((settle) => loader.exports(request.path, settle)),
      );
  const loaded = await promised<LoadedPlugin>((settle) =>
    loader.load(request.path, recipe, request.flags, settle),
  );
  return toPlugin(request, loaded);
}
