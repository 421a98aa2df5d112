import { checkBoolean, checkChoice, checkOptions, checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidValue } from '../support/messages';
import { GType, kindOfType } from '../gobject/type/gtype';
import { codecFor } from '../gobject/value/codec';
import { enumCodec, flagsCodec } from '../gobject/value/enums';
import { isNumberKind, limitsOf, numberCodec, type NumberKind } from '../gobject/value/numbers';
import type { Draft, TypeSlot } from './draft';
import type { PropertyWire } from './native';
import { outlines, type PropertyOutline } from './outline';

const KEYS = [
  'type',
  'default',
  'minimum',
  'maximum',
  'nick',
  'blurb',
  'readable',
  'writable',
  'constructOnly',
  'notify',
  'deprecated',
  'get',
  'set',
] as const;
type Given = Partial<Record<(typeof KEYS)[number], unknown>>;
type Values = Pick<PropertyWire, 'minimum' | 'maximum' | 'default'>;
type Limit = number | bigint;

const Flag = {
  readable: 1,
  writable: 2,
  constructOnly: 8,
  explicitNotify: 2 ** 30,
  deprecated: 2 ** 31,
} as const;

function widestRange(kind: NumberKind): readonly [Limit, Limit] {
  if (kind === 'double') return [-Number.MAX_VALUE, Number.MAX_VALUE];
  if (kind === 'float') return [-(2 ** 128 - 2 ** 104), 2 ** 128 - 2 ** 104];
  return limitsOf(kind);
}

function numberValues(kind: NumberKind, given: Given, subject: string): Values {
  const [least, most] = widestRange(kind);
  const toNative = (key: keyof Values, fallback: Limit, range: [Limit, Limit]): Limit =>
    numberCodec(kind, range).toNative(given[key] ?? fallback, `${subject}, ${key}`) as Limit;
  const minimum = toNative('minimum', least, [least, most]);
  const maximum = toNative('maximum', most, [minimum, most]);
  const nearestToZero = minimum > 0 ? minimum : maximum < 0 ? maximum : 0;
  return { minimum, maximum, default: toNative('default', nearestToZero, [minimum, maximum]) };
}

function defaultToNative({ type, name }: TypeSlot, value: unknown, subject: string): unknown {
  const kind = type ? kindOfType(type) : 'object';
  if (type && (kind === 'enum' || kind === 'flags') && !type.isFundamental) {
    // The codecs read no more than this, and the type itself would load its module to answer.
    const members = { name, values: outlines.get(type)?.values ?? type.values } as GType;
    return kind === 'enum'
      ? enumCodec(members).toNative(value ?? members.values[0]?.value, subject)
      : flagsCodec(members).toNative(value ?? [], subject);
  }
  if (kind === 'boolean') return checkBoolean(value ?? false, subject);
  if (value === undefined || value === null) return null;
  if (kind === 'string') return codecFor(GType.STRING).toNative(value, subject);
  throw invalidValue(subject, `none, as a ${name} starts as null (set it in init)`, value);
}

function valuesOf(slot: TypeSlot, given: Given, subject: string): Values {
  const kind = slot.type ? kindOfType(slot.type) : 'object';
  if (isNumberKind(kind)) return numberValues(kind, given, subject);
  const limit = given.minimum ?? given.maximum;
  if (limit !== undefined) throw invalidValue(subject, `no range for a ${slot.name}`, limit);
  const initial = defaultToNative(slot, given.default, `${subject}, default`);
  return { minimum: null, maximum: null, default: initial };
}

function flagsOf(given: Given, subject: string): number {
  const refuse = (reason: string): never => {
    throw new HostError('ERR_INVALID_VALUE', `${subject}: ${reason}`);
  };
  const option = (key: keyof Given, fallback: boolean): boolean =>
    checkBoolean(given[key] ?? fallback, `${subject}, ${key}`);
  const [hasGetter, hasSetter] = [given.get !== undefined, given.set !== undefined];
  const isComputed = hasGetter || hasSetter;
  const readable = option('readable', !isComputed || hasGetter);
  const writable = option('writable', !isComputed || hasSetter);
  const constructOnly = option('constructOnly', false);
  const notify = checkChoice(given.notify ?? 'set', `${subject}, notify`, ['set', 'change']);

  if (!readable && !writable) refuse('it is neither readable nor writable. Allow one.');
  if (constructOnly && !writable) refuse('a construct-only property must be writable.');
  if (isComputed && (readable !== hasGetter || writable !== hasSetter)) {
    refuse('`get` and `set` decide its access. Leave out `readable` and `writable`.');
  }
  if (isComputed && notify === 'change') {
    refuse('only a stored value can be compared. Leave out `notify`, or `get` and `set`.');
  }
  return (
    (readable ? Flag.readable : 0) +
    (writable ? Flag.writable : 0) +
    (constructOnly ? Flag.constructOnly : 0) +
    (notify === 'change' ? Flag.explicitNotify : 0) +
    (option('deprecated', false) ? Flag.deprecated : 0)
  );
}

export function checkProperty(
  draft: Draft,
  name: string,
  definition: unknown,
  ofInterface: boolean,
): PropertyWire {
  const subject = `${draft.name}.${name}`;
  const given: Given = checkOptions(definition, subject, ofInterface ? KEYS.slice(0, -2) : KEYS);
  const type = draft.type(given.type, `${subject}, type`);
  const value = { type: type.type ?? type.name, nullable: true };
  const { get, set } = given;
  return {
    name,
    nick: checkString(given.nick ?? '', `${subject}, nick`),
    blurb: checkString(given.blurb ?? '', `${subject}, blurb`),
    type,
    flags: flagsOf(given, subject),
    ...valuesOf(type, given, subject),
    getter:
      get === undefined
        ? null
        : draft.method(`${subject}, get`, { returns: { ...value, transfer: 'full' } }, get),
    setter: set === undefined ? null : draft.method(`${subject}, set`, { params: [value] }, set),
  };
}

export function outlineProperty(
  owner: string,
  { name, type, flags }: PropertyWire,
): PropertyOutline {
  return {
    name,
    owner,
    typeName: type.name,
    readable: (flags & Flag.readable) !== 0,
    writable: (flags & Flag.writable) !== 0,
    constructOnly: (flags & Flag.constructOnly) !== 0,
  };
}
