// Enums and flags that have no GType.
import { invalidState } from '../support/messages';
import {
  checkChoice,
  checkInteger,
  checkOptions,
  checkRecord,
  checkString,
} from '../support/validate';
import type { Codec } from '../gobject/value/codec';
import { enumCodec, flagsCodec } from '../gobject/value/enums';

const RANGES = {
  gint8: [-(2 ** 7), 2 ** 7 - 1],
  guint8: [0, 2 ** 8 - 1],
  gint16: [-(2 ** 15), 2 ** 15 - 1],
  guint16: [0, 2 ** 16 - 1],
  gint: [-(2 ** 31), 2 ** 31 - 1],
  guint: [0, 2 ** 32 - 1],
  gint32: [-(2 ** 31), 2 ** 31 - 1],
  guint32: [0, 2 ** 32 - 1],
} as const;

/** The options of `defineEnum()` and `defineFlags()`. */
export interface EnumOptions {
  /** The integer type that C stores the value in. The default has 32 bits, as a C enum has. */
  readonly type?: keyof typeof RANGES;
}

interface EnumFacts extends Codec {
  readonly storage: keyof typeof RANGES;
  readonly summary: () => unknown;
}

const internal = Symbol('internal');
const known = new WeakMap<object, EnumFacts>();

/** An enum, or a set of flags, that has no GType. Use it as a type in a signature or a struct. */
export class EnumType<Nick extends string = string, IsFlags extends boolean = boolean> {
  /** Do not call this constructor. Call `defineEnum()` or `defineFlags()`. */
  constructor(
    token: typeof internal,
    /** The name that error messages use. */
    readonly name: string,
    /** The number of each nick. */
    readonly values: Readonly<Record<Nick, number>>,
    /** Whether a value is an array of nicks, and not one nick. */
    readonly isFlags: IsFlags,
  ) {
    if (token !== internal) throw invalidState('Call defineEnum() or defineFlags().');
    Object.freeze(this);
  }
}

export function enumFactsOf(type: unknown): EnumFacts | undefined {
  return known.get(type as object);
}

function define<Nick extends string, IsFlags extends boolean>(
  name: string,
  table: unknown,
  options: unknown,
  isFlags: IsFlags,
): EnumType<Nick, IsFlags> {
  checkString(name, isFlags ? 'defineFlags' : 'defineEnum');
  const entries = Object.entries(checkRecord(table, name));
  const isUnsigned =
    isFlags || entries.some(([, value]) => typeof value === 'number' && value >= 2 ** 31);
  const chosen = checkChoice(
    checkOptions(options, name, ['type']).type ?? (isUnsigned ? 'guint' : 'gint'),
    `${name}, type`,
    Object.keys(RANGES) as (keyof typeof RANGES)[],
  );
  // Flags are bits, so they have no sign. C writes the highest one as a negative number.
  const storage = (isFlags ? chosen.replace('gint', 'guint') : chosen) as keyof typeof RANGES;
  const [min, max] = RANGES[storage];
  const values = entries.map(([nick, given]) => {
    const value = checkInteger(given, `${name}.${nick}`, isFlags ? -(max + 1) / 2 : min, max);
    return { name: nick, nick, value: isFlags && value < 0 ? value + max + 1 : value };
  });
  const numbers = Object.fromEntries(values.map(({ nick, value }) => [nick, value])) as Record<
    Nick,
    number
  >;
  const type = new EnumType(internal, name, Object.freeze(numbers), isFlags);
  const codec = (isFlags ? flagsCodec : enumCodec)({ name, values });
  known.set(type, { ...codec, storage, summary: () => [name, isFlags, numbers] });
  return type;
}

/**
 * Describes a C enum that has no GType. In JavaScript, a value is one of the nicks. A number from C
 * that has no nick stays a number.
 *
 * @param values The number of each nick.
 * @throws {HostError} `ERR_INVALID_VALUE` if a number does not fit the integer type.
 * @example
 * ```js
 * const Checksum = defineEnum('GChecksumType', { md5: 0, sha1: 1, sha256: 2 });
 * const length = GModule.self().func('g_checksum_type_get_length', { params: [Checksum], returns: 'gssize' });
 * console.log(length('sha256')); // Prints: 32n
 * ```
 */
export function defineEnum<const Nick extends string>(
  name: string,
  values: Readonly<Record<Nick, number>>,
  options?: EnumOptions,
): EnumType<Nick, false> {
  return define(name, values, options, false);
}

/**
 * Describes a set of C flags that has no GType. In JavaScript, a value is an array of nicks.
 *
 * @param values The bits of each nick.
 * @throws {HostError} `ERR_INVALID_VALUE` if a number does not fit the integer type.
 */
export function defineFlags<const Nick extends string>(
  name: string,
  values: Readonly<Record<Nick, number>>,
  options?: EnumOptions,
): EnumType<Nick, true> {
  return define(name, values, options, true);
}
