// Checks the specs of arrays, lists and tables.
import { invalidValue } from '../support/messages';
import { checkInteger } from '../support/validate';
import { Form, Limit } from '../native/enums';
import { GType, isType } from '../gobject/type/gtype';
import { withNull, type Codec } from '../gobject/value/codec';
import {
  checkType,
  flagIn,
  partsOf,
  pointerType,
  readSpec,
  refuseSpec,
  type Context,
  type CType,
  type Part,
  type Spec,
  type Transfer,
} from './c-type';
import {
  listCodec,
  numbersCodec,
  tableCodec,
  withFixedSize,
  withoutZeros,
} from './container-codecs';

const MAX_DEPTH = 8;
export const MAX_STRUCT_SIZE = 2 ** 30;

const nameIn = ({ type }: Spec): unknown => (isType(type) ? type.name : type);

export function isContainer(given: Spec, transfer: Transfer): boolean {
  switch (nameIn(given)) {
    case 'array':
    case 'GList':
    case 'GSList':
      return true;
    case 'GPtrArray':
    case 'GArray':
    case 'GHashTable':
      return given.of !== undefined;
    default:
      return nameIn(given) === 'GStrv' && transfer === 'container';
  }
}

function checkItem(spec: unknown, subject: string, context: Context): CType {
  const item = checkType(readSpec(spec, subject, []), subject, context);
  if (item.size === 0 || item.form === Form.buffer)
    throw invalidValue(subject, 'the type of an item', spec);
  if (item.form === Form.array && !item.fixedSize && !item.zeroTerminated) {
    throw refuseSpec(subject, "an array inside a container needs 'fixedSize' or 'zeroTerminated'.");
  }
  return item;
}

/** An item that is one pointer. By GLib's convention, a number that need not fit one is pointed at. */
function checkPointerItem(spec: unknown, subject: string, context: Context): CType {
  const item = checkItem(spec, subject, context);
  if (item.isInline)
    throw refuseSpec(subject, "this container holds pointers. Leave out 'byValue'.");
  const given = readSpec(spec, subject, []);
  if (!['gint64', 'guint64', 'goffset', 'gfloat', 'gdouble'].includes(nameIn(given) as string))
    return item;

  const { nullable, transfer } = given;
  const one = checkType(
    { type: 'array', of: given.type, fixedSize: 1, transfer },
    subject,
    context,
  );
  const codec: Codec = {
    toNative: (value, name) => one.toNative([item.toNative(value, name)], name),
    fromNative: (wire) => (one.fromNative(wire) as unknown[])[0],
  };
  return { ...one, ...withNull(codec, nullable === true) };
}

function itemsCodec(item: CType): Codec {
  return item.numberKind === undefined ? listCodec(item) : numbersCodec(item, item.numberKind);
}

/** NULL from C is `empty()`. */
function withNullAsEmpty(codec: Codec, nullable: boolean, empty: () => unknown): Codec {
  const { fromNative } = codec;
  return {
    toNative: withNull(codec, nullable).toNative,
    fromNative: (wire) => fromNative(wire ?? empty()),
  };
}

