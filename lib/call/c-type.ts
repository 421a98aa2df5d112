// Checks the spec of one value: a parameter, a result, an item or a field.
import { isUint8Array } from 'node:util/types';
import { HostError } from '../support/errors';
import { invalidValue } from '../support/messages';
import { checkBoolean, checkChoice, checkOptions, checkString } from '../support/validate';
import { Form, PrimitiveKind } from '../native/enums';
import type { CTypeWire } from '../native/sections/function';
import { GType, indexOfType, isType, kindOfType } from '../gobject/type/gtype';
import type { Kind } from '../gobject/type/native';
import { codecFor, unchanged, withNull, type Codec } from '../gobject/value/codec';
import { valueCodec } from '../gobject/value/gvalue';
import { isBigIntKind, isNumberKind, numberCodec } from '../gobject/value/numbers';
import { ownedPointerCodec, pointerWire, primitiveCodec } from '../gobject/value/pointer';
import { checkLendable } from './buffers';
import { checkContainer, isContainer } from './containers';
import { enumFactsOf } from './enums';
import { layoutOf, type Layout } from './layout';
import { checkStructType, freeFunctionOf } from './struct-type';
import { resolveTypeIn, type TypeScope } from './type-names';

export interface CType extends CTypeWire, Codec {
  /** `gpointer` for a container, and for a struct without a GType. */
  readonly gtype: GType;
  readonly alignment: number;
  /** The kind of a number, an enum or a boolean. */
  readonly numberKind?: Kind;
  readonly item?: CType;
  readonly key?: CType;
  readonly layout?: Layout;
  /** The numbers that an inline value is made of, and anything else as an integer of its size. */
  readonly parts?: () => Part[];
  /** What tells it from other types of the same `gtype`, in any thread. */
  readonly summary?: () => unknown;
}

export interface Part {
  readonly offset: number;
  readonly size: number;
  readonly isReal: boolean;
}

export type Transfer = 'none' | 'container' | 'full';

/** Where a spec stands. */
export interface Context {
  readonly scope: TypeScope;
  /** What applies if the spec has no `transfer`. */
  readonly transfer?: Transfer;
  /** Nothing changes owner here, whatever the spec says. */
  readonly isBorrowed?: boolean;
  /** The value comes from C, so that `free` has a meaning. */
  readonly isFromC?: boolean;
  /** We keep the value for as long as C may use it, so anything with an address is a `gpointer`. */
  readonly isKept?: boolean;
  /** What applies if the spec has no `byValue`, for a struct, a GValue or an array of fixed size. */
  readonly isInline?: boolean;
  /** A parameter or a field has the length of this array. */
  readonly hasLength?: boolean;
  readonly depth?: number;
}

const TYPE_KEYS = [
  'type',
  'transfer',
  'nullable',
  'byValue',
  'borrowed',
  'free',
  'of',
  'fixedSize',
  'zeroTerminated',
] as const;
export type Spec<Key extends string = never> = Partial<
  Record<(typeof TYPE_KEYS)[number] | Key, unknown>
>;

export const POINTER_SIZE = 8;
const VALUE_SIZE = 24;

/** A type alone, as opposed to an object with options. */
export function isShorthand(spec: unknown): boolean {
  return (
    typeof spec !== 'object' || spec === null || isType(spec) || enumFactsOf(spec) !== undefined
  );
}

export function readSpec<const Key extends string>(
  spec: unknown,
  subject: string,
  moreKeys: readonly Key[],
): Spec<Key> {
  return checkOptions(isShorthand(spec) ? { type: spec } : spec, subject, [
    ...TYPE_KEYS,
    ...moreKeys,
  ]);
}

export function flagIn<Key extends string>(
  given: Partial<Record<Key, unknown>>,
  key: Key,
  subject: string,
  otherwise = false,
): boolean {
  return checkBoolean(given[key] ?? otherwise, `${subject}, ${key}`);
}

export function refuseSpec(subject: string, advice: string): HostError {
  return new HostError('ERR_INVALID_VALUE', `${subject}: ${advice}`);
}

