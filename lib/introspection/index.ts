// The entry point gobject-host/introspection.
import { GModule } from '../module/gmodule';
import { checkAbsolutePath } from '../module/resolve';
import { invalidValue } from '../support/messages';
import { finishEntryPoint } from '../support/on-first-use';
import { checkArray, checkOptions, checkRecord, checkString } from '../support/validate';
import type { PluginLike } from './library';
import type { NamespaceModel } from './model';
import { namespaceOf } from './namespace';
import { isRemote, remoteNamespace, type RemotePluginLike } from './remote';
import { Scope } from './scope';
import type { Origin } from './serve';
import { readNamespace } from './typelib';
import type { LoadedNamespace, NamespaceOf } from './typing';

export type * from './model';
export type * from './typing';

/** Where the typelib and the library of a namespace are. */
export interface NamespaceOptions {
  /** Folders to search for typelibs and their libraries, before `GI_TYPELIB_PATH` and the system's. */
  readonly searchPath?: readonly (string | URL)[];
  /**
   * The plugin whose functions and types the namespace stands for, also after a rename or a reload.
   * With a plugin from `spawnPlugin()`, every call runs in the child process and returns a promise.
   */
  readonly plugin?: PluginLike | RemotePluginLike;
}

interface CheckedOptions {
  readonly searchPath: readonly string[];
  readonly plugin: PluginLike | RemotePluginLike | undefined;
}

function checkNamespaceOptions(options: unknown, subject: string): CheckedOptions {
  const { searchPath = [], plugin } = checkOptions(options, subject, ['searchPath', 'plugin']);
  const isLocal = (plugin as Partial<PluginLike> | null | undefined)?.module instanceof GModule;
  if (plugin !== undefined && !isLocal && !isRemote(plugin)) {
    throw invalidValue(`${subject}, plugin`, 'a plugin from loadPlugin() or spawnPlugin()', plugin);
  }
  return {
    searchPath: checkArray(searchPath, `${subject}, searchPath`).map((folder) =>
      checkAbsolutePath(folder, `${subject}, searchPath`),
    ),
    plugin: plugin as CheckedOptions['plugin'],
  };
}

function build(
  model: NamespaceModel,
  { searchPath, plugin }: CheckedOptions,
  origin: Origin,
): object {
  return isRemote(plugin)
    ? remoteNamespace(model, { ...origin, searchPath }, plugin)
    : namespaceOf(Scope.of(model, searchPath, plugin));
}

/**
 * Loads a library together with its typelib, and returns its functions, constants and types. From
 * then on, every wrapper of one of those types has that type's methods. The same arguments give the
 * same namespace again.
 *
 * @param name The namespace, such as `'Gio'`.
 * @param version The version in the typelib's file name, such as `'2.0'`.
 * @throws {HostError} `ERR_PLUGIN_NOT_FOUND` if a typelib or the library is missing.
 *   `ERR_PLUGIN_FORMAT` if a typelib is damaged.
 * @example
 * ```js
 * const Gio = loadNamespace('Gio', '2.0');
 * console.log(Gio.File.newForPath('/etc/hosts').getBasename()); // Prints: hosts
 * ```
 */
export function loadNamespace<const Name extends string, const Version extends string>(
  name: Name,
  version: Version,
  options?: NamespaceOptions,
): LoadedNamespace<Name, Version> {
  const checked = checkNamespaceOptions(options, 'loadNamespace');
  const model = readNamespace(name, version, checked.searchPath);
  return build(model, checked, { name, version }) as LoadedNamespace<Name, Version>;
}

/**
 * Builds a namespace from a model, as `loadNamespace()` does from a typelib. A module that
 * `gobject-host bind` has written calls this function. As with `func()`, a model that describes a
 * function wrongly can crash the process.
 *
 * @throws {HostError} `ERR_PLUGIN_NOT_FOUND` if a library or a typelib that the model names is
 *   missing.
 * @example
 * ```js
 * const Text = defineNamespace({
 *   name: 'Text',
 *   functions: {
 *     to_upper: { symbol: 'g_ascii_toupper', params: ['gchar'], returns: 'gchar' },
 *   },
 * });
 * console.log(Text.toUpper(97)); // Prints: 65
 * ```
 */
export function defineNamespace<const Model extends NamespaceModel>(
  model: Model,
  options?: NamespaceOptions,
): NamespaceOf<Model> {
  checkString(checkRecord(model, 'defineNamespace').name, 'defineNamespace, name');
  return build(model, checkNamespaceOptions(options, 'defineNamespace'), {
    model,
  }) as NamespaceOf<Model>;
}

finishEntryPoint();
