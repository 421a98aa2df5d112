// The conformance run: what is tried, and what counts as a finding.
import { isExitError } from '../isolate/child-link';
import { printableLines } from '../support/printable';
import type { HostError } from '../support/errors';
import type { LogMessage } from '../log';
import type { LifeStage } from '../testing/diagnostics';
import type { PluginInfo, PropertyInfo, TypeInfo } from './description';
import { Prober, type Place, type ProbeSettings } from './prober';
import { finding, RULES, type Finding, type Rule } from './rules';
import { survey } from './survey';

export interface CheckSettings extends ProbeSettings {
  /** Types of which no instance is to be made. */
  readonly skip: readonly string[];
}

export interface PluginReport {
  readonly path: string;
  /** Null if it does not load. */
  readonly convention: string | null;
  /** All of its types, and those of which instances were made. */
  readonly types: readonly string[];
  readonly checkedTypes: readonly string[];
  readonly findings: readonly Finding[];
}

const LINES_KEPT = 10;
const MAX_LOGS_PER_TYPE = 20;
const LONGEST_PATIENCE = 2000;
/** Their hosts give a plugin no GTypeModule to register with. */
const STATIC_CONVENTIONS = ['gstreamer', 'gmodule'];

/** What can come of an instance that lacks something. */
const EXCUSABLE: readonly Rule[] = ['create', 'critical', 'crash', 'hang'];