/** What all types have that are one pointer. */
export function pointerType(form: number, gtype: GType, isOwned: boolean, codec: Codec): CType {
  const { toNative, fromNative } = codec;
  const layout = { size: POINTER_SIZE, alignment: POINTER_SIZE, isInline: false, isFlat: false };
  return { form, gtype, typeIndex: indexOfType(gtype), isOwned, ...layout, toNative, fromNative };
}

function sizeOf(kind: Kind): number {
  if (kind === 'double' || kind === 'type') return 8;
  return kind === 'void' ? 0 : Number(/\d+$/.exec(kind)?.[0] ?? 32) / 8;
}

function scalarType(gtype: GType, kind: Kind, codec: Codec): CType {
  const size = sizeOf(kind);
  const numberKind = kind === 'void' || kind === 'type' ? undefined : kind;
  return {
    ...pointerType(Form.plain, gtype, false, codec),
    size,
    alignment: size,
    isFlat: true,
    numberKind,
  };
}

/** Whether its wire value is a number or a boolean, which a register can hold. */
export function fitsRegister({ numberKind }: CType): boolean {
  return numberKind !== undefined && !(isNumberKind(numberKind) && isBigIntKind(numberKind));
}

export function partsOf(type: CType): Part[] {
  const isReal = type.numberKind === 'float' || type.numberKind === 'double';
  return type.parts?.() ?? [{ offset: 0, size: type.size, isReal }];
}

function characterToNative(value: unknown, subject: string): unknown {
  const isCharacter = typeof value === 'string' && value.length <= 2 && [...value].length === 1;
  return codecFor(GType.UINT).toNative(isCharacter ? value.codePointAt(0) : value, subject);
}

function fileNameToNative(value: unknown, subject: string): unknown {
  if (typeof value === 'string') return checkString(value, subject);
  if (isUint8Array(value) && !value.includes(0)) return value;
  throw invalidValue(subject, 'a string, or a Buffer without zero bytes', value);
}

function inlineValueType(isOwned: boolean): CType {
  const parts = (): Part[] => [0, 8, 16].map((offset) => ({ offset, size: 8, isReal: false }));
  const inline = { size: VALUE_SIZE, isInline: true, members: 'lll', parts };
  return { ...pointerType(Form.plain, GType.VALUE, isOwned, valueCodec), ...inline };
}

/** The types that only signatures have a name for. */
function namedType(name: string, isOwned: boolean, nullable: boolean): CType | undefined {
  const pointer = (form: number, gtype: GType, toNative: Codec['toNative']): CType =>
    pointerType(form, gtype, isOwned, withNull({ toNative, fromNative: unchanged }, nullable));
  switch (name) {
    case 'gint16':
    case 'gshort':
      return scalarType(GType.INT, 'int16', numberCodec('int16'));
    case 'guint16':
    case 'gushort':
      return scalarType(GType.UINT, 'uint16', numberCodec('uint16'));
    case 'bool':
      return {
        ...scalarType(GType.UCHAR, 'uint8', {
          toNative: (value, subject) => Number(checkBoolean(value, subject)),
          fromNative: Boolean,
        }),
        summary: () => name,
      };
    case 'gunichar':
      return scalarType(GType.UINT, 'uint32', {
        toNative: characterToNative,
        fromNative: unchanged,
      });
    case 'filename':
      return { ...pointer(Form.fileName, GType.STRING, fileNameToNative), summary: () => name };
    case 'buffer':
      return pointer(Form.buffer, GType.POINTER, checkLendable);
  }
  if (!Object.hasOwn(PrimitiveKind, name)) return undefined;
  return pointerType(Form.plain, GType.POINTER, isOwned, withNull(primitiveCodec(name), nullable));
}

