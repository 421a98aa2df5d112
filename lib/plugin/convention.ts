// A convention is how one kind of plugin expects to be started.
import { basename } from 'node:path';
import { platform } from '../platform';
import {
  checkArray,
  checkChoice,
  checkInteger,
  checkOptions,
  checkString,
} from '../support/validate';
import { invalidValue } from '../support/messages';
import { HostArgumentKind, LoadSpecFlag } from '../native/enums';
import type { LoadSpec } from '../native/loader';
import type { GModule } from '../module/gmodule';
import type { GType } from '../gobject/type/gtype';

/** A library whose file has been read but not loaded. A convention looks at it in `detect()`. */
export interface Candidate {
  /** The real path of the library, with symbolic links resolved. */
  readonly path: string;
  /** The functions that the library itself exports, without those of its dependencies. */
  readonly functions: ReadonlySet<string>;
  /** The variables that the library itself exports, without those of its dependencies. */
  readonly variables: ReadonlySet<string>;
  /** The libraries that it is linked to, such as `libgtk-3.so.0`. */
  readonly needs: readonly string[];
}

/** An argument of a `HostCall`: an unsigned integer, a string, or a placeholder. */
export type HostArgument =
  | number
  | string
  | {
      /**
       * `'file'` stands for the file name under which the plugin is loaded, and `'error'` for a `GError
       * **`. A plugin that the host library opens by any other name cannot be reloaded.
       */
      readonly is: 'file' | 'error';
    };

/**
 * A call of a function in a host library, such as libpeas, that the plugin was written for. The
 * function makes the plugin's `GTypeModule`, or loads the plugin itself.
 */
export interface HostCall {
  /** The host library's name for the dynamic linker, such as `libpeas-1.0.so.0`. */
  readonly library: string;
  /** The name of the function to call. */
  readonly function: string;
  /** The arguments to pass to the function. */
  readonly args: readonly HostArgument[];
  /**
   * What the function returns. `'module'` is a `GTypeModule`, which becomes the plugin's module; if
   * `Start.entry` is given, that function replaces the module's `load`. `'handle'` is any other
   * pointer. In both cases `NULL` means that the load failed.
   */
  readonly returns: 'module' | 'handle';
}

/**
 * The steps that start a plugin. They run in the order of these fields, once in the process, while
 * type registrations are checked for conflicts. The steps are data and not a function, because any
 * thread may have to load the plugin again.
 */
export interface Start {
  /** Libraries to open first, so that the plugin can use their symbols. */
  readonly preload?: readonly string[];
  /** A function of a host library to call. A plugin that has one is never unloaded. */
  readonly host?: HostCall;
  /** The name of the plugin's function that is called with the `GTypeModule`. */
  readonly entry?: string;
  /** What `entry` returns. With `'boolean'`, a result of `FALSE` makes the load fail. */
  readonly entryReturns?: 'void' | 'boolean';
  /**
   * The name of a function that is called with the `GTypeModule` before the plugin is unloaded. The
   * plugin need not export it.
   */
  readonly shutdown?: string;
}

/** Describes how to recognise and start one kind of plugin, such as GIO modules. */
export interface Convention {
  /** A unique name, which `plugin.convention` reports. */
  readonly name: string;
  /** The entry points as error messages show them, such as `g_io_<name>_load`. */
  readonly entryPoints: readonly string[];
  /** The start of the plugins' file names, which `plugin.name` leaves out. The default is `lib`. */
  readonly filePrefix?: string;
  /** Returns how to start the library, or `undefined` if it does not follow this convention. */
  detect(candidate: Candidate): Start | undefined;
  /** Runs on the caller's thread before each load. It must be safe to call more than once. */
  prepare?(candidate: Candidate): void;
  /** Does the slow part of `prepare()` without blocking. `loadPluginAsync()` awaits it first. */
  prepareAsync?(candidate: Candidate): Promise<unknown>;
  /**
   * Runs on the caller's thread after each load, for a host that needs more calls than a `Start` can
   * describe. It must be safe to call more than once. If it throws, the load fails.
   */
  activate?(module: GModule): void;
  /** Returns types that belong in `plugin.types`, although another library has registered them. */
  providedTypes?(path: string): readonly GType[];
}

/** The file name up to its first dot, without the prefix. */
export function shortName(path: string, prefix = 'lib'): string {
  const stem = basename(path).split('.')[0]!;
  const known = [...platform.spellingsOfPrefix(prefix), 'lib'].find(
    (it) => stem.startsWith(it) && stem !== it,
  );
  return stem.slice(known?.length ?? 0);
}

const MAX_HOST_ARGUMENTS = 6;
export const MAX_PRELOADS = 256;

function checkName(value: unknown, subject: string): string {
  if (value === '') throw invalidValue(subject, 'a name', value);
  return checkString(value, subject);
}

function toHostArgument(argument: unknown, subject: string): LoadSpec['hostArguments'][number] {
  if (typeof argument === 'number') {
    const number = checkInteger(argument, subject, 0, 2 ** 32 - 1);
    return { kind: HostArgumentKind.number, text: '', number };
  }
  if (typeof argument === 'string') {
    return { kind: HostArgumentKind.text, text: checkString(argument, subject), number: 0 };
  }
  const is = checkChoice(checkOptions(argument, subject, ['is']).is, subject, ['file', 'error']);
  return { kind: HostArgumentKind[is], text: '', number: 0 };
}

function toHostCall(
  value: unknown,
  subject: string,
): Pick<LoadSpec, 'flags' | 'hostLibrary' | 'hostFunction' | 'hostArguments'> {
  if (value === undefined)
    return { flags: 0, hostLibrary: '', hostFunction: '', hostArguments: [] };
  const host = checkOptions(value, subject, ['library', 'function', 'args', 'returns']);
  const returns = checkChoice(host.returns, `${subject}.returns`, ['module', 'handle']);
  return {
    flags: returns === 'module' ? LoadSpecFlag.hostGivesModule : 0,
    hostLibrary: checkName(host.library, `${subject}.library`),
    hostFunction: checkName(host.function, `${subject}.function`),
    hostArguments: checkArray(host.args, `${subject}.args`, MAX_HOST_ARGUMENTS).map((argument) =>
      toHostArgument(argument, `${subject}.args`),
    ),
  };
}

/** Checks `start`, which may come from a user's convention. */
export function toLoadSpec(
  convention: string,
  start: Start,
  { isGlobal, preload }: { isGlobal: boolean; preload: readonly string[] },
): LoadSpec {
  const subject = `The convention '${convention}', detect()`;
  const keys = ['preload', 'host', 'entry', 'entryReturns', 'shutdown'] as const;
  const given = checkOptions(start, subject, keys);
  const host = toHostCall(given.host, `${subject}.host`);
  const returns = checkChoice(given.entryReturns ?? 'void', `${subject}.entryReturns`, [
    'void',
    'boolean',
  ]);
  const libraries = checkArray(given.preload ?? [], `${subject}.preload`, MAX_PRELOADS);
  return {
    ...host,
    convention,
    entry: checkString(given.entry ?? '', `${subject}.entry`),
    shutdown: checkString(given.shutdown ?? '', `${subject}.shutdown`),
    flags:
      host.flags |
      (isGlobal ? LoadSpecFlag.global : 0) |
      (returns === 'boolean' ? LoadSpecFlag.entryGivesBoolean : 0),
    preload: [...libraries.map((name) => checkName(name, `${subject}.preload`)), ...preload],
  };
}
