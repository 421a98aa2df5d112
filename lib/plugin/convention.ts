// A convention is how one family of plugins expects to be started.
import { HostArgumentKind, RecipeFlag, type Recipe } from '../module/loader';

/** A library that has been read but not loaded. */
export interface Candidate {
  /** The real path. */
  readonly path: string;
  /** What the library itself exports, without its dependencies. */
  readonly functions: ReadonlySet<string>;
  readonly variables: ReadonlySet<string>;
}

/**
 * An unsigned integer, a string, or a stand-in: `file` is the name under which the plugin is mapped,
 * and `error` a `GError **`. A plugin whose host does not take `file` cannot be reloaded.
 */
export type HostArgument = number | string | { readonly is: 'file' | 'error' };

/** A function of a host library that makes the plugin's module, or loads the plugin itself. */
export interface HostCall {
  /** As the dynamic linker knows it, such as `libpeas-1.0.so.0`. */
  readonly library: string;
  readonly function: string;
  readonly args: readonly HostArgument[];
  /** A `GTypeModule` is put to use and becomes the plugin's. NULL is a failure in either case. */
  readonly returns: 'module' | 'handle';
}

/**
 * What to run, in this order, once in the process and with the guard in place. It is data, since any
 * thread may have to load the plugin again.
 */
export interface Start {
  /** A plugin that a host has loaded is never unloaded. */
  readonly host?: HostCall;
  /** Called with the `GTypeModule`. */
  readonly entry?: string;
  /** With `boolean`, FALSE is a refusal. */
  readonly entryReturns?: 'void' | 'boolean';
  /** Called with the `GTypeModule` before the plugin is unmapped, if it exports that name. */
  readonly shutdown?: string;
}

export interface Convention {
  readonly name: string;
  /** Its entry points as a user should read of them, such as `g_io_<name>_load`. */
  readonly entryPoints: readonly string[];
  /** What the family's file names start with. Default: `lib`. */
  readonly filePrefix?: string;
  /** Nothing if the library is not of this family. */
  detect(candidate: Candidate): Start | undefined;
  /** Runs on the caller's thread before each load, so it must bear repeating. */
  prepare?(): void;
}

/** The file name up to its first dot, without the prefix. */
export function shortName(path: string, prefix = 'lib'): string {
  const stem = path.slice(path.lastIndexOf('/') + 1).split('.')[0]!;
  const known = [prefix, 'lib'].find((it) => stem.startsWith(it) && stem !== it);
  return stem.slice(known?.length ?? 0);
}

function toHostArgument(argument: HostArgument): Recipe['hostArguments'][number] {
  if (typeof argument === 'number') {
    return { kind: HostArgumentKind.number, text: '', number: argument };
  }
  return typeof argument === 'string'
    ? { kind: HostArgumentKind.text, text: argument, number: 0 }
    : { kind: HostArgumentKind[argument.is], text: '', number: 0 };
}

export function toRecipe(
  convention: string,
  { host, entry = '', entryReturns, shutdown = '' }: Start,
  { isGlobal, preload }: { isGlobal: boolean; preload: readonly string[] },
): Recipe {
  return {
    convention,
    entry,
    shutdown,
    flags:
      (isGlobal ? RecipeFlag.global : 0) |
      (entryReturns === 'boolean' ? RecipeFlag.entryGivesBoolean : 0) |
      (host?.returns === 'module' ? RecipeFlag.hostGivesModule : 0),
    preload,
    hostLibrary: host?.library ?? '',
    hostFunction: host?.function ?? '',
    hostArguments: host?.args.map(toHostArgument) ?? [],
  };
}
