// Checks JavaScript values and turns them into the addon's wire form (native/binding/wire.h), and
// back. A codec is chosen once per property, signal or parameter.
import { isUint8Array } from 'node:util/types';
import { checkArray, checkBoolean, checkInteger, checkString } from '../checks';
import { GError } from '../errors';
import { invalidValue } from '../messages';
import { provideHooks } from '../native';
import { objectCodec } from '../object/gobject';
import { paramFromWire, wireOfParam, type ParamWire } from '../type/descriptions';
import { indexOfType, kindOfType, resolveType, typeAt, type GType } from '../type/gtype';
import { boxedCodec } from './boxed';
import { enumCodec, flagsCodec } from './enums';
import { valueCodec } from './gvalue';
import { isNumberKind, numberCodec } from './numbers';
import { pointerCodec } from './pointer';
import { variantCodec } from './variant';

export interface Codec {
  /** Throws, naming `subject`, unless the value fits exactly. */
  readonly lower: (value: unknown, subject: string) => unknown;
  readonly lift: (wire: unknown) => unknown;
}

/** The `lift` of every type whose wire form is already its JavaScript value. */
export function unchanged(wire: unknown): unknown {
  return wire;
}

export function checkBytes(value: unknown, subject: string): Uint8Array {
  if (!isUint8Array(value)) throw invalidValue(subject, 'a Buffer or Uint8Array', value);
  return value;
}

type ErrorWire = [domain: string | null, code: number, message: string | null];

function liftError(wire: unknown): GError {
  const [domain, code, message] = wire as ErrorWire;
  return new GError(domain ?? '', code, message ?? '');
}
provideHooks({ makeGError: liftError });

function lowerError(value: unknown, subject: string): ErrorWire {
  if (!(value instanceof GError)) throw invalidValue(subject, 'a GError', value);
  return [
    checkString(value.domain, `${subject} (domain)`),
    checkInteger(value.code, `${subject} (code)`, -(2 ** 31), 2 ** 31 - 1),
    checkString(value.message, `${subject} (message)`),
  ];
}

function lowerParam(value: unknown, subject: string): ParamWire {
  const wire = wireOfParam(value);
  if (wire === undefined)
    throw invalidValue(subject, "a description from a type's properties", value);
  return wire;
}

function codecWithoutNull(type: GType): Codec {
  const kind = kindOfType(type);
  if (isNumberKind(kind)) return numberCodec(kind);
  switch (kind) {
    case 'void':
      return { lower: () => undefined, lift: unchanged };
    case 'boolean':
      return { lower: checkBoolean, lift: unchanged };
    case 'enum':
      return enumCodec(type);
    case 'flags':
      return flagsCodec(type);
    case 'type':
      return {
        lower: (value, subject) => indexOfType(resolveType(value, subject)),
        lift: (wire) => typeAt(wire as number),
      };
    case 'pointer':
      return pointerCodec(type);
    case 'string':
      return { lower: checkString, lift: unchanged };
    case 'strv':
      return {
        lower: (value, subject) =>
          checkArray(value, subject).map((item, index) =>
            checkString(item, `${subject}[${index}]`),
          ),
        lift: (wire) => [...(wire as string[])],
      };
    case 'object':
      return objectCodec(type);
    case 'bytes':
      return { lower: checkBytes, lift: unchanged };
    case 'error':
      return { lower: lowerError, lift: liftError };
    case 'param':
      return { lower: lowerParam, lift: (wire) => paramFromWire(wire as ParamWire) };
    case 'variant':
      return variantCodec;
    case 'value':
      return valueCodec;
    case 'boxed':
    case 'foreign':
      return boxedCodec(type);
  }
}

function canBeNull(type: GType): boolean {
  const kind = kindOfType(type);
  return !isNumberKind(kind) && !['void', 'boolean', 'enum', 'flags', 'foreign'].includes(kind);
}

/** Lets null through in both directions, or only from C. */
export function withNull({ lower, lift }: Codec, nullable: boolean): Codec {
  return {
    lower: nullable ? (value, subject) => (value === null ? null : lower(value, subject)) : lower,
    lift: lift === unchanged ? lift : (wire) => (wire === null ? null : lift(wire)),
  };
}

const nullableCodecs = new Map<GType, Codec>();
const strictCodecs = new Map<GType, Codec>();

/** NULL from C is always null; `nullable` says whether JavaScript may pass it. */
export function codecFor(type: GType, nullable = true): Codec {
  const known = nullable ? nullableCodecs : strictCodecs;
  let codec = known.get(type);
  if (codec === undefined) {
    codec = canBeNull(type) ? withNull(codecWithoutNull(type), nullable) : codecWithoutNull(type);
    known.set(type, codec);
  }
  return codec;
}
