// The items of arrays, lists and tables on their way to the addon and back.
import { isMap, isTypedArray } from 'node:util/types';
import { invalidValue, show } from '../support/messages';
import { provideHooks } from '../native/addon';
import { Limit } from '../native/enums';
import { kindOfType } from '../gobject/type/gtype';
import type { Kind } from '../gobject/type/native';
import { unchanged, type Codec } from '../gobject/value/codec';
import { checkTrulyEmpty } from '../gobject/value/records';
import { isResizable } from './buffers';
import type { CType } from './c-type';
import { withStep } from './paths';

provideHooks({
  appendItems(list, ...items): unknown[] {
    list?.push(...items);
    return list ?? items;
  },
});

interface Slots {
  [index: number]: unknown;
  readonly length: number;
}

interface NumberArrayClass {
  readonly name: string;
  new (length: number): Slots;
  new (buffer: ArrayBufferLike, offset: number, length: number): Slots;
}

const NUMBER_ARRAYS: Partial<Record<Kind, NumberArrayClass>> = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  long32: Int32Array,
  ulong32: Uint32Array,
  float: Float32Array,
  double: Float64Array,
  boolean: Int32Array,
  enum: Int32Array,
  flags: Uint32Array,
};

function checkItems(value: unknown, subject: string): ArrayLike<unknown> {
  if (!Array.isArray(value) && !isTypedArray(value)) throw invalidValue(subject, 'an array', value);
  if (value.length > Limit.items)
    throw invalidValue(subject, `at most ${Limit.items} items`, value.length);
  return value as ArrayLike<unknown>;
}

/** Fills `wires`, whose length stays the same even if a getter changes that of `items`. */
function convertItems(
  toNative: Codec['toNative'],
  items: ArrayLike<unknown>,
  wires: Slots,
  subject: string,
): Slots {
  let index = 0;
  try {
    for (; index < wires.length; index++) wires[index] = toNative(items[index], subject);
  } catch (error) {
    throw withStep(error, subject, `[${index}]`);
  }
  return wires;
}

/** For items that the addon takes and gives one by one. */
export function listCodec({ toNative, fromNative }: Codec): Codec {
  return {
    toNative(value, subject): unknown {
      const items = checkItems(value, subject);
      return convertItems(toNative, items, new Array<unknown>(items.length), subject);
    },
    fromNative:
      fromNative === unchanged
        ? unchanged
        : (wires) => (wires as unknown[]).map((wire) => fromNative(wire)),
  };
}

/** For an array of numbers, whose bytes the addon takes and gives all at once. */
export function numbersCodec(item: CType, kind: Kind): Codec {
  const NumberArray = NUMBER_ARRAYS[kind]!;
  const isLong32 = kind === 'long32' || kind === 'ulong32';
  const toNative: Codec['toNative'] = isLong32
    ? (value, subject) => Number(item.toNative(value, subject))
    : item.toNative;
  const fromNative = isLong32 ? (wire: unknown) => BigInt(wire as number) : item.fromNative;
  const takesEveryValue = fromNative === unchanged;
  const isBytes = kind === 'uint8' && takesEveryValue;
  return {
    toNative(value, subject): unknown {
      const isReady =
        takesEveryValue && isTypedArray(value) && value[Symbol.toStringTag] === NumberArray.name;
      if (isReady) return isResizable(value) ? Uint8Array.prototype.slice.call(value) : value;
      const items = checkItems(value, subject);
      return convertItems(toNative, items, new NumberArray(items.length), subject);
    },
    fromNative(wire): unknown {
      if (isBytes) return wire;
      const { buffer, byteOffset, length } = wire as Buffer;
      const numbers = new NumberArray(buffer, byteOffset, length / item.size);
      const items = new Array<unknown>(numbers.length);
      for (let index = 0; index < items.length; index++) items[index] = fromNative(numbers[index]);
      return items;
    },
  };
}

export function withFixedSize(codec: Codec, size: number): Codec {
  return {
    toNative(value, subject): unknown {
      const wires = codec.toNative(value, subject) as Slots;
      if (wires.length !== size) throw invalidValue(subject, `${size} items`, wires.length);
      return wires;
    },
    fromNative: codec.fromNative,
  };
}

/** C would take a zero among the items for the end. */
export function withoutZeros(codec: Codec): Codec {
  return {
    toNative(value, subject): unknown {
      const wires = codec.toNative(value, subject) as unknown[];
      const index = wires.findIndex((wire) => wire === null || wire === 0 || wire === 0n);
      if (index < 0) return wires;
      const expected = 'an item that is not zero, since a zero ends this array';
      throw invalidValue(`${subject}[${index}]`, expected, (value as unknown[])[index]);
    },
    fromNative: codec.fromNative,
  };
}

function entriesOf(value: unknown, subject: string, hasStringKeys: boolean): [unknown, unknown][] {
  if (isMap(value)) return [...value];
  if (!hasStringKeys || typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw invalidValue(subject, hasStringKeys ? 'a Map or a plain object' : 'a Map', value);
  }
  checkTrulyEmpty(value, subject);
  return Object.entries(value);
}

export function tableCodec(key: CType, item: CType): Codec {
  const hasStringKeys = kindOfType(key.gtype) === 'string';
  return {
    toNative(value, subject): unknown {
      const entries = entriesOf(value, subject, hasStringKeys);
      if (entries.length > Limit.items)
        throw invalidValue(subject, `at most ${Limit.items} entries`, entries.length);
      const wires: unknown[] = [];
      for (const entry of entries) {
        try {
          wires.push(key.toNative(entry[0], subject));
          wires.push(item.toNative(entry[1], subject));
        } catch (error) {
          throw withStep(
            error,
            subject,
            wires.length % 2 === 0 ? ', a key' : `[${show(entry[0])}]`,
          );
        }
      }
      return wires;
    },
    fromNative(wire): unknown {
      const wires = wire as unknown[];
      const table = new Map<unknown, unknown>();
      for (let at = 0; at < wires.length; at += 2)
        table.set(key.fromNative(wires[at]), item.fromNative(wires[at + 1]));
      return table;
    },
  };
}
