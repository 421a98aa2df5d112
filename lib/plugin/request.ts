// From a caller's path and options to what the native loader needs.
import { checkArray, checkOptions, checkString } from '../checks';
import { HostError } from '../errors';
import { invalidValue, suggest } from '../messages';
import { openFlags, type ConflictPolicy } from '../module/gmodule';
import { OpenFlag, type Exports, type Recipe } from '../module/loader';
import { resolveLibrary, type LibraryPath } from '../module/resolve';
import { toRecipe, type Candidate } from './convention';
import { conventions } from './conventions';
import { generic } from './conventions/generic';

export interface PluginOptions {
  /** The function to call with the `GTypeModule`, where detection does not find it. */
  readonly entry?: string;
  /** Default: `'error'`. */
  readonly onConflict?: ConflictPolicy;
  /** Lets plugins that are loaded later use its symbols. Default: false. */
  readonly global?: boolean;
  /** Libraries to open globally first, for a plugin that expects its application's symbols. */
  readonly preload?: readonly LibraryPath[];
}

export interface Request {
  readonly path: string;
  readonly flags: number;
  readonly entry: string | undefined;
  readonly preload: readonly string[];
}

const MAX_PRELOADS = 256;
const MAX_CANDIDATES_SHOWN = 12;

function resolvePreload(name: unknown, subject: string): string {
  const { file, systemNames, notFound } = resolveLibrary(name, subject);
  const found = file ?? systemNames.at(-1);
  if (found === undefined) throw notFound();
  return found;
}

export function checkRequest(path: unknown, options: unknown, subject: string): Request {
  const given = checkOptions(options, subject, ['entry', 'onConflict', 'global', 'preload']);
  const flags = openFlags(given, subject);
  const entry =
    given.entry === undefined ? undefined : checkString(given.entry, `${subject}, entry`);
  if (entry === '') throw invalidValue(`${subject}, entry`, "a function's name", entry);
  const preload = checkArray(given.preload ?? [], `${subject}, preload`, MAX_PRELOADS).map((name) =>
    resolvePreload(name, `${subject}, preload`),
  );
  const { file, notFound } = resolveLibrary(path, subject);
  if (file === undefined) throw notFound();
  return { path: file, flags, entry, preload };
}

function listCandidates({ functions }: Candidate): string {
  const isLikely = (name: string): number => Number(/init|load|register|plugin|module/i.test(name));
  const names = [...functions].sort().sort((a, b) => isLikely(b) - isLikely(a));
  if (names.length === 0) return 'It exports no function: mark its entry point G_MODULE_EXPORT.';
  const rest = names.length - MAX_CANDIDATES_SHOWN;
  const shown = names.slice(0, MAX_CANDIDATES_SHOWN).join(', ');
  return `It exports: ${shown}${rest > 0 ? ` and ${rest} more` : ''}.`;
}

/** Finds the plugin's convention and lets that prepare the process. */
export function prepareRecipe(request: Request, { functions, variables }: Exports): Recipe {
  const { path, entry, preload, flags } = request;
  const candidate = { path, functions: new Set(functions), variables: new Set(variables) };
  const settings = { isGlobal: (flags & OpenFlag.global) !== 0, preload };
  if (entry !== undefined) {
    if (candidate.functions.has(entry)) return toRecipe(generic.name, { entry }, settings);
    throw new HostError(
      'ERR_PLUGIN_ENTRY',
      `${path} does not export the function '${entry}' that the entry option names.` +
        `${suggest(entry, functions)} ${listCandidates(candidate)}`,
    );
  }

  for (const convention of conventions) {
    const start = convention.detect(candidate);
    if (start === undefined) continue;
    convention.prepare?.();
    return toRecipe(convention.name, start, settings);
  }
  const known = conventions.flatMap(({ entryPoints }) => entryPoints).join(', ');
  throw new HostError(
    'ERR_PLUGIN_ENTRY',
    `${path} has no known entry point (${known}). ${listCandidates(candidate)} Name the function ` +
      'that takes the GTypeModule in the entry option, or open a plain library with GModule.open.',
  );
}
