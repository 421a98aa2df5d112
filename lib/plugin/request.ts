// From a caller's path and options to what the native loader needs.
import { checkArray, checkOptions, checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidValue, suggest } from '../support/messages';
import { openFlags, type ConflictPolicy } from '../module/gmodule';
import { OpenFlag } from '../native/enums';
import type { Exports, LoadSpec } from '../native/loader';
import {
  checkAbsolutePath,
  resolveLibrary,
  resolveModule,
  type LibraryPath,
} from '../module/resolve';
import { pluginFilesAt } from './catalog';
import {
  MAX_PRELOADS,
  toLoadSpec,
  type Candidate,
  type Convention,
  type Start,
} from './convention';
import { conventions } from './conventions';
import { generic } from './conventions/generic';

/** Options of `loadPlugin()`, `loadPluginAsync()` and `scanPlugins()`. */
export interface PluginOptions {
  /** The name of the function to call with the `GTypeModule`, if it is not detected by itself. */
  readonly entry?: string;
  /** What happens if the plugin registers a type whose name is taken. The default is `'error'`. */
  readonly onConflict?: ConflictPolicy;
  /** Whether plugins that are loaded later can use this one's symbols. The default is `false`. */
  readonly global?: boolean;
  /**
   * Libraries to open first, for a plugin that expects its application's symbols. Only this plugin
   * and its dependencies see those symbols, unless `global` is `true`.
   */
  readonly preload?: readonly LibraryPath[];
  /** Further folders in which to look for the plugins that a `.plugin` file depends on. */
  readonly searchPath?: readonly LibraryPath[];
}

export interface Settings {
  readonly flags: number;
  readonly entry: string | undefined;
  readonly preload: readonly string[];
  readonly searchPath: readonly string[];
}

export interface Request extends Settings {
  /** The real path. */
  readonly path: string;
  /** The caller's, which may lead elsewhere by the time of a reload. */
  readonly namedPath: string;
}

const MAX_CANDIDATES_SHOWN = 12;

function resolvePreload(name: unknown, subject: string): string {
  const { file, systemNames, notFound } = resolveModule(name, subject);
  const found = file ?? systemNames.at(-1);
  if (found === undefined) throw notFound();
  return found;
}

export function checkSettings(options: unknown, subject: string): Settings {
  const keys = ['entry', 'onConflict', 'global', 'preload', 'searchPath'] as const;
  const given = checkOptions(options, subject, keys);
  const flags = openFlags(given, subject);
  const entry =
    given.entry === undefined ? undefined : checkString(given.entry, `${subject}, entry`);
  if (entry === '') throw invalidValue(`${subject}, entry`, "a function's name", entry);
  const preload = checkArray(given.preload ?? [], `${subject}, preload`, MAX_PRELOADS).map((name) =>
    resolvePreload(name, `${subject}, preload`),
  );
  const searchPath = checkArray(given.searchPath ?? [], `${subject}, searchPath`).map((folder) =>
    checkAbsolutePath(folder, `${subject}, searchPath`),
  );
  return { flags, entry, preload, searchPath };
}

export function toRequest(path: unknown, settings: Settings, subject: string): Request {
  const { file, notFound } = resolveLibrary(path, subject);
  if (file === undefined) throw notFound();
  return { ...settings, path: file, namedPath: checkAbsolutePath(path, subject) };
}

/** For a load that happens elsewhere. `path` may also come out as a `.plugin` file or its folder. */
export function checkRequest(path: unknown, options: unknown, subject: string): Request {
  const settings = checkSettings(options, subject);
  const absolute = checkAbsolutePath(path, subject);
  const isDescribed = pluginFilesAt(absolute).length > 0;
  return isDescribed
    ? { ...settings, path: absolute, namedPath: absolute }
    : toRequest(path, settings, subject);
}

/** The higher, the more the name looks like that of an entry point. */
function likelihood(name: string): number {
  // An entry point is found by its plain name, which a mangled C++ function does not have.
  if (/^(_Z|\?)/.test(name)) return -1;
  if (name.endsWith('_get_type')) return 0;
  return Number(/init|load|register/i.test(name)) * 2 + Number(/plugin|module/i.test(name));
}

function listCandidates({ functions }: Candidate): string {
  const names = [...functions].sort().sort((a, b) => likelihood(b) - likelihood(a));
  if (names.length === 0) return 'It exports no function: mark its entry point G_MODULE_EXPORT.';
  const rest = names.length - MAX_CANDIDATES_SHOWN;
  const shown = names.slice(0, MAX_CANDIDATES_SHOWN).join(', ');
  return `It exports: ${shown}${rest > 0 ? ` and ${rest} more` : ''}.`;
}

export interface Detection {
  readonly candidate: Candidate;
  readonly convention: Convention;
  readonly start: Start;
}

export function detect({ path, entry }: Request, exports: Exports): Detection {
  const candidate = Object.freeze({
    path,
    functions: new Set(exports.functions),
    variables: new Set(exports.variables),
    needs: [...exports.needs],
  });
  if (entry !== undefined) {
    if (candidate.functions.has(entry)) return { candidate, convention: generic, start: { entry } };
    throw new HostError(
      'ERR_PLUGIN_ENTRY',
      `${path} does not export the function '${entry}' that the entry option names.` +
        `${suggest(entry, exports.functions)} ${listCandidates(candidate)}`,
    );
  }

  for (const convention of conventions) {
    const start = convention.detect(candidate);
    if (start) return { candidate, convention, start };
  }
  const known = conventions.flatMap(({ entryPoints }) => entryPoints).join(', ');
  throw new HostError(
    'ERR_PLUGIN_ENTRY',
    `${path} has no known entry point (${known}). ${listCandidates(candidate)} Name the function ` +
      'that takes the GTypeModule in the entry option, or open a plain library with GModule.open. ' +
      'The gobject-host command takes a plain library with --library.',
  );
}

/** Lets the convention prepare the process. */
export function prepareLoadSpec({ flags, preload }: Request, found: Detection): LoadSpec {
  const isGlobal = (flags & OpenFlag.global) !== 0;
  const loadSpec = toLoadSpec(found.convention.name, found.start, { isGlobal, preload });
  found.convention.prepare?.(found.candidate);
  return loadSpec;
}