function registeredType(gtype: GType, isOwned: boolean, nullable: boolean, subject: string): CType {
  const kind = kindOfType(gtype);
  const isInstance = kind === 'foreign' && gtype.isInstantiatable;
  if (gtype.isFundamental && !isInstance && (gtype.isValueAbstract || gtype.isInterface)) {
    throw invalidValue(subject, 'a concrete type', gtype.name);
  }
  const codec = codecFor(gtype, nullable);
  if (isInstance) {
    // C gives it as a GValue, which says what the instance's own type is.
    const both = withNull(
      { toNative: codec.toNative, fromNative: valueCodec.fromNative },
      nullable,
    );
    return pointerType(Form.instance, gtype, isOwned, both);
  }
  if (kind === 'foreign') {
    throw refuseSpec(subject, `${gtype.name} exists only inside a GValue. Declare it as 'GValue'.`);
  }
  // A register, or an array, has a boolean as a number.
  if (kind === 'boolean')
    return scalarType(gtype, kind, { toNative: checkBoolean, fromNative: Boolean });
  const isScalar = isNumberKind(kind) || ['void', 'enum', 'flags', 'type'].includes(kind);
  return isScalar ? scalarType(gtype, kind, codec) : pointerType(Form.plain, gtype, isOwned, codec);
}

function checkTransfer(given: Spec, subject: string, context: Context): Transfer {
  const implied = context.isFromC && given.free !== undefined ? 'full' : context.transfer;
  const choices = ['none', 'container', 'full'] as const;
  const transfer = checkChoice(given.transfer ?? implied ?? 'none', subject, choices);
  return context.isBorrowed ? 'none' : transfer;
}

function refuseKeys(
  given: Spec,
  subject: string,
  keys: readonly (keyof Spec)[],
  use: string,
): void {
  const key = keys.find((each) => given[each] !== undefined && given[each] !== false);
  if (key !== undefined) throw refuseSpec(subject, `'${key}' is only for ${use}.`);
}

export function checkType(given: Spec, subject: string, context: Context): CType {
  const transfer = checkTransfer(given, subject, context);
  const nullable = flagIn(given, 'nullable', subject);
  if (given.type !== 'array')
    refuseKeys(given, subject, ['fixedSize', 'zeroTerminated'], "an 'array'");
  if (isContainer(given, transfer)) {
    refuseKeys(given, subject, ['free'], "a 'gpointer' or a struct");
    return checkContainer(given, subject, context, transfer);
  }
  refuseKeys(given, subject, ['of'], "an 'array', a list or a table");

  const isOwned = transfer !== 'none';
  const name = typeof given.type === 'string' ? given.type : '';
  const layout = layoutOf(given.type) ?? context.scope.layout?.(name);
  if (layout) return checkStructType(layout, given, subject, context, isOwned);

  const facts = enumFactsOf(given.type);
  if (facts) {
    const { toNative, fromNative, summary } = facts;
    return {
      ...checkType({ type: facts.storage }, subject, context),
      toNative,
      fromNative,
      summary,
    };
  }
  const type =
    namedType(name, isOwned, nullable) ??
    registeredType(resolveTypeIn(context.scope, given.type, subject), isOwned, nullable, subject);
  if (
    transfer === 'container' &&
    !['GArray', 'GPtrArray', 'GHashTable', 'GByteArray'].includes(type.gtype.name)
  ) {
    throw invalidValue(subject, "transfer 'none' or 'full', since this is no container", transfer);
  }
  if (type.gtype === GType.VALUE && flagIn(given, 'byValue', subject, context.isInline))
    return inlineValueType(isOwned);
  refuseKeys(given, subject, ['byValue'], 'a struct of defineStruct() or a GValue');
  if (
    type.gtype !== GType.POINTER ||
    type.form !== Form.plain ||
    Object.hasOwn(PrimitiveKind, name)
  ) {
    refuseKeys(given, subject, ['free'], "a 'gpointer' or a struct");
    return type;
  }
  if (given.free !== undefined && context.isFromC && isOwned) {
    const free = freeFunctionOf(given.free, subject, context.scope);
    const owned = pointerType(
      Form.struct,
      GType.POINTER,
      true,
      withNull(ownedPointerCodec, nullable),
    );
    return { ...owned, free, summary: () => 'owned' };
  }
  if (!context.isKept || isOwned) return type;
  return {
    ...type,
    toNative: withNull({ toNative: pointerWire, fromNative: unchanged }, nullable).toNative,
  };
}
