// Checks JavaScript values and turns them into the addon's wire form (native/binding/wire.h), and
// back. A codec is chosen once per property, signal or parameter.
import { isUint8Array } from 'node:util/types';
import { checkArray, checkBoolean, checkInteger, checkString } from '../../support/validate';
import { GError } from '../../support/errors';
import { invalidValue } from '../../support/messages';
import { provideHooks } from '../../native/addon';
import type { ParamWire } from '../../native/sections/param';
import { objectCodec } from '../object/gobject';
import { paramFromWire, wireOfParam } from '../type/descriptions';
import { indexOfType, kindOfType, resolveType, typeAt, type GType } from '../type/gtype';
import { boxedCodec } from './boxed';
import { closureCodec } from './closure';
import { enumCodec, flagsCodec } from './enums';
import { valueCodec } from './gvalue';
import { isNumberKind, numberCodec } from './numbers';
import { pointerCodec } from './pointer';
import { variantCodec } from './variant';

export interface Codec {
  /** Throws, naming `subject`, unless the value fits exactly. */
  readonly toNative: (value: unknown, subject: string) => unknown;
  readonly fromNative: (wire: unknown) => unknown;
}

/** The `fromNative` of every type whose wire form is already its JavaScript value. */
export function unchanged(wire: unknown): unknown {
  return wire;
}

export function checkBytes(value: unknown, subject: string): Uint8Array {
  if (!isUint8Array(value)) throw invalidValue(subject, 'a Buffer or Uint8Array', value);
  return value;
}

type ErrorWire = [domain: string | null, code: number, message: string | null];

function errorFromNative(wire: unknown): GError {
  const [domain, code, message] = wire as ErrorWire;
  return new GError(domain ?? '', code, message ?? '');
}
provideHooks({ makeGError: errorFromNative });

function errorToNative(value: unknown, subject: string): ErrorWire {
  if (!(value instanceof GError)) throw invalidValue(subject, 'a GError', value);
  return [
    checkString(value.domain, `${subject} (domain)`),
    checkInteger(value.code, `${subject} (code)`, -(2 ** 31), 2 ** 31 - 1),
    checkString(value.message, `${subject} (message)`),
  ];
}

function paramToNative(value: unknown, subject: string): ParamWire {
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
      return { toNative: () => undefined, fromNative: unchanged };
    case 'boolean':
      return { toNative: checkBoolean, fromNative: unchanged };
    case 'enum':
      return enumCodec(type);
    case 'flags':
      return flagsCodec(type);
    case 'type':
      return {
        toNative: (value, subject) => indexOfType(resolveType(value, subject)),
        fromNative: (wire) => typeAt(wire as number),
      };
    case 'pointer':
      return pointerCodec(type);
    case 'string':
      return { toNative: checkString, fromNative: unchanged };
    case 'strv':
      return {
        toNative: (value, subject) =>
          checkArray(value, subject).map((item, index) =>
            checkString(item, `${subject}[${index}]`),
          ),
        fromNative: (wire) => [...(wire as string[])],
      };
    case 'object':
      return objectCodec(type);
    case 'bytes':
      return { toNative: checkBytes, fromNative: unchanged };
    case 'error':
      return { toNative: errorToNative, fromNative: errorFromNative };
    case 'param':
      return { toNative: paramToNative, fromNative: (wire) => paramFromWire(wire as ParamWire) };
    case 'variant':
      return variantCodec;
    case 'value':
      return valueCodec;
    case 'boxed':
    case 'foreign':
      return type.name === 'GClosure' ? closureCodec(type) : boxedCodec(type);
  }
}

function canBeNull(type: GType): boolean {
  const kind = kindOfType(type);
  return !isNumberKind(kind) && !['void', 'boolean', 'enum', 'flags', 'foreign'].includes(kind);
}

/** Lets null through in both directions, or only from C. */
export function withNull({ toNative, fromNative }: Codec, nullable: boolean): Codec {
  return {
    toNative: nullable
      ? (value, subject) => (value === null ? null : toNative(value, subject))
      : toNative,
    fromNative:
      fromNative === unchanged ? fromNative : (wire) => (wire === null ? null : fromNative(wire)),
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