function some(items: readonly string[], shown: number): string {
  const rest = items.length - shown;
  return items.slice(0, shown).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** Why nobody has promised that a bare g_object_new() of this type works, if that is so. */
function excuseOf({ interfaces, properties }: TypeInfo): string | undefined {
  const needed = properties.filter(
    (it) => it.flags.includes('construct-only') && (it.default ?? null) === null,
  );
  if (needed.length > 0) {
    const names = needed.map(({ name }) => name);
    return `it may need a value for ${some(names, 3)} at construction`;
  }
  const initable = interfaces.find((name) => name === 'GInitable' || name === 'GAsyncInitable');
  return initable && `it is a ${initable} that was not initialised`;
}

/** GObject logs these as criticals since 2.76, and the verdict must not depend on the version. */
function isMisuse(domain: string | null, warning: string): boolean {
  return domain === 'GLib-GObject' && !warning.includes('deprecated');
}

class PluginCheck {
  readonly #path: string;
  readonly #settings: CheckSettings;
  readonly #prober: Prober;
  readonly #findings: Finding[] = [];
  readonly #said = new Set<string>();
  readonly #logCounts = new Map<string | undefined, number>();
  #excuse: string | undefined;
  /** The owner of the property in use, if that is a class of another library. */
  #foreignOwner: string | undefined;
  #isRacing = false;

  constructor(path: string, settings: CheckSettings) {
    this.#path = path;
    this.#settings = settings;
    this.#prober = new Prober(path, settings, (...args) => this.#onLog(...args));
  }

  async run(onType: (name: string) => void): Promise<PluginReport> {
    const { plugin, problems } = await survey(this.#prober);
    for (const { error, place } of problems) this.#onFailure('load', error, place);
    const concrete = (plugin?.types ?? []).filter(
      ({ name, kind, isAbstract, ancestors }) =>
        kind === 'object' &&
        !isAbstract &&
        !ancestors.includes('GTypeModule') &&
        !this.#settings.skip.includes(name) &&
        !problems.some(({ place }) => place.type === name),
    );
    if (plugin) await this.#checkUnloading(plugin);
    for (const type of concrete) {
      onType(type.name);
      await this.#checkType(type, plugin!);
    }
    return {
      path: this.#path,
      convention: plugin?.convention ?? null,
      types: plugin?.types.map(({ name }) => name) ?? [],
      checkedTypes: concrete.map(({ name }) => name),
      findings: this.#findings,
    };
  }

  #isNew(...key: unknown[]): boolean {
    // Addresses differ from one process to the next.
    const text = JSON.stringify(key).replace(/0x[\da-f]+/g, '');
    return this.#said.size < this.#said.add(text).size;
  }

  #report(rule: Rule, { type, property }: Place, message: string, more?: Partial<Finding>): void {
    const made = finding(rule, { path: this.#path, type, property, message, ...more });
    if (made.severity !== 'error' || this.#excuse === undefined || !EXCUSABLE.includes(rule)) {
      this.#findings.push(made);
    } else {
      const fix = `${made.fix} This is no error, since ${this.#excuse}.`;
      this.#findings.push({ ...made, severity: 'warning', fix });
    }
  }

  #onLog({ domain, level, message }: LogMessage, place: Place, mayRepeat: boolean): void {
    const isNewToPlugin = this.#isNew(message);
    const isNewToType = this.#isNew(message, place.type);
    if (!(mayRepeat || this.#isRacing || !place.type ? isNewToPlugin : isNewToType)) return;
    const count = (this.#logCounts.get(place.type) ?? 0) + 1;
    const rule = level === 'warning' && !isMisuse(domain, message) ? 'warning' : 'critical';
    if (rule === 'warning' && count > MAX_LOGS_PER_TYPE) return;
    this.#logCounts.set(place.type, count);
    const text = `${domain ?? 'It'} logged a ${level}${during(place)}: ${message}`;
    if (this.#foreignOwner !== undefined) {
      const fix = `Report it to the makers of ${this.#foreignOwner}, which declares the property, unless the plugin overrides it.`;
      if (isNewToPlugin) this.#report(rule, place, text, { severity: 'warning', fix });
      return;
    }
    this.#report(this.#isRacing ? 'race' : rule, place, text, {
      // We report a type that is registered twice as a warning, where plain GLib would hang.
      severity: domain === 'gobject-host' ? 'error' : RULES[rule].severity,
    });
  }

  /** `rule` is for a failure that the process has survived. */
  #onFailure(rule: Rule, error: HostError, place: Place): void {
    const { code } = error;
    if (!isExitError(error)) return this.#report(rule, place, error.message, { code });
    const isHang = error.code === 'ERR_PLUGIN_TIMEOUT';
    const how = isHang
      ? `did not answer for ${this.#settings.timeout} ms`
      : error.signal
        ? `crashed with ${error.signal}`
        : `exited with code ${error.exitCode}`;
    const output = printableLines(error.output).slice(-LINES_KEPT);
    const cause = this.#isRacing ? 'race' : isHang ? 'hang' : 'crash';
    this.#report(cause, place, `The process ${how}${during(place)}.`, { code, output });
  }

  async #checkUnloading({ types, convention, path }: PluginInfo): Promise<void> {
    const cycle = await this.#prober.run({}, [], 'cycle');
    await this.#prober.reset();
    if ('error' in cycle) this.#onFailure('reload', cycle.error, cycle.place);
    const pinning = types.flatMap(({ name, isDynamic }) => (isDynamic ? [] : [name]));
    if (pinning.length > 0) {
      const isUsual = STATIC_CONVENTIONS.includes(convention);
      const message = `Static types keep the plugin mapped for good: ${some(pinning, 5)}.`;
      const usual = { severity: 'note', fix: `Nothing: such a plugin has no other way.` };
      this.#report('static-type', {}, message, isUsual ? (usual as Partial<Finding>) : {});
    } else if ('value' in cycle && !cycle.value.unloaded) {
      this.#report('stays-mapped', {}, cycle.value.reason.replace(path, 'The plugin'));
    }
  }

  get #patience(): number {
    return Math.min(LONGEST_PATIENCE, this.#settings.timeout / 4);
  }

  #onEnd(stage: LifeStage | 'shared', place: Place): void {
    const after = place.property ? ' once this property had been used' : '';
    if (stage === 'shared') {
      this.#report('singleton', place, 'Each g_object_new() gives the same instance.');
    } else if (stage === 'alive') {
      const message = `An instance was still alive ${this.#patience} ms after its creator's reference was dropped${after}.`;
      this.#report('not-finalized', place, message);
    } else if (stage === 'disposed') {
      const message = `An instance was disposed, but GObject's own finalize never ran${after}.`;
      this.#report('finalize-chain', place, message);
    }
  }

  async #checkType(type: TypeInfo, plugin: PluginInfo): Promise<void> {
    const place = { type: type.name };
    const classes = [...type.registeredBy, type.name];
    this.#excuse = excuseOf(type);
    const life = await this.#prober.run(place, classes, 'live', type.name, this.#patience);
    if ('error' in life) {
      this.#onFailure('create', life.error, life.place);
    } else {
      this.#onEnd(life.value, place);
      for (const property of type.properties) {
        await this.#checkProperty(type, property, plugin, life.value === 'finalized');
      }
      await this.#prober.reset();
      this.#isRacing = true;
      const race = await this.#prober.run(place, type.registeredBy, 'race', type.name);
      if ('error' in race) this.#onFailure('race', race.error, race.place);
    }
    await this.#prober.reset();
    this.#isRacing = false;
    this.#excuse = undefined;
  }

  async #checkProperty(
    { name: type, registeredBy, ancestors }: TypeInfo,
    { name: property, owner, flags }: PropertyInfo,
    { types }: PluginInfo,
    isMortal: boolean,
  ): Promise<void> {
    const place = { type, property };
    const args = [type, property, isMortal ? this.#patience : 0] as const;
    // What another library's class declares is not for this plugin to mend.
    const isForeign = ancestors.includes(owner!) && !types.some(({ name }) => name === owner);
    this.#foreignOwner = isForeign ? owner! : undefined;
    const used = await this.#prober.run(place, [...registeredBy, type], 'useProperty', ...args);
    this.#foreignOwner = undefined;
    if ('error' in used) return this.#onFailure('create', used.error, used.place);
    const { wrongDefault, wrongValues, stage } = used.value;
    if (isMortal) this.#onEnd(stage, place);
    if (isForeign) return;
    if (wrongDefault && this.#isNew(owner, property, wrongDefault)) {
      const message = `The declared default is ${wrongDefault.declared}, but a new instance has ${wrongDefault.actual}.`;
      this.#report(
        'default',
        place,
        message,
        flags.includes('writable') ? {} : { severity: 'note' },
      );
    }
    if (wrongValues.length > 0 && this.#isNew(owner, property, wrongValues)) {
      const pairs = wrongValues.map(({ written, read }) => `${written} reads back as ${read}`);
      this.#report('round-trip', place, `${some(pairs, 3)}.`);
    }
  }
}

function during({ step }: Place): string {
  return step ? ` while ${step}` : '';
}

/** `onType` hears of each type as its turn comes. */
export function checkPlugin(
  path: string,
  settings: CheckSettings,
  onType: (name: string) => void,
): Promise<PluginReport> {
  return new PluginCheck(path, settings).run(onType);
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
