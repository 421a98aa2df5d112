// The type of a parameter, a result, a field or a constant.
import type { ValueFacts } from '../model';
import { ownFormOf } from '../names';
import { bit, type TypelibFile } from './file';

/** A type as the typelib states it. */
export interface StoredType {
  readonly facts: ValueFacts;
  /** A `member` is named by an entry of the directory, which may be another namespace's. */
  readonly kind: 'void' | 'number' | 'string' | 'container' | 'member' | 'error';
  /** Whether C has a pointer here. For an out parameter, whether C stores a pointer. */
  readonly isPointer: boolean;
}

const MAX_DEPTH = 8;

const Tag = { void: 0, array: 15, member: 16, list: 17, slist: 18, table: 19, error: 20 } as const;

/** By tag. A typelib has already replaced `glong` and `gsize` with the integers of its machine. */
const BASIC_TYPES: Readonly<Record<number, string>> = {
  1: 'gboolean',
  2: 'gint8',
  3: 'guint8',
  4: 'gint16',
  5: 'guint16',
  6: 'gint',
  7: 'guint',
  8: 'gint64',
  9: 'guint64',
  10: 'gfloat',
  11: 'gdouble',
  12: 'GType',
  13: 'gchararray',
  14: 'filename',
  21: 'gunichar',
};

const ARRAY_TYPES = ['array', 'GArray', 'GPtrArray', 'GByteArray'] as const;

/** The name of a type that a tag describes completely. */
export function basicType(file: TypelibFile, tag: number): string {
  const type = BASIC_TYPES[tag];
  if (type === undefined) throw file.damaged(`it has a type with the unknown tag ${tag}`);
  return type;
}

function readBasic(file: TypelibFile, tag: number, isPointer: boolean): StoredType {
  if (tag === Tag.void) {
    return { facts: { type: isPointer ? 'gpointer' : 'void' }, kind: 'void', isPointer };
  }
  const type = basicType(file, tag);
  const kind = type === 'gchararray' || type === 'filename' ? 'string' : 'number';
  return { facts: { type }, kind, isPointer };
}

/** The two kinds of member that are passed in ways of their own. Nothing for any other. */
export type Kind = 'structs' | 'callbacks' | undefined;

/** The context in which types are read. */
export interface Source {
  readonly file: TypelibFile;
  /** Looks a member up, in this typelib or in one that it depends on. */
  readonly kindOf: (qualifiedName: string) => Kind;
}

/** Whether the type is a struct or a union that lies in place, with no pointer to it. */
export function isFlatStruct({ kindOf }: Source, { facts, kind, isPointer }: StoredType): boolean {
  if (kind !== 'member' || isPointer || facts.type === undefined) return false;
  if (!facts.type.includes('.')) return facts.type === 'GValue';
  return kindOf(facts.type) === 'structs';
}

/** The facts of a value that lies inside an array or a struct. */
export function inPlace(source: Source, type: StoredType): ValueFacts {
  return isFlatStruct(source, type) ? { ...type.facts, byValue: true } : type.facts;
}

function readArray(source: Source, at: number, depth: number): ValueFacts {
  const flags = source.file.u16(at);
  const dimension = source.file.u16(at + 2);
  const type = ARRAY_TYPES[(flags >>> 11) & 3]!;
  if (type === 'GByteArray') return { type };
  const item = readType(source, at + 4, depth + 1);
  if (type === 'GPtrArray') return { type, of: item.facts };
  if (type === 'GArray') return { type, of: inPlace(source, item) };
  return {
    type,
    of: inPlace(source, item),
    ...(bit(flags, 8) && { zeroTerminated: true }),
    ...(bit(flags, 9) ? { lengthParam: dimension } : bit(flags, 10) && { fixedSize: dimension }),
  };
}

function readMember({ file, kindOf }: Source, at: number): ValueFacts {
  const name = file.qualifiedName(file.u16(at + 2));
  const form = ownFormOf(name);
  if (form !== undefined) return { type: form };
  return kindOf(name) === 'callbacks' ? { callback: name } : { type: name };
}

/** Reads the four bytes at `offset`, which hold a basic type or lead to any other. */
export function readType(source: Source, offset: number, depth = 0): StoredType {
  const { file } = source;
  const at = file.u32(offset);
  if ((at & 0xffffff) === 0) return readBasic(file, at >>> 27, bit(at, 24));
  if (depth > MAX_DEPTH) throw file.damaged(`the type at byte ${at} contains itself`);

  const tag = file.u8(at) >>> 3;
  const isPointer = bit(file.u8(at), 0);
  const item = (index: number): ValueFacts => readType(source, at + 4 + 4 * index, depth + 1).facts;
  const container = (facts: ValueFacts): StoredType => ({ facts, kind: 'container', isPointer });
  switch (tag) {
    case Tag.array:
      return container(readArray(source, at, depth));
    case Tag.list:
      return container({ type: 'GList', of: item(0) });
    case Tag.slist:
      return container({ type: 'GSList', of: item(0) });
    case Tag.table:
      return container({ type: 'GHashTable', of: [item(0), item(1)] });
    case Tag.member:
      return { facts: readMember(source, at), kind: 'member', isPointer };
    case Tag.error:
      return { facts: { type: 'GError' }, kind: 'error', isPointer };
    default:
      throw file.damaged(`it has a type with the unknown tag ${tag}`);
  }
}
