import { isMap } from 'node:util/types';
import { checkArray, checkBoolean, checkRecord, checkString } from '../../support/validate';
import { addLazyIdentity, findIdentity, tagOf } from '../../support/identity';
import { invalidValue } from '../../support/messages';
import { nativeSection, type Resource } from '../../native/addon';
import { checkBytes, type Codec } from './codec';
import { numberCodec, type NumberKind } from './numbers';
import { checkTrulyEmpty } from './records';
import { checkVariantText } from './variant-text';

type Held = Resource<'argument'>;

const native = nativeSection('variant');

const NUMBER_KINDS: Partial<Record<string, NumberKind>> = {
  y: 'uint8',
  n: 'int16',
  q: 'uint16',
  i: 'int32',
  h: 'int32',
  u: 'uint32',
  x: 'int64',
  t: 'uint64',
  d: 'double',
};

/** The types of the members of a tuple or dictionary entry, whose type string is valid. */
function memberTypes(type: string): string[] {
  const members: string[] = [];
  let depth = 0;
  let start = 1;
  for (let at = 1; at < type.length - 1; at++) {
    const code = type[at]!;
    if ('({'.includes(code)) depth++;
    if (')}'.includes(code)) depth--;
    if (depth === 0 && !'am'.includes(code)) members.push(type.slice(start, (start = at + 1)));
  }
  return members;
}

function entriesOf(value: unknown, subject: string): unknown[] {
  if (Array.isArray(value)) return checkArray(value, subject);
  if (isMap(value)) return [...value];
  const entries = Object.entries(checkRecord(value, subject));
  if (entries.length === 0) checkTrulyEmpty(value as object, subject);
  return entries;
}

function toNative(type: string, value: unknown, subject: string): unknown {
  const code = type[0]!;
  const numberKind = NUMBER_KINDS[code];
  if (numberKind) return numberCodec(numberKind).toNative(value, subject);
  if (code === 'b') return checkBoolean(value, subject);
  if ('sog'.includes(code)) return checkString(value, subject);
  if (code === 'v') return variantCodec.toNative(value, subject);
  if (code === 'm') return value === null ? [] : [toNative(type.slice(1), value, subject)];
  if (type === 'ay') return checkBytes(value, subject);
  if (code === 'a') {
    const items = type[1] === '{' ? entriesOf(value, subject) : checkArray(value, subject);
    return items.map((item, index) => toNative(type.slice(1), item, `${subject}[${index}]`));
  }
  const members = memberTypes(type);
  const items = checkArray(value, subject);
  if (items.length !== members.length) {
    throw invalidValue(subject, `${members.length} items for '${type}'`, value);
  }
  return members.map((member, index) => toNative(member, items[index], `${subject}[${index}]`));
}

function fromNative(type: string, wire: unknown): unknown {
  const code = type[0]!;
  if (!'vma({'.includes(code) || type === 'ay') return wire;
  const items = wire as unknown[];
  if (code === 'v') return fromNative(items[0] as string, items[1]);
  if (code === 'm') return items.length === 0 ? null : fromNative(type.slice(1), items[0]);
  if (code !== 'a')
    return memberTypes(type).map((member, index) => fromNative(member, items[index]));
  const converted = Array.from(items, (item) => fromNative(type.slice(1), item));
  if (type[1] !== '{') return converted;
  const entries = converted as [string, unknown][];
  return 'sog'.includes(type[2]!) ? Object.fromEntries(entries) : new Map(entries);
}

const internal = Symbol('internal');
const MAX_SHOWN_BYTES = 4096;
let lastSerial = 0;
let peek: (value: object) => Held | undefined;

/**
 * An immutable value that carries its own type string, as GLib's `GVariant` does.
 *
 * @example
 * ```js
 * const point = new GVariant('(si)', ['x', 3]);
 * console.log(point.unpack()); // Prints: [ 'x', 3 ]
 * ```
 */
export class GVariant {
  readonly #held: Held;
  #serial: number | undefined;

  /**
   * Builds a variant from a JavaScript value.
   *
   * @param type A GVariant type string, such as `a{sv}`.
   * @param value A value in the form that `unpack()` returns, except that each `v` is a `GVariant`.
   * @throws {HostError} `ERR_INVALID_VALUE` if the type string is invalid, or the value does not
   *   fit.
   */
  constructor(type: string, value: unknown) {
    addLazyIdentity(this);
    if ((type as unknown) === internal) {
      this.#held = value as Held;
      return;
    }
    native.checkType(checkString(type, 'new GVariant'));
    this.#held = native.build(type, toNative(type, value, `GVariant '${type}'`));
  }

  static {
    peek = (value) => (#held in value ? value.#held : undefined);
  }

  /**
   * Builds a variant from GLib's text format.
   *
   * @param type The type string that the result must have. By default it is inferred from the text.
   * @throws {HostError} `ERR_INVALID_VALUE` if the text is not a valid value of the type.
   * @example
   * ```js
   * console.log(GVariant.parse("{'size': <3>}").type); // Prints: a{sv}
   * ```
   */
  static parse(text: string, type?: string): GVariant {
    const subject = 'GVariant.parse';
    return wrap(
      native.parse(
        checkVariantText(checkString(text, subject), subject),
        type === undefined ? null : checkString(type, subject),
      ),
    );
  }

  /** The variant's type string, such as `a{sv}`. */
  get type(): string {
    return native.typeString(this.#held);
  }

  /** Returns the contents as a plain JavaScript value. Nested variants are unpacked too. */
  unpack(): unknown {
    return fromNative(this.type, native.read(this.#held));
  }

  /** Returns the value in GLib's text format. */
  toString(): string {
    return native.print(this.#held);
  }

  [findIdentity](): unknown {
    try {
      const bytes = variantToBytes(this);
      // The text is for the reader of a failed test.
      const text = bytes.length <= MAX_SHOWN_BYTES ? this.toString() : '';
      return `${this.type} ${text} ${process.getBuiltinModule('node:crypto').createHash('sha256').update(bytes).digest('base64')}`;
    } catch {
      // It is beyond our limits, so it equals only itself.
      return (this.#serial ??= ++lastSerial);
    }
  }

  /** A text that differs between different values, so that `assert.deepEqual` tells them apart. */
  get [Symbol.toStringTag](): string {
    return tagOf('GVariant', this);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `GVariant(${this.toString()})`;
  }
}

function wrap(held: unknown): GVariant {
  return new GVariant(internal as never, held);
}

/** Serialises a variant exactly. Text would not do: GLib cannot parse a subnormal number back. */
export function variantToBytes(variant: GVariant): Uint8Array {
  return native.serialize(variantCodec.toNative(variant, 'GVariant') as Held);
}

export function variantFromBytes(type: string, bytes: Uint8Array): GVariant {
  return wrap(native.deserialize(type, bytes));
}

export const variantCodec: Codec = {
  toNative(value, subject) {
    const held = typeof value === 'object' && value !== null ? peek(value) : undefined;
    if (held === undefined) throw invalidValue(subject, 'a GVariant', value);
    return held;
  },
  fromNative: wrap,
};
