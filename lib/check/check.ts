// The check of one plugin as a whole. type-check.ts has the steps for each of its types.
import { isExitError } from '../isolate/exit-error';
import { launchOf, librariesOfPlugin } from '../isolate/launch';
import type { PluginInfo, TypeInfo } from './description';
import { Findings, some } from './findings';
import { Prober, type ProbeSettings } from './prober';
import { finding, type Finding } from './rules';
import { survey } from './survey';
import { TypeCheck } from './type-check';

export interface CheckSettings extends ProbeSettings {
  readonly skip: readonly string[];
  readonly findsLeaks: boolean;
  readonly emitsActions: boolean;
}

export interface PluginReport {
  readonly path: string;
  /** Null if the plugin does not load. */
  readonly convention: string | null;
  /** The names of all its types. */
  readonly types: readonly string[];
  /** The types of which instances were made. */
  readonly checkedTypes: readonly string[];
  readonly findings: readonly Finding[];
}

/** The longest wait, in milliseconds, for something that should go away. */
const LONGEST_PATIENCE = 2000;
/** These hosts give a plugin no GTypeModule, or, as GEGL does for enums, macros that ignore it. */
const STATIC_CONVENTIONS = ['gstreamer', 'gmodule', 'grilo', 'gegl'];

/** GTypeModule has no function that registers a boxed or a fundamental type. */
const canBeDynamic = ({ kind }: TypeInfo): boolean => kind !== 'boxed' && kind !== 'other';

function reportStaticTypes({ types, convention }: PluginInfo, findings: Findings): void {
  const report = (pinning: readonly TypeInfo[], whyFine?: string): void => {
    if (pinning.length === 0) return;
    const names = pinning.map(({ name }) => name);
    const message = `Static types keep the plugin mapped for good: ${some(names, 5)}.`;
    const note = { severity: 'note', fix: `Nothing: ${whyFine}.` } as const;
    findings.add('static-type', {}, message, whyFine === undefined ? {} : note);
  };
  const all = types.filter(({ isDynamic }) => !isDynamic);
  if (STATIC_CONVENTIONS.includes(convention)) return report(all, 'such a plugin has no other way');
  report(all.filter(canBeDynamic));
  report(
    all.filter((type) => !canBeDynamic(type)),
    'GLib cannot register a boxed or fundamental type dynamically. If the plugin must unload, move the type into a library that stays loaded',
  );
}

async function checkUnloading(
  plugin: PluginInfo,
  prober: Prober,
  findings: Findings,
): Promise<void> {
  const cycle = await prober.run({}, [], 'cycle');
  await prober.reset();
  if ('error' in cycle) findings.addFailure('reload', cycle);
  reportStaticTypes(plugin, findings);
  const isPinned = plugin.types.some(({ isDynamic }) => !isDynamic);
  if (!isPinned && 'value' in cycle && !cycle.value.unloaded) {
    findings.add('stays-mapped', {}, cycle.value.reason.replace(plugin.path, 'The plugin'));
  }
}

/** Gives the names of the library's constructors. */
async function checkLibrary(prober: Prober, findings: Findings): Promise<string[]> {
  for (const [name, error] of prober.crashedFunctions) {
    findings.add('load', {}, `${name}() did not return when it was called with NULL arguments.`, {
      severity: 'warning',
      fix: 'Nothing, if the function takes arguments. If it is meant to return a GType, mend it.',
      code: error.code,
      ...(isExitError(error) && { backtrace: error.backtrace }),
    });
  }
  const constructors = await prober.run({}, [], 'constructors');
  await prober.reset();
  return 'value' in constructors ? constructors.value : [];
}

/** Whoever builds with a sanitizer that finds leaks expects to hear of them, unless told otherwise. */
function expectsLeakSearch(path: string): boolean {
  const { ASAN_OPTIONS = '', LSAN_OPTIONS = '' } = process.env;
  if (/detect_leaks=(0|false)/.test(ASAN_OPTIONS + LSAN_OPTIONS)) return false;
  return launchOf({ path, env: {} }).sanitizers.some((it) => it === 'address' || it === 'leak');
}

/** `onType` is called with each type's name as its check begins. */
export async function checkPlugin(
  path: string,
  settings: CheckSettings,
  onType: (name: string) => void,
): Promise<PluginReport> {
  const findings = new Findings(path, librariesOfPlugin(path), settings.timeout);
  const prober = new Prober(path, settings, findings);
  const { plugin, problems } = await survey(prober);
  for (const problem of problems) findings.addFailure('load', problem);
  const concrete = (plugin?.types ?? []).filter(
    ({ name, kind, isAbstract, ancestors }) =>
      kind === 'object' &&
      !isAbstract &&
      !ancestors.includes('GTypeModule') &&
      !settings.skip.includes(name) &&
      !problems.some(({ place }) => place.type === name),
  );
  if (plugin) {
    if (!settings.isLibrary) await checkUnloading(plugin, prober, findings);
    const context = {
      plugin,
      prober,
      findings,
      patience: Math.min(LONGEST_PATIENCE, settings.timeout / 4),
      findsLeaks: settings.findsLeaks || expectsLeakSearch(path),
      emitsActions: settings.emitsActions,
      constructors: settings.isLibrary ? await checkLibrary(prober, findings) : [],
    };
    for (const type of concrete) {
      onType(type.name);
      await new TypeCheck(type, context).run();
    }
  }
  return {
    path,
    convention: plugin?.convention ?? null,
    types: plugin?.types.map(({ name }) => name) ?? [],
    checkedTypes: concrete.map(({ name }) => name),
    findings: await findings.finish(),
  };
}

/** Adds a finding to each plugin that shares a type's name with another. */
export function withNameClashes(reports: readonly PluginReport[]): PluginReport[] {
  const owners = new Map<string, string[]>();
  for (const { path, types } of reports) {
    for (const type of types) owners.set(type, [...(owners.get(type) ?? []), path]);
  }
  return reports.map((report) => {
    const { path, types, findings } = report;
    const clashes = types.flatMap((type) => {
      const others = owners.get(type)!.filter((other) => other !== path);
      const message = `${some(others, 3)} registers this name too, and a process can hold it only once.`;
      return others.length > 0 ? [finding('name-clash', { path, type, message })] : [];
    });
    return { ...report, findings: [...findings, ...clashes] };
  });
}
