// Virtual functions: where each lies in its struct, calling it, and overriding it.
import { bindFunction, type Signature } from '../call/function';
import { isShorthand } from '../call/c-type';
import { MAX_PARAMETERS } from '../call/signature';
import { checkArray, checkOptions, checkRecord, checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, invalidValue, suggest } from '../support/messages';
import { isObject, type GObject } from '../gobject/object/gobject';
import { GType, indexOfType, resolveType } from '../gobject/type/gtype';
import { Draft, withInstance, type MethodSpec } from './draft';
import { native, type OverrideWire } from './native';
import { providedSlots, SLOT_SIZE, type Slot } from './slots';

type Callable = ((...args: unknown[]) => unknown) & { async(...args: unknown[]): Promise<unknown> };

class Vfunc {
  readonly subject: string;
  readonly #implementations = new Map<GType, Callable | null>();

  constructor(
    readonly owner: GType,
    readonly slot: Slot,
  ) {
    this.subject = `${owner.name}.${slot.name}`;
  }

  /** What the class of `type` has in this slot. */
  #implementationIn(type: GType): Callable | null {
    let found = this.#implementations.get(type);
    if (found === undefined) {
      const symbol = native.vfunc(indexOfType(type), indexOfType(this.owner), this.slot.offset);
      const signature = withInstance(this.slot.spec, this.owner);
      found = symbol && bindFunction<Signature>(symbol, this.subject, signature);
      this.#implementations.set(type, found);
    }
    return found;
  }

  #implementationFor(instance: unknown): Callable {
    if (!isObject(instance) || !instance.gtype.isA(this.owner)) {
      const actual = isObject(instance) ? instance.gtype.name : instance;
      throw invalidValue(this.subject, `a ${this.owner.name} as the first argument`, actual);
    }
    const found = this.#implementationIn(instance.gtype);
    if (found) return found;
    throw invalidState(`${instance.gtype.name} does not implement ${this.subject}.`);
  }

  readonly caller: Callable = Object.assign(
    (...args: unknown[]) => this.#implementationFor(args[0])(...args),
    { async: async (...args: unknown[]) => this.#implementationFor(args[0]).async(...args) },
  );

  /** The function that an override in a child of `parent` has replaced. */
  inherited(parent: GType, instance: GObject): (...args: unknown[]) => unknown {
    return (...args) => {
      const found = this.#implementationIn(parent);
      if (found) return found(instance, ...args);
      if (new Draft('').signature(this.slot.spec, this.subject).outputs.length === 0) return;
      throw invalidState(`${parent.name} has no ${this.subject} to chain up to.`);
    };
  }
}

const tables = new Map<GType, Map<string, Vfunc>>();

export function rememberSlots(owner: GType, slots: readonly Slot[]): void {
  tables.set(owner, new Map(slots.map((slot) => [slot.name, new Vfunc(owner, slot)])));
}

function tableOf(owner: GType): Map<string, Vfunc> | undefined {
  const slots = tables.has(owner) ? undefined : providedSlots(owner);
  if (slots) rememberSlots(owner, slots);
  return tables.get(owner);
}

/** Lists virtual functions: those of the nearest class first, and those of interfaces last. */
function vfuncsOf(type: GType, interfaces: readonly GType[] = []): Vfunc[] {
  const owners: GType[] = [];
  for (let each: GType | null = type; each !== null; each = each.parent) owners.push(each);
  return [...new Set([...owners, ...type.interfaces, ...interfaces])].flatMap((owner) => [
    ...(tableOf(owner)?.values() ?? []),
  ]);
}

export function callerOf(type: GType, name: unknown): Callable {
  const key = checkString(name, `${type.name}.vfunc`);
  return (tableOf(type)?.get(key) ?? findVfunc(type.name, key, vfuncsOf(type))).caller;
}

// A copy, since it is read again later and the caller may change theirs.
function copySpec(spec: unknown): unknown {
  if (Array.isArray(spec)) return spec.map(copySpec);
  if (isShorthand(spec)) return spec;
  return Object.fromEntries(
    Object.entries(spec as object).map(([key, value]) => [key, copySpec(value)]),
  );
}

interface Declarations {
  readonly slots: Slot[];
  readonly implementations: OverrideWire[];
  /** The offset after the last slot. */
  readonly end: number;
  readonly summary: unknown[];
}

