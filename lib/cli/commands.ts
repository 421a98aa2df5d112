// What each command does. Each function returns true if the exit status is to be 0.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { checkPlugin, withNameClashes, type PluginReport } from '../check/check';
import type { Failure, PluginInfo } from '../check/description';
import { Prober, type ProbeSettings } from '../check/prober';
import { finding } from '../check/rules';
import { survey } from '../check/survey';
import { suggest } from '../support/messages';
import { checkText, summarize, toJunit } from './check-reports';
import { toDeclarations } from './declarations';
import { toDot } from './dot';
import { findFiles } from './files';
import { inspectText } from './inspect-text';
import { scan } from './scan';
import { painterFor, shortPath, toJson } from './terminal';

export interface LoadFlags {
  readonly timeout: number;
  readonly entry?: string;
  readonly library?: boolean;
  readonly preload?: string[];
  readonly searchPath?: string[];
}

export interface InspectFlags extends LoadFlags {
  readonly json?: boolean;
  readonly dot?: boolean;
  readonly type?: string[];
}

export interface CheckFlags extends LoadFlags {
  readonly json?: boolean;
  readonly junit?: string;
  readonly watch?: boolean;
  readonly skip?: string[];
  readonly leaks?: boolean;
  readonly actions?: boolean;
}

export interface TypesFlags extends LoadFlags {
  readonly output?: string;
}

function settingsOf({ timeout, entry, preload, searchPath, library }: LoadFlags): ProbeSettings {
  return { timeout, options: { entry, preload, searchPath }, isLibrary: library };
}

function print(text: string): void {
  if (text !== '') process.stdout.write(`${text}\n`);
}

export function save(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

function printFailures(failures: readonly Failure[]): void {
  const paint = painterFor(process.stderr);
  for (const { path, code, message } of failures) {
    const lines = message.split('\n').map((line) => `  ${paint(line)}\n`);
    process.stderr.write(`${paint(code, 'red')} ${paint(shortPath(path))}\n${lines.join('')}`);
  }
}

async function surveyAll(
  args: readonly string[],
  flags: LoadFlags,
): Promise<{ plugins: PluginInfo[]; failures: Failure[] }> {
  const { paths, failures } = findFiles(args);
  const surveys = await scan(paths, (path) => survey(new Prober(path, settingsOf(flags))));
  const problems = surveys.flatMap(({ problems }, index) =>
    problems.map(({ error: { code, message }, place: { type } }) => {
      return { path: paths[index]!, code, message, type };
    }),
  );
  return {
    plugins: surveys.flatMap(({ plugin }) => plugin ?? []),
    failures: [...failures, ...problems],
  };
}

/** The plugins that have any of these types, with no other type. */
function withOnly(names: readonly string[], plugins: readonly PluginInfo[]): PluginInfo[] {
  return plugins
    .map((plugin) => ({ ...plugin, types: plugin.types.filter((it) => names.includes(it.name)) }))
    .filter(({ types }) => types.length > 0);
}

export async function inspect(args: readonly string[], flags: InspectFlags): Promise<boolean> {
  const { plugins: all, failures } = await surveyAll(args, flags);
  const plugins = flags.type ? withOnly(flags.type, all) : all;
  const known = all.flatMap(({ types }) => types.map(({ name }) => name));
  for (const type of flags.type?.filter((name) => !known.includes(name)) ?? []) {
    const message = `There is no type '${type}'.${suggest(type, known)}`;
    failures.push({ path: args.join(' '), code: 'ERR_TYPE_NOT_FOUND', message, type });
  }
  if (flags.json) {
    print(toJson({ plugins, failures }));
  } else {
    print(flags.dot ? toDot(plugins) : inspectText(plugins, painterFor(process.stdout)));
    printFailures(failures);
  }
  return failures.length === 0;
}

export async function types(path: string, flags: TypesFlags): Promise<boolean> {
  const { plugins, failures } = await surveyAll([path], flags);
  printFailures(failures);
  if (failures.length > 0) return false;
  if (plugins.length > 1) throw new Error(`${path} holds several plugins. Name one of them.`);
  const text = toDeclarations(plugins[0]!);
  if (flags.output === undefined) print(text);
  else save(flags.output, `${text}\n`);
  return true;
}

function warnOfUnknown(skipped: readonly string[], plugins: readonly PluginReport[]): void {
  const paint = painterFor(process.stderr);
  const known = plugins.flatMap(({ types }) => types);
  for (const type of skipped.filter((name) => !known.includes(name))) {
    const message = `--skip: there is no type '${type}'.${suggest(type, known)}`;
    process.stderr.write(`${paint(message)}\n`);
  }
}

export async function check(args: readonly string[], flags: CheckFlags): Promise<boolean> {
  const { paths, failures } = findFiles(args);
  const settings = {
    ...settingsOf(flags),
    skip: flags.skip ?? [],
    findsLeaks: flags.leaks ?? false,
    emitsActions: flags.actions ?? false,
  };
  const missing = failures.map(({ path, code, message }): PluginReport => {
    const findings = [finding('load', { path, code, message })];
    return { path, convention: null, types: [], checkedTypes: [], findings };
  });
  const checked = await scan(paths, (path, onDetail) => checkPlugin(path, settings, onDetail));
  const plugins = [...missing, ...withNameClashes(checked)];
  warnOfUnknown(settings.skip, plugins);
  const summary = summarize(plugins);
  const passed = summary.errors === 0;
  print(
    flags.json
      ? toJson({ passed, ...summary, plugins })
      : checkText(plugins, painterFor(process.stdout)),
  );
  if (flags.junit !== undefined) save(flags.junit, toJunit(plugins));
  return passed;
}
