// Checks one concrete type: the order of the steps, and what each outcome means.
import type { LifeStage } from '../testing/diagnostics';
import {
  isUnset,
  type PluginInfo,
  type PropertyInfo,
  type SignalInfo,
  type TypeInfo,
} from './description';
import { excused, some, type Circumstances, type Findings } from './findings';
import type { LeakOutcome } from './leaks';
import type { Ending } from './life';
import type { Place, Prober } from './prober';
import { RULES } from './rules';
import type { Growth, TrialOutcome, Use } from './trial';

export interface TypeCheckContext {
  readonly plugin: PluginInfo;
  readonly prober: Prober;
  readonly findings: Findings;
  /** How many milliseconds to wait for something that should go away. */
  readonly patience: number;
  readonly findsLeaks: boolean;
  readonly emitsActions: boolean;
  /** For `--library`: the names of its constructors. */
  readonly constructors: readonly string[];
}

/** The kinds of value that a setter copies or takes a reference to. */
const ALLOCATED = ['string', 'strv', 'object', 'boxed', 'bytes', 'error', 'variant', 'value'];
const NOT_PLAIN = [...ALLOCATED.slice(1), 'pointer', 'param', 'type', 'foreign'];
const BASE_CLASSES = ['GObject', 'GInitiallyUnowned'];
const FREED_AT_END = 'the instance frees this memory when it is finalised';
const TOO_FEW_ROUNDS = 'there was time for too few rounds to tell a leak from a cache';
const OUTLIVING = ['source-outlives', 'thread-outlives', 'handler-outlives'] as const;
const STILL_BUSY = 'a source or thread is still running, which may hold a reference until it ends';

const plain = (name: string): string => name.replaceAll('_', '').toLowerCase();

/** Why nobody has promised that a bare g_object_new() of this type works, if that is so. */
function excuseOf(type: TypeInfo, { plugin, constructors }: TypeCheckContext): string | undefined {
  const needed = type.properties.filter(
    (it) => it.flags.includes('construct-only') && isUnset(it.default ?? null),
  );
  if (needed.length > 0) {
    const names = needed.map(({ name }) => name);
    return `it may need a value for ${some(names, 3)} at construction`;
  }
  const initable = type.interfaces.find((it) => it === 'GInitable' || it === 'GAsyncInitable');
  if (initable) return `it is a ${initable} that was not initialised`;
  const subclass = plugin.types.find((it) => it.parent === type.name && !it.isAbstract);
  if (subclass) return `it may be meant only as the base class of ${subclass.name}`;
  if (constructors.length === 0) return undefined;
  const hasPlainConstructor = constructors.some((it) => plain(it) === `${plain(type.name)}new`);
  // Without a property to put them in, a constructor's arguments go straight into private fields.
  const hasSetter = type.properties.some(({ flags }) => flags.includes('writable'));
  if (hasPlainConstructor && hasSetter) return undefined;
  return "the library's own functions may set up an instance in a way that g_object_new() does not";
}

export class TypeCheck {
  readonly #type: TypeInfo;
  readonly #context: TypeCheckContext;
  readonly #findings: Findings;
  readonly #usual: Circumstances;
  /** The kinds of leftover that have been reported, and are not waited for again. */
  readonly #knownGrowth: string[] = [];
  /** Cleared once a step has failed with a bare instance: it would fail with every property too. */
  #disposesTwice = true;
  #findsLeaks: boolean;

  constructor(type: TypeInfo, context: TypeCheckContext) {
    this.#type = type;
    this.#context = context;
    this.#findings = context.findings;
    this.#findsLeaks = context.findsLeaks;
    const foreignParent = type.ancestors.findLast((name) => this.#isForeign(name));
    this.#usual = {
      excuse: excuseOf(type, context),
      foreignParent: BASE_CLASSES.includes(foreignParent ?? '') ? undefined : foreignParent,
    };
  }

