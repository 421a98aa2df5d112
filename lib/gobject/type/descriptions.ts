// What a type says about its properties, signals and values.
import { nativeSection } from '../../native/addon';
import type { ParamWire } from '../../native/sections/param';
import { codecFor } from '../value/codec';
import { indexOfType, typeAt, typeAtOrNull, type GType } from './gtype';

const PROPERTY_FLAGS = {
  readable: 1,
  writable: 2,
  construct: 4,
  'construct-only': 8,
  'lax-validation': 16,
  'explicit-notify': 1 << 30,
  deprecated: 1 << 31,
} as const;

const SIGNAL_FLAGS = {
  'run-first': 1,
  'run-last': 2,
  'run-cleanup': 4,
  'no-recurse': 8,
  detailed: 16,
  action: 32,
  'no-hooks': 64,
  'must-collect': 128,
  deprecated: 256,
} as const;

/** The name of one of a property's `GParamFlags`. */
export type PropertyFlag = keyof typeof PROPERTY_FLAGS;
/** The name of one of a signal's `GSignalFlags`. */
export type SignalFlag = keyof typeof SIGNAL_FLAGS;

/** Describes a property. It is the JavaScript form of a `GParamSpec`. */
export interface PropertyDescription {
  /** The property's name as GLib spells it, with hyphens. */
  readonly name: string;
  /** A short name for people to read, or `null`. */
  readonly nick: string | null;
  /** A description for people to read, or `null`. */
  readonly blurb: string | null;
  /** The type of the property's values. */
  readonly type: GType;
  /** The type that defines the property, or `null` if no type has installed it. */
  readonly owner: GType | null;
  /** The flags that are set on the property. */
  readonly flags: readonly PropertyFlag[];
  /** Whether the property can be read. */
  readonly readable: boolean;
  /** Whether the property can be written. See also `constructOnly`. */
  readonly writable: boolean;
  /** Whether the property can be written only by `create()`. */
  readonly constructOnly: boolean;
  /** The property's default value. */
  readonly default: unknown;
  /** The smallest value allowed. Only a numeric property has one. */
  readonly minimum?: number | bigint;
  /** The largest value allowed. Only a numeric property has one. */
  readonly maximum?: number | bigint;
}

/** Describes a signal, as `g_signal_query()` does. */
export interface SignalDescription {
  /** The signal's name as GLib spells it, with hyphens. */
  readonly name: string;
  /** The number by which GLib knows the signal in this process. */
  readonly id: number;
  /** The class or interface that defines the signal. */
  readonly owner: GType;
  /** The flags that are set on the signal. */
  readonly flags: readonly SignalFlag[];
  /** The types of the parameters, without the object that emits the signal. */
  readonly params: readonly GType[];
  /** The type of the result. It is `GType.NONE` if the signal returns nothing. */
  readonly returns: GType;
}

/** Describes one member of an enum or flags type. */
export interface EnumValue {
  /** The member's full name in C, such as `G_FILE_TYPE_REGULAR`. */
  readonly name: string;
  /** The member's short name, such as `regular`. JavaScript receives values in this form. */
  readonly nick: string;
  /** The member's number. */
  readonly value: number;
}

const params = nativeSection('param');
const signals = nativeSection('signal');

const installedParams: PropertyDescription[] = [];
const paramWires = new WeakMap<object, ParamWire>();
const signalsById = new Map<number, SignalDescription>();

function flagNames<Name extends string>(
  known: Record<Name, number>,
  bits: number,
): readonly Name[] {
  return Object.freeze((Object.keys(known) as Name[]).filter((name) => (known[name] & bits) !== 0));
}

function describeParam(wire: ParamWire): PropertyDescription {
  const facts = params.describe(wire);
  const type = typeAt(facts.type);
  const flags = flagNames(PROPERTY_FLAGS, facts.flags);
  const description = Object.freeze({
    ...facts,
    type,
    owner: typeAtOrNull(facts.owner),
    flags,
    readable: flags.includes('readable'),
    writable: flags.includes('writable'),
    constructOnly: flags.includes('construct-only'),
    get default(): unknown {
      return codecFor(type).fromNative(params.defaultValue(wire));
    },
  });
  paramWires.set(description, wire);
  return description;
}

export function paramFromWire(wire: ParamWire): PropertyDescription {
  return typeof wire === 'number'
    ? (installedParams[wire] ??= describeParam(wire))
    : describeParam(wire);
}

/** Returns `undefined` unless `describeParam()` made the description. */
export function wireOfParam(description: unknown): ParamWire | undefined {
  return paramWires.get(description as object);
}

export function describeProperties(type: GType): PropertyDescription[] {
  return Array.from(params.list(indexOfType(type)), paramFromWire);
}

function ownSignals(owner: GType): SignalDescription[] {
  return Array.from(signals.describe(indexOfType(owner)), (facts) => {
    const description =
      signalsById.get(facts.id) ??
      Object.freeze({
        ...facts,
        owner,
        flags: flagNames(SIGNAL_FLAGS, facts.flags),
        params: Object.freeze(Array.from(facts.params, typeAt)),
        returns: typeAt(facts.returns),
      });
    signalsById.set(facts.id, description);
    return description;
  }).sort((a, b) => a.id - b.id);
}

/** Lists signals in GLib's look-up order: the type's own, its ancestors', then its interfaces'. */
export function describeSignals(type: GType): SignalDescription[] {
  const lineage: GType[] = [];
  for (let each: GType | null = type; each !== null; each = each.parent) lineage.push(each);
  return [...lineage, ...type.interfaces].flatMap(ownSignals);
}
