// A convention is how one family of plugins expects to be started.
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
import type { GType } from '../gobject/type/gtype';

/** A library that has been read but not loaded. */
export interface Candidate {
  /** The real path. */
  readonly path: string;
  /** What the library itself exports, without its dependencies. */
  readonly functions: ReadonlySet<string>;
  readonly variables: ReadonlySet<string>;
  /** The libraries that it is linked to, such as `libgtk-3.so.0`. */
  readonly needs: readonly string[];
}

/**
 * An unsigned integer, a string, or a stand-in: `file` is the name under which the plugin is mapped,
 * and `error` a `GError **`. A plugin that its host opens by any other name cannot be reloaded.
 */
export type HostArgument = number | string | { readonly is: 'file' | 'error' };

/** A function of a host library that makes the plugin's module, or loads the plugin itself. */
export interface HostCall {
  /** As the dynamic linker knows it, such as `libpeas-1.0.so.0`. */
  readonly library: string;
  readonly function: string;
  readonly args: readonly HostArgument[];
  /**
   * A `GTypeModule` is put to use and becomes the plugin's; an `entry` then takes the place of its
   * `load`. NULL is a failure in either case.
   */
  readonly returns: 'module' | 'handle';
}

/**
 * What to run, in this order, once in the process and with the guard in place. It is data, since any
 * thread may have to load the plugin again.
 */
export interface Start {
  /** Libraries to open globally first. */
  readonly preload?: readonly string[];
  /** A plugin that has a host is never unloaded. */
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
  prepare?(candidate: Candidate): void;
  /** Lets `loadPluginAsync` do the slow part of `prepare` beforehand, off the caller's thread. */
  prepareAsync?(candidate: Candidate): Promise<unknown>;
  /** Types that count as a loaded plugin's own, although another library has registered them. */
  providedTypes?(path: string): readonly GType[];
}

/** The file name up to its first dot, without the prefix. */
export function shortName(path: string, prefix = 'lib'): string {
  const stem = path.slice(path.lastIndexOf('/') + 1).split('.')[0]!;
  const known = [prefix, 'lib'].find((it) => stem.startsWith(it) && stem !== it);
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