  async run(): Promise<void> {
    const { prober, patience } = this.#context;
    const { name, registeredBy } = this.#type;
    this.#findings.circumstances = this.#usual;
    const life = await prober.run({ type: name }, this.#classes, 'live', name, patience);
    if ('error' in life) {
      this.#findings.addFailure('create', life);
    } else {
      this.#onStage(life.value, { type: name });
      await this.#useInstances(life.value === 'finalized');
      await prober.reset();
      // These would crash the threads' process too, though not through a race.
      if (!this.#findings.has(name, ...OUTLIVING)) {
        this.#findings.circumstances = { ...this.#usual, rule: 'race' };
        const race = await prober.run({ type: name }, registeredBy, 'race', name);
        if ('error' in race) this.#findings.addFailure('race', race);
      }
    }
    await prober.reset();
    this.#findings.circumstances = {};
  }

  get #classes(): string[] {
    return [...this.#type.registeredBy, this.#type.name];
  }

  /** Whether it is an ancestor from another library. What that declares is not for this plugin to mend. */
  #isForeign(owner: string | null): boolean {
    const isOwn = this.#context.plugin.types.some(({ name }) => name === owner);
    return !isOwn && this.#type.ancestors.includes(owner!);
  }

  #kindOf(type: string): string {
    return this.#context.plugin.valueTypes.find(({ name }) => name === type)!.kind;
  }

  #isAction({ flags, owner, params }: SignalInfo): boolean {
    const isPlain = params.every((type) => !NOT_PLAIN.includes(this.#kindOf(type)));
    return flags.includes('action') && isPlain && !this.#isForeign(owner);
  }

  async #useInstances(isMortal: boolean): Promise<void> {
    const { name: type, properties, signals } = this.#type;
    const canEnd = isMortal && (await this.#tryUse({ type }, {}, true));
    const settable: string[] = [];
    for (const property of properties) {
      const { name, owner, flags } = property;
      const isUsable = await this.#checkProperty(property, isMortal);
      if (!isUsable || !canEnd || this.#isForeign(owner)) continue;
      const holdsMemory = ALLOCATED.includes(this.#kindOf(property.type));
      const isSound = await this.#tryUse(
        { type, property: name },
        { properties: [name] },
        holdsMemory,
      );
      if (isSound && holdsMemory && flags.includes('writable')) settable.push(name);
    }
    if (settable.length > 1) await this.#tryUse({ type }, { properties: settable }, true);
    if (!this.#context.emitsActions || !canEnd) return;
    for (const { name: signal } of signals.filter((it) => this.#isAction(it))) {
      await this.#tryUse({ type, signal }, { signal }, true);
    }
  }

  /** Gives whether instances can be used further after using this property. */
  async #checkProperty(
    { name: property, owner, flags }: PropertyInfo,
    isMortal: boolean,
  ): Promise<boolean> {
    const { prober, patience } = this.#context;
    const findings = this.#findings;
    const place = { type: this.#type.name, property };
    const isForeign = this.#isForeign(owner);
    findings.circumstances = { ...this.#usual, foreignOwner: isForeign ? owner! : undefined };
    const args = [place.type, property, isMortal ? patience : 0] as const;
    const used = await prober.run(place, this.#classes, 'useProperty', ...args);
    findings.circumstances = this.#usual;
    if ('error' in used) {
      findings.addFailure('create', used);
      return false;
    }
    const { wrongDefault, wrongValues, unnotified, stage } = used.value;
    if (isMortal) this.#onStage(stage, place);
    if (isForeign) return true;
    if (wrongDefault && findings.isNew(owner, property, wrongDefault)) {
      const message = `The declared default is ${wrongDefault.declared}, but a new instance has ${wrongDefault.actual}.`;
      const severity = flags.includes('writable') ? RULES.default.severity : 'note';
      findings.add('default', place, message, { severity });
    }
    if (wrongValues.length > 0 && findings.isNew(owner, property, wrongValues)) {
      const pairs = wrongValues.map(({ written, read }) => `${written} reads back as ${read}`);
      findings.add('round-trip', place, `${some(pairs, 3)}.`);
    }
    this.#onUnnotified(unnotified, place);
    return stage === 'finalized';
  }

  /**
   * Lets instances end after this use, in the ordinary way and, if `mayAllocate`, with two disposes.
   * Gives whether they got to their end.
   */
  async #tryUse(place: Place, use: Use, mayAllocate: boolean): Promise<boolean> {
    const { prober, patience } = this.#context;
    const args = [this.#type.name, use, patience] as const;
    const trial = await prober.run(place, this.#classes, 'trial', ...args, this.#knownGrowth);
    if ('error' in trial) {
      this.#findings.addFailure('create', trial);
      return false;
    }
    if (!(await this.#onTrial(trial.value, place))) return false;
    const isDisposable = !mayAllocate || (await this.#disposeTwice(place, use));
    // The memory of what has been left behind would be reported a second time.
    if (!this.#findings.has(this.#type.name, 'object-leak', ...OUTLIVING))
      await this.#findLeaks(place, use, mayAllocate);
    return isDisposable || isBare(use);
  }

  async #onTrial(outcome: TrialOutcome, place: Place): Promise<boolean> {
    const { growth, isBusy, unnotified } = outcome;
    this.#onUnnotified(unnotified, place);
    if (!this.#onEnding(outcome, place, isBusy)) return false;
    this.#knownGrowth.push(...growth.map(({ key }) => key));
    this.#onLeakedObjects(
      growth.filter(({ kind }) => kind === 'object'),
      place,
      isBusy,
    );
    const { patience, prober } = this.#context;
    const after = `${patience} ms after the instance was finalised`;
    for (const { kind, stack, threads } of growth) {
      if (kind === 'source') {
        const message = `Each instance leaves a source, which was still attached ${after}.`;
        const advice = excused(RULES['source-outlives'], 'its data is not the instance itself');
        this.#findings.add('source-outlives', place, message, { ...advice, stack: () => stack });
      } else if (kind === 'thread') {
        const all = await prober.takeStacks();
        const stacks = threads.flatMap((thread) => (all.has(thread) ? [all.get(thread)!] : []));
        const shown = stacks.find((it) => this.#findings.ownFrames(it).length > 0) ?? stacks[0];
        const message = `Each instance leaves a thread, which was still running ${after}.`;
        if (this.#findings.has(this.#type.name, 'thread-outlives')) continue;
        this.#findings.add('thread-outlives', place, message, { stack: () => shown });
      }
    }
    return true;
  }

  /** One finding, since a leaked object usually keeps the others alive. */
  #onLeakedObjects(objects: readonly Growth[], place: Place, isBusy: boolean): void {
    if (objects.length === 0) return;
    const names = some(
      objects.map(({ name }) => `a ${name}`),
      4,
    );
    const made = objects.find(({ stack }) => this.#findings.ownFrames(stack).length > 0);
    const isGiven = made === undefined && place.property !== undefined;
    const message = isGiven
      ? `The value that this property is given is never freed: each instance leaves ${names} alive.`
      : `Each instance leaves ${names} alive. The backtrace shows where one was created.`;
    this.#findings.add('object-leak', place, message, {
      ...(isBusy && excused(RULES['object-leak'], STILL_BUSY)),
      stack: () => (isGiven ? undefined : (made ?? objects[0]!).stack),
    });
  }

  async #disposeTwice(place: Place, use: Use): Promise<boolean> {
    if (!this.#disposesTwice) return true;
    const { prober, patience } = this.#context;
    const { name } = this.#type;
    this.#findings.circumstances = { ...this.#usual, rule: 'dispose-twice' };
    const disposed = await prober.run(place, this.#classes, 'disposeTwice', name, use, patience);
    if ('error' in disposed) this.#findings.addFailure('dispose-twice', disposed);
    this.#findings.circumstances = this.#usual;
    if ('value' in disposed && disposed.value.isOverReleased) {
      const message = 'The second dispose drops a reference to the value again.';
      this.#findings.add('dispose-twice', place, message);
    }
    if (!isBare(use)) return 'value' in disposed && !disposed.value.isOverReleased;
    if ('value' in disposed && !disposed.value.isChained) {
      const message = "g_object_run_dispose() on an instance did not reach GObject's own dispose.";
      this.#findings.add('dispose-chain', place, message);
    }
    return (this.#disposesTwice = !this.#findings.has(name, 'dispose-twice'));
  }

  async #findLeaks(place: Place, use: Use, mayAllocate: boolean): Promise<void> {
    const { prober, patience } = this.#context;
    const { property, signal } = place;
    const action = signal
      ? 'round of emitting this signal'
      : 'round of writing and reading this property';
    const holder = signal
      ? 'instance on which this signal was emitted'
      : 'instance with this property set';
    const searches = [
      ...((property ?? signal) ? ([['leaksOfUses', action]] as const) : []),
      ...(mayAllocate
        ? ([['leaksOfLives', (property ?? signal) ? holder : 'instance']] as const)
        : []),
    ];
    for (const [operation, round] of searches) {
      if (!this.#findsLeaks) return;
      const args = [this.#type.name, use, patience] as const;
      const found = await prober.run(place, this.#classes, operation, ...args);
      if ('error' in found) return this.#findings.addFailure('create', found);
      this.#onLeaks(found.value, place, round);
    }
  }

  #onLeaks(outcome: LeakOutcome, place: Place, round: string): void {
    const findings = this.#findings;
    if (typeof outcome === 'string') {
      const fix =
        outcome === 'slow'
          ? 'Nothing, if each round has to be this slow.'
          : 'Run the check on Linux.';
      const why = outcome === 'slow' ? 'one round takes too long' : 'this system does not allow it';
      const message = `The search for leaked memory was left out, because ${why}.`;
      findings.add('memory-leak', place, message, { severity: 'note', fix });
      this.#findsLeaks = outcome === 'slow' && (place.property ?? place.signal) !== undefined;
      return;
    }
    // One line of the plugin may allocate several blocks, and is reached in several ways.
    const lineOf = ({ stack }: (typeof outcome)[number]): string =>
      JSON.stringify(findings.ownFrames(stack)[0] ?? 'elsewhere');
    for (const line of new Set(outcome.map(lineOf))) {
      if (!findings.isNew('memory-leak', this.#type.name, line)) continue;
      const leaks = outcome.filter((it) => lineOf(it) === line);
      const bytes = leaks.reduce((sum, { bytesPerRound }) => sum + bytesPerRound, 0);
      const message = `Memory grows by about ${bytes} bytes with each ${round}. The backtrace shows where it is allocated.`;
      findings.add('memory-leak', place, message, {
        ...(!leaks[0]!.isCertain && excused(RULES['memory-leak'], TOO_FEW_ROUNDS)),
        ...(leaks.every((it) => it.isFreedAtEnd) && excused(RULES['memory-leak'], FREED_AT_END)),
        stack: () => leaks[0]!.stack,
      });
    }
  }

  #onUnnotified(value: string | undefined, place: Place): void {
    const owner = this.#type.properties.find(({ name }) => name === place.property)?.owner;
    if (value === undefined || !owner || !this.#findings.isNew('notify', owner, place.property))
      return;
    const message = `Setting it to ${value} changed it, but no notify::${place.property} was emitted.`;
    this.#findings.add('notify', place, message);
  }

  /** Gives whether the instances ended well. */
  #onEnding({ stage, isOverReleased }: Ending, place: Place, isBusy: boolean): boolean {
    if (isOverReleased) {
      const message = 'The instance has dropped more references to the value than it has taken.';
      this.#findings.add('over-release', place, message);
    }
    this.#onStage(stage, place, isBusy);
    return stage === 'finalized' && !isOverReleased;
  }

  #onStage(stage: LifeStage | 'shared', place: Place, isBusy = false): void {
    const used = place.property ? ' once this property had been used' : '';
    const after = place.signal ? ' once this signal had been emitted' : used;
    if (stage === 'shared') {
      this.#findings.add('singleton', place, 'Each g_object_new() gives the same instance.');
    } else if (stage === 'alive') {
      const message = `An instance was still alive ${this.#context.patience} ms after its creator's reference was dropped${after}.`;
      // An instance whose construction has complained may be only half built.
      const hasComplained = this.#findings.has(this.#type.name, 'critical');
      const reason = isBusy ? STILL_BUSY : hasComplained ? this.#usual.excuse : undefined;
      const advice = reason === undefined ? {} : excused(RULES['not-finalized'], reason);
      this.#findings.add('not-finalized', place, message, advice);
    } else if (stage === 'disposed') {
      const message = `An instance was disposed, but GObject's own finalize never ran${after}.`;
      this.#findings.add('finalize-chain', place, message);
    }
  }
}

function isBare({ properties, signal }: Use): boolean {
  return properties === undefined && signal === undefined;
}
