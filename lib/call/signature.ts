// Checks a signature once, and spells it out for the addon and for the calls to come.
import {
  checkArray,
  checkBoolean,
  checkChoice,
  checkFunction,
  checkOptions,
} from '../support/validate';
import { invalidValue } from '../support/messages';
import { Limit, PrimitiveKind } from '../native/enums';
import type { ParameterWire, SignatureWire } from '../native/sections/function';
import { GType, indexOfType, isType, kindOfType, resolveType } from '../gobject/type/gtype';
import { codecFor, unchanged, withNull, type Codec } from '../gobject/value/codec';
import { numberCodec } from '../gobject/value/numbers';
import { pointerWire, primitiveCodec } from '../gobject/value/pointer';
import { checkLendable } from './buffers';

export const MAX_PARAMETERS = Limit.parameters;

/** C's names for types that GType knows by another. */
const ALIASES = new Map<unknown, string>(
  Object.entries({
    gint8: 'gchar',
    guint8: 'guchar',
    gint32: 'gint',
    guint32: 'guint',
    gunichar: 'guint',
    GQuark: 'guint',
    gsize: 'gulong',
    guintptr: 'gulong',
    gssize: 'glong',
    gintptr: 'glong',
    goffset: 'gint64',
    GParamSpec: 'GParam',
  }),
);

const SHORTS = new Map<unknown, 'int16' | 'uint16'>([
  ['gint16', 'int16'],
  ['gshort', 'int16'],
  ['guint16', 'uint16'],
  ['gushort', 'uint16'],
]);

export interface Parameter extends Codec, ParameterWire {
  readonly subject: string;
  readonly gtype: GType;
  readonly callback?: CheckedSignature;
}

export interface CheckedSignature extends SignatureWire {
  readonly params: readonly Parameter[];
  readonly returns: Parameter;
}

function parameter(
  subject: string,
  gtype: GType,
  codec: Codec,
  rest: Partial<Parameter>,
): Parameter {
  const defaults = { role: 'in', full: false, nullable: false, short: false } as const;
  return { subject, gtype, type: indexOfType(gtype), ...codec, ...defaults, ...rest };
}

function isShorthand(spec: unknown): boolean {
  return typeof spec !== 'object' || spec === null || isType(spec);
}

function checkValue(spec: unknown, subject: string, isOwnParam: boolean): Parameter {
  const keys = ['type', 'transfer', 'nullable', ...(isOwnParam ? (['out'] as const) : [])] as const;
  const given = checkOptions(isShorthand(spec) ? { type: spec } : spec, subject, keys);
  const full = checkChoice(given.transfer ?? 'none', subject, ['none', 'full']) === 'full';
  const nullable = checkBoolean(given.nullable ?? false, `${subject}, nullable`);
  const role = checkBoolean(given.out ?? false, `${subject}, out`) ? 'out' : 'in';
  const facts = { full, nullable, role } as const;

  const short = SHORTS.get(given.type);
  if (short) {
    const gtype = short === 'int16' ? GType.INT : GType.UINT;
    return parameter(subject, gtype, numberCodec(short), { ...facts, short: true });
  }
  if (typeof given.type === 'string' && Object.hasOwn(PrimitiveKind, given.type)) {
    const codec = withNull(primitiveCodec(given.type), nullable);
    return parameter(subject, GType.POINTER, codec, facts);
  }
  if (given.type === 'buffer') {
    if (!isOwnParam || full || role === 'out') {
      throw invalidValue(subject, "'buffer' only as a parameter that the function borrows", spec);
    }
    const codec = withNull({ toNative: checkLendable, fromNative: unchanged }, nullable);
    return parameter(subject, GType.POINTER, codec, { nullable, role: 'buffer' });
  }
  const gtype = resolveType(ALIASES.get(given.type) ?? given.type, subject);
  if (gtype.isFundamental && (gtype.isValueAbstract || gtype.isInterface)) {
    throw invalidValue(subject, 'a concrete type', gtype.name);
  }
  const codec = codecFor(gtype, nullable);
  if (gtype !== GType.POINTER || !isOwnParam || full)
    return parameter(subject, gtype, codec, facts);
  // Borrowed for one call, anything with an address will do.
  const { toNative } = withNull({ toNative: pointerWire, fromNative: unchanged }, nullable);
  return parameter(subject, gtype, { toNative, fromNative: codec.fromNative }, facts);
}

function checkCallback(spec: unknown, subject: string): Parameter {
  const given = checkOptions(spec, subject, ['callback', 'scope', 'nullable']);
  const scope = checkChoice(given.scope ?? 'call', subject, ['call', 'async', 'forever']);
  const nullable = checkBoolean(given.nullable ?? false, `${subject}, nullable`);
  const callback = check(given.callback, `${subject} (a callback)`, true);
  const { params, returns } = callback;
  const toNative = (value: unknown): unknown => {
    const user = checkFunction(value, subject) as (...args: unknown[]) => unknown;
    return (...wires: unknown[]) =>
      returns.toNative(
        user(...params.map(({ fromNative }, index) => fromNative(wires[index]))),
        returns.subject,
      );
  };
  const codec = withNull({ toNative, fromNative: unchanged }, nullable);
  return parameter(subject, GType.POINTER, codec, { role: 'callback', scope, nullable, callback });
}

function check(signature: unknown, subject: string, isCallback: boolean): CheckedSignature {
  const keys = ['params', 'returns', ...(isCallback ? [] : (['throws'] as const))] as const;
  const given = checkOptions(signature, subject, keys);
  const specs = checkArray(given.params ?? [], `${subject}, params`, MAX_PARAMETERS);
  const params = specs.map((spec, index) => {
    const name = `${subject}, parameter ${index + 1}`;
    const checked =
      !isCallback && !isShorthand(spec) && 'callback' in (spec as object)
        ? checkCallback(spec, name)
        : checkValue(spec, name, !isCallback);
    if (kindOfType(checked.gtype) === 'void')
      throw invalidValue(name, 'a type with values', 'void');
    return checked;
  });
  return {
    subject,
    params,
    returns: checkValue(given.returns ?? GType.NONE, `${subject}, result`, false),
    throws: checkBoolean(given.throws ?? false, `${subject}, throws`),
  };
}

export function checkSignature(signature: unknown, name: string): CheckedSignature {
  return check(signature, name, false);
}