/** The entries that are not functions: the slots that a type adds after its parent's struct. */
export function declareSlots(
  draft: Draft,
  entries: readonly [string, unknown][],
  start: number,
  mayImplement: boolean,
): Declarations {
  const [slots, implementations, summary]: [Slot[], OverrideWire[], unknown[]] = [[], [], []];
  entries.forEach(([name, description], index) => {
    const subject = `${draft.name}.${name}`;
    // JavaScript would move a key that is a number to the front.
    if (!/^[A-Za-z_]\w*$/.test(name)) throw invalidValue(subject, 'a name that C could have', name);
    if (description === null) return;
    const keys = ['params', 'returns', 'throws', ...(mayImplement ? ['implementation'] : [])];
    const { implementation, ...given } = checkOptions(
      checkRecord(description, subject),
      subject,
      keys,
    );
    const params = checkArray(given.params ?? [], `${subject}, params`, MAX_PARAMETERS - 1);
    const offset = start + index * SLOT_SIZE;
    summary.push(name, offset, draft.summary({ ...given, params }, subject));
    const spec = copySpec({ ...given, params }) as MethodSpec;
    slots.push({ name, offset, spec });
    if (implementation === undefined) return;
    implementations.push({ offset, method: draft.method(subject, spec, implementation) });
  });
  return { slots, implementations, end: start + entries.length * SLOT_SIZE, summary };
}

export function checkNewNames(name: string, slots: readonly Slot[], parent: GType): void {
  const taken = vfuncsOf(parent).find((each) => slots.some(({ name }) => name === each.slot.name));
  if (!taken) return;
  throw new HostError(
    'ERR_INVALID_VALUE',
    `${name}: ${taken.subject} exists already. To override it, give a function alone.`,
  );
}

function findVfunc(subject: string, key: string, candidates: readonly Vfunc[]): Vfunc {
  const found = candidates.filter(({ owner, slot }) =>
    [slot.name, slot.alias].some((name) => name && [name, `${owner.name}.${name}`].includes(key)),
  );
  if (found.length === 1) return found[0]!;
  if (found.length > 1) {
    const keys = found.map((each) => `'${each.subject}'`).join(' or ');
    throw new HostError('ERR_INVALID_VALUE', `${subject}: '${key}' is ambiguous. Write ${keys}.`);
  }
  const names = candidates.map(({ slot }) => slot.name);
  throw new HostError(
    'ERR_NO_SUCH_MEMBER',
    `${subject} has no virtual function '${key}'.` +
      (suggest(key, names) ||
        ' Those of a C type need its namespace to be loaded, or its describeVfuncs() to be called, first.'),
  );
}

/**
 * The overrides of a child of `parent`, by the type that declares each. With `only`, no other
 * type's may be given.
 */
export function overrideSlots(
  draft: Draft,
  entries: readonly [string, unknown][],
  parent: GType,
  from: { readonly interfaces: readonly GType[] } | { readonly only: GType },
): Map<GType, OverrideWire[]> {
  const candidates = 'only' in from ? vfuncsOf(from.only) : vfuncsOf(parent, from.interfaces);
  const byOwner = new Map<GType, OverrideWire[]>();
  for (const [key, user] of entries) {
    const vfunc = findVfunc(draft.name, key, candidates);
    const { offset, spec } = vfunc.slot;
    const overrides = byOwner.get(vfunc.owner) ?? [];
    if (overrides.some((each) => each.offset === offset)) {
      throw invalidValue(draft.name, `one override of ${vfunc.subject}`, key);
    }
    const method = draft.method(`${vfunc.subject} of ${draft.name}`, spec, user, {
      lastArgument: (instance) => vfunc.inherited(parent, instance),
    });
    overrides.push({ offset, method });
    byOwner.set(
      vfunc.owner,
      overrides.sort((a, b) => a.offset! - b.offset!),
    );
  }
  return byOwner;
}

export function describeVfuncs(type: GType, descriptions: unknown): void {
  const subject = `${type.name}.describeVfuncs`;
  if (type.isFundamental || !(type.isObject || type.isInterface)) {
    throw invalidState(`${subject}: only an interface or a subclass of GObject can be described.`);
  }
  const entries = Object.entries(checkRecord(descriptions, subject));
  const sizeOf = (each: GType): number => native.sizes(indexOfType(each)).classSize;
  const start = sizeOf(resolveType(type.parent, subject));
  const { slots, end } = declareSlots(new Draft(type.name), entries, start, false);
  const size = sizeOf(type);
  if (end > size) {
    const room = Math.floor((size - start) / SLOT_SIZE);
    throw invalidValue(subject, `at most ${room} entries, to fit its struct`, entries.length);
  }
  rememberSlots(type, slots);
}
