// What a type says about its properties, signals and values.
import { nativeSection, type Resource } from '../../native/addon';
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

export type PropertyFlag = keyof typeof PROPERTY_FLAGS;
export type SignalFlag = keyof typeof SIGNAL_FLAGS;

/** A `GParamSpec`. */
export interface PropertyDescription {
  /** As GLib spells it, with hyphens. */
  readonly name: string;
  readonly nick: string | null;
  readonly blurb: string | null;
  readonly type: GType;
  /** The type that defines it, or null if it is not installed anywhere. */
  readonly owner: GType | null;
  readonly flags: readonly PropertyFlag[];
  readonly readable: boolean;
  readonly writable: boolean;
  readonly constructOnly: boolean;
  readonly default: unknown;
  /** Only numbers have a range. */
  readonly minimum?: number | bigint;
  readonly maximum?: number | bigint;
}

export interface SignalDescription {
  readonly name: string;
  readonly id: number;
  readonly owner: GType;
  readonly flags: readonly SignalFlag[];
  readonly params: readonly GType[];
  readonly returns: GType;
}

export interface EnumValue {
  readonly name: string;
  readonly nick: string;
  readonly value: number;
}

export type ParamWire = number | Resource<'argument'>;

interface ParamNative {
  list(type: number): number[];
  describe(param: ParamWire): Pick<
    PropertyDescription,
    'name' | 'nick' | 'blurb' | 'minimum' | 'maximum'
  > & {
    flags: number;
    type: number;
    owner: number | null;
  };
  defaultValue(param: ParamWire): unknown;
}

interface SignalNative {
  describe(
    type: number,
  ): { name: string; id: number; flags: number; params: number[]; returns: number }[];
}

const params = nativeSection<ParamNative>('param');
const signals = nativeSection<SignalNative>('signal');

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

/** Undefined for anything but a description that came from here. */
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

/** In the order in which GLib looks a name up: own, ancestors', interfaces'. */
export function describeSignals(type: GType): SignalDescription[] {
  const lineage: GType[] = [];
  for (let each: GType | null = type; each !== null; each = each.parent) lineage.push(each);
  return [...lineage, ...type.interfaces].flatMap(ownSignals);
}
