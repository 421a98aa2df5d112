// Lives in which an instance is used in one way, and then ends with all that it holds. Runs in the probe.
import type { GObject } from '../gobject/object/gobject';
import type { PropertyDescription } from '../gobject/type/descriptions';
import { kindOfType, type GType } from '../gobject/type/gtype';
import type { Leftover } from '../native/sections/census';
import { hostFunction } from '../plugin/conventions/host-library';
import { watchLife } from '../testing/diagnostics';
import { picture, setAndListen } from './exercise';
import { census, createWatched, endLives, isAllowed, Loans, waitUntil, type Ending } from './life';
import { plainValuesOf, releaseValue, samplesOf, type Sample, type Supplies } from './samples';
import { announce, prepare } from './steps';

/** What is done with an instance. With neither field, nothing is. */
export interface Use {
  /** Each is written if it is writable, and read if it is readable. */
  readonly properties?: readonly string[];
  /** An action signal to emit. */
  readonly signal?: string;
}

/** Leftovers of one kind, of which every instance has added at least one. */
export interface Growth extends Leftover {
  /** The same in every trial of this process. */
  readonly key: string;
  /** If they are threads, the numbers of all. */
  readonly threads: readonly number[];
}

export interface TrialOutcome extends Ending {
  readonly growth: readonly Growth[];
  /** Whether a new source or thread exists, which may rightly hold objects until it ends. */
  readonly isBusy: boolean;
  readonly unnotified?: string;
}

/** What the first instance leaves behind may be a cache. What each of these leaves is a leak. */
const ROUNDS = 3;

const isMade = ({ type }: PropertyDescription): boolean =>
  ['object', 'boxed'].includes(kindOfType(type));

export class Trial {
  readonly #type: GType;
  readonly #signal: string | undefined;
  readonly #properties: readonly PropertyDescription[];
  readonly #samples: ReadonlyMap<PropertyDescription, Sample[]>;
  #unnotified: string | undefined;

  constructor(type: GType, { properties = [], signal }: Use, supplies: Supplies) {
    this.#type = type;
    this.#signal = signal;
    this.#properties = properties.map((name) => type.properties.find((it) => it.name === name)!);
    this.#samples = new Map(
      this.#properties.map((it) => [it, it.writable ? samplesOf(it, supplies) : []]),
    );
  }

  async run(patience: number, knownKeys: readonly string[]): Promise<TrialOutcome> {
    census.mark();
    let ending = await this.#live(1, patience);
    let growth: Growth[] = [];
    if (ending.stage === 'finalized' && !ending.isOverReleased) {
      census.mark();
      ending = await this.#live(ROUNDS, patience);
      announce('waiting for what its instances had started');
      const isClean = (): boolean => {
        growth = growthOf(census.leftovers()).filter(({ key }) => !knownKeys.includes(key));
        return growth.length === 0;
      };
      if (ending.stage === 'finalized') await waitUntil(isClean, patience);
    }
    const isBusy = census.leftovers().some(({ kind }) => kind !== 'object');
    return { ...ending, growth, isBusy, unnotified: this.#unnotified };
  }

  /** Gives whether dispose has reached GObject's own. */
  async disposeTwice(patience: number): Promise<Ending & { isChained: boolean }> {
    const loans = new Loans();
    const object = await this.begin(loans);
    const stage = watchLife(object, 'check');
    announce('running dispose on an instance');
    hostFunction(null, 'g_object_run_dispose', { params: ['GObject'] })(object);
    const isChained = stage() === 'disposed';
    announce('running dispose a second time, and then finalize');
    return { ...(await endLives([object], patience, loans)), isChained };
  }

  /** Creates an instance and uses it. */
  async begin(loans: Loans, listens = false): Promise<GObject> {
    const object = this.#create(loans);
    await this.use(object, loans, listens);
    return object;
  }

  async use(object: GObject, loans: Loans, listens = false): Promise<void> {
    for (const property of this.#properties) {
      const { name, readable, constructOnly } = property;
      for (const sample of constructOnly ? [] : this.#samples.get(property)!) {
        const value = this.#make(property, sample, loans);
        const shown = isMade(property) ? `a ${property.type.name}` : picture(value);
        if (listens && readable && this.#unnotified === undefined) {
          const outcome = await setAndListen(object, property, value, shown);
          if (outcome?.isUnnotified) this.#unnotified = shown;
          releaseValue(outcome?.read, object);
        } else {
          announce(`setting ${this.#nameOf(property)} to ${shown}`);
          isAllowed(() => object.set(name, value));
        }
        releaseValue(value);
      }
      announce(`reading ${this.#nameOf(property)}`);
      if (readable) releaseValue(object.get(name), object);
    }
    if (this.#signal !== undefined) this.#emit(object, this.#signal);
  }

  /** The step in which an instance that has been used ends. */
  get lastStep(): string {
    if (this.#signal !== undefined) return 'finalising an instance after emitting it';
    if (this.#properties.length === 0) return 'finalising an instance';
    const which = this.#properties.length === 1 ? 'this property' : 'all its properties';
    return `finalising an instance with ${which} set`;
  }

  #nameOf({ name }: PropertyDescription): string {
    return this.#properties.length === 1 ? 'it' : name;
  }

  #make(property: PropertyDescription, sample: Sample, loans: Loans): unknown {
    return isMade(property) ? loans.add(prepare(sample)) : sample();
  }

  #create(loans: Loans): GObject {
    const given = this.#properties.flatMap((property) => {
      const sample = property.constructOnly ? this.#samples.get(property)!.at(-1) : undefined;
      return sample ? [[property.name, this.#make(property, sample, loans)] as const] : [];
    });
    announce('creating an instance');
    let object: GObject | undefined;
    isAllowed(() => (object = createWatched(this.#type, Object.fromEntries(given))));
    for (const [, value] of given) releaseValue(value);
    return object ?? createWatched(this.#type);
  }

  #emit(object: GObject, signal: string): void {
    const values = this.#type.signals
      .find(({ name }) => name === signal)!
      .params.map(plainValuesOf);
    for (const which of [0, 1]) {
      const args = values.map((pair) => pair[which]);
      announce(
        args.length > 0 ? `emitting it with ${args.map(picture).join(', ')}` : 'emitting it',
      );
      releaseValue(object.emit(signal, ...args), object);
    }
  }

  async #live(count: number, patience: number): Promise<Ending> {
    const loans = new Loans();
    const objects: GObject[] = [];
    while (objects.length < count) objects.push(await this.begin(loans, count === 1));
    announce(this.lastStep);
    return endLives(objects, patience, loans);
  }
}

function growthOf(leftovers: readonly Leftover[]): Growth[] {
  const groups = new Map<string, Leftover[]>();
  for (const leftover of leftovers) {
    const { kind, name, stack } = leftover;
    // A source's name may hold its number, so its function stands for it.
    const key = `${kind} ${kind === 'source' ? JSON.stringify(stack) : name}`;
    groups.set(key, [...(groups.get(key) ?? []), leftover]);
  }
  return [...groups].flatMap(([key, all]) =>
    all.length < ROUNDS ? [] : [{ ...all[0]!, key, threads: all.map(({ thread }) => thread) }],
  );
}
