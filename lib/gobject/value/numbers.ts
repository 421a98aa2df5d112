import { checkInteger } from '../../support/validate';
import { invalidValue } from '../../support/messages';
import { unchanged, type Codec } from './codec';

type Limit = number | bigint;

const LIMITS = {
  int8: [-(2 ** 7), 2 ** 7 - 1],
  uint8: [0, 2 ** 8 - 1],
  int16: [-(2 ** 15), 2 ** 15 - 1],
  uint16: [0, 2 ** 16 - 1],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [0, 2 ** 32 - 1],
  int64: [-(2n ** 63n), 2n ** 63n - 1n],
  uint64: [0n, 2n ** 64n - 1n],
  long32: [-(2n ** 31n), 2n ** 31n - 1n],
  ulong32: [0n, 2n ** 32n - 1n],
  float: [-Infinity, Infinity],
  double: [-Infinity, Infinity],
} as const;

export type NumberKind = keyof typeof LIMITS;

export function isNumberKind(kind: string): kind is NumberKind {
  return Object.hasOwn(LIMITS, kind);
}

/** The least and the greatest value. */
export const limitsOf = (kind: NumberKind): readonly [Limit, Limit] => LIMITS[kind];

export function isBigIntKind(kind: NumberKind): boolean {
  return typeof LIMITS[kind][0] === 'bigint';
}

function bigIntToNative(value: unknown, subject: string, min: Limit, max: Limit): bigint {
  const big = Number.isSafeInteger(value) ? BigInt(value as number) : value;
  if (typeof big !== 'bigint' || big < min || big > max) {
    throw invalidValue(subject, `a bigint or safe integer from ${min} to ${max}`, value);
  }
  return big;
}

function realConverter(
  isSingle: boolean,
  min: Limit,
  max: Limit,
  isRanged: boolean,
): Codec['toNative'] {
  const expected = isRanged ? `a number from ${min} to ${max}` : 'a number';
  return (value, subject) => {
    if (typeof value !== 'number') throw invalidValue(subject, expected, value);
    const stored = isSingle ? Math.fround(value) : value;
    if (isRanged && !(stored >= min && stored <= max)) throw invalidValue(subject, expected, value);
    if (Number.isFinite(value) && !Number.isFinite(stored)) {
      throw invalidValue(subject, 'a number that a float can hold', value);
    }
    return stored;
  };
}

/** `range` narrows the kind's own limits, for a property. */
export function numberCodec(kind: NumberKind, range?: readonly [Limit, Limit]): Codec {
  const [min, max] = range ?? LIMITS[kind];
  if (kind === 'float' || kind === 'double') {
    return {
      toNative: realConverter(kind === 'float', min, max, range !== undefined),
      fromNative: unchanged,
    };
  }
  if (typeof min === 'number' && typeof max === 'number') {
    return {
      toNative: (value, subject) => checkInteger(value, subject, min, max),
      fromNative: unchanged,
    };
  }
  return {
    toNative: (value, subject) => bigIntToNative(value, subject, min, max),
    fromNative: unchanged,
  };
}