function checkArrayType(
  given: Spec,
  subject: string,
  context: Context,
  item: CType,
  isOwned: boolean,
): CType {
  const { hasLength = false } = context;
  const zeroTerminated = flagIn(given, 'zeroTerminated', subject);
  const most = Math.min(Limit.items, Math.floor(MAX_STRUCT_SIZE / item.size));
  const fixedSize =
    given.fixedSize === undefined
      ? 0
      : checkInteger(given.fixedSize, `${subject}, fixedSize`, 1, most);
  if (hasLength && fixedSize > 0)
    throw refuseSpec(subject, "an array with 'fixedSize' has no other length.");
  if (!hasLength && !fixedSize && !zeroTerminated && context.isFromC) {
    throw refuseSpec(
      subject,
      "an array from C needs 'lengthParam', 'fixedSize' or 'zeroTerminated'.",
    );
  }
  const isInline = flagIn(given, 'byValue', subject, context.isInline && fixedSize > 0);
  if (isInline && !fixedSize)
    throw refuseSpec(subject, "an array needs 'fixedSize' for 'byValue'.");

  let codec = itemsCodec(item);
  if (fixedSize > 0) codec = withFixedSize(codec, fixedSize);
  else if (zeroTerminated && !hasLength) codec = withoutZeros(codec);
  if (!isInline) {
    const empty = (): unknown => (item.numberKind === undefined ? [] : Buffer.alloc(0));
    codec = flagIn(given, 'nullable', subject)
      ? withNull(codec, true)
      : withNullAsEmpty(codec, false, empty);
  }
  const summary = (): unknown => ['array', summaryOf(item), fixedSize, zeroTerminated, isInline];
  const array = {
    ...pointerType(Form.array, GType.POINTER, isOwned, codec),
    item,
    fixedSize,
    hasLength,
    zeroTerminated,
    summary,
  };
  if (!isInline) return array;
  const parts = (): Part[] =>
    Array.from({ length: fixedSize }).flatMap((_, index) =>
      partsOf(item).map((part) => ({ ...part, offset: part.offset + index * item.size })),
    );
  return {
    ...array,
    isInline,
    isFlat: item.isFlat,
    size: fixedSize * item.size,
    alignment: item.alignment,
    parts,
  };
}

export function summaryOf(type: CType): unknown {
  return [type.gtype, type.size, type.isOwned, type.summary?.()];
}

export function checkContainer(
  given: Spec,
  subject: string,
  context: Context,
  transfer: Transfer,
): CType {
  const name = nameIn(given) as
    'array' | 'GList' | 'GSList' | 'GPtrArray' | 'GArray' | 'GHashTable' | 'GStrv';
  if (name === 'GStrv') {
    const array = { ...given, type: 'array', of: 'gchararray', zeroTerminated: true };
    return checkContainer(array, subject, context, transfer);
  }
  if (given.of === undefined) {
    throw refuseSpec(
      subject,
      `say what the items are, as in { type: '${name}', of: 'gchararray' }, or write 'gpointer'.`,
    );
  }
  if (name !== 'array' && flagIn(given, 'byValue', subject))
    throw refuseSpec(subject, "'byValue' belongs in 'of'.");
  const depth = (context.depth ?? 0) + 1;
  if (depth > MAX_DEPTH)
    throw refuseSpec(subject, `containers may be nested at most ${MAX_DEPTH} deep.`);
  const { scope, isFromC, isKept } = context;
  const isOwned = transfer !== 'none';
  const inner: Context = {
    scope,
    depth,
    isFromC,
    isKept: isKept && !isOwned,
    isBorrowed: !isOwned,
    transfer: transfer === 'full' ? 'full' : 'none',
  };
  const of = `${subject}, of`;
  if (name === 'array')
    return checkArrayType(given, subject, context, checkItem(given.of, of, inner), isOwned);

  const nullable = flagIn(given, 'nullable', subject);
  const container = (codec: Codec, item: CType, key?: CType): CType => ({
    ...pointerType(Form[name], GType.POINTER, isOwned, codec),
    item,
    key,
    summary: () => [name, summaryOf(item), key && summaryOf(key)],
  });
  if (name === 'GHashTable') {
    if (!Array.isArray(given.of) || given.of.length !== 2)
      throw invalidValue(of, '[key, value]', given.of);
    const [key, item] = [0, 1].map((at) =>
      checkPointerItem((given.of as unknown[])[at], `${of}[${at}]`, inner),
    ) as [CType, CType];
    return container(withNull(tableCodec(key, item), nullable), item, key);
  }
  if (name === 'GArray') {
    const item = checkItem(given.of, of, inner);
    return container(withNull(itemsCodec(item), nullable), item);
  }
  const item = checkPointerItem(given.of, of, inner);
  const codec = listCodec(item);
  return container(
    name === 'GPtrArray' ? withNull(codec, nullable) : withNullAsEmpty(codec, nullable, () => []),
    item,
  );
}
