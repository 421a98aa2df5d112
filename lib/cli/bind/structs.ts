// The fields of a struct or a union, and the members of an enum.
import type { CEnum, CField, CType } from '../../debuginfo/c-types';
import type { EnumModel, FieldModel, StructModel, ValueFacts } from '../../introspection/model';
import type { Catalog, Member } from './catalog';
import { nicksOf } from './naming';
import { integerName, isString, recordAt, scalarName } from './values';

const POINTER_SIZE = 8;
const MAX_DEPTH = 8;

/** The alignment that a type has unless an attribute changes it. */
function naturalAlignment(type: CType, catalog: Catalog, depth: number): number {
  if (type.kind === 'array') return naturalAlignment(type.of, catalog, depth);
  if (type.kind === 'enum') return catalog.enumOf(type.name)!.size;
  if (type.kind !== 'record') return 'size' in type ? type.size : POINTER_SIZE;
  const fields = depth < MAX_DEPTH ? catalog.layoutOf(type.name)?.fields : undefined;
  if (!fields) return POINTER_SIZE;
  return Math.max(1, ...fields.map((it) => naturalAlignment(it.type, catalog, depth + 1)));
}

/** Nothing for a value that an accessor cannot read. */
function valueInPlace(type: CType, catalog: Catalog, isUnion: boolean): ValueFacts | undefined {
  if (type.kind === 'pointer') {
    // Nothing says which member of a union is set, or how many values another pointer leads to.
    const record = recordAt(type);
    if (isUnion) return { type: 'gpointer' };
    if (isString(type)) return { type: 'gchararray', nullable: true };
    const isObject = record !== undefined && catalog.isObject(record);
    return { type: isObject ? catalog.nameOf(record) : 'gpointer', nullable: true };
  }
  if (type.kind === 'array') {
    const isText = type.of.names.at(-1) === 'char';
    const isFlat = type.of.kind !== 'array' && type.of.kind !== 'pointer';
    const item = isText ? { type: 'guint8' } : isFlat && valueInPlace(type.of, catalog, isUnion);
    return item
      ? { type: 'array', of: item.byValue ? item : item.type, fixedSize: type.count }
      : undefined;
  }
  if (type.kind === 'record') {
    const name = catalog.layoutOf(type.name) ? catalog.nameOf(type.name) : 'gpointer';
    const isSafe = name !== 'gpointer' && (!isUnion || catalog.isPlainData(type.name));
    return isSafe ? { type: name, byValue: true } : undefined;
  }
  const scalar = scalarName(type, catalog);
  return scalar === undefined ? undefined : { type: scalar };
}

function fieldOf(field: CField, catalog: Catalog, isUnion: boolean): FieldModel | undefined {
  const { name, type, offset, isBitField } = field;
  const isAligned = offset % naturalAlignment(type, catalog, 0) === 0;
  const facts = name && !isBitField && isAligned && valueInPlace(type, catalog, isUnion);
  if (!facts) return undefined;
  // The plugin may free what a pointer leads to, unless that is const.
  const isOwned = type.kind === 'pointer' && !(isString(type) && type.to.isConst && !isUnion);
  return { ...facts, offset, ...((isOwned || type.isConst) && { readonly: true }) };
}

/** A call finds the registers for a struct from its fields, so the model must have them all. */
export function canPassByValue(cName: string, catalog: Catalog, depth = 0): boolean {
  const layout = catalog.layoutOf(cName);
  if (!layout || depth > MAX_DEPTH || catalog.nameOf(cName) === 'gpointer') return false;
  const isUnion = catalog.memberFor(cName).record!.isUnion;
  const isWhole = (type: CType): boolean =>
    type.kind === 'array'
      ? isWhole(type.of)
      : type.kind !== 'record' || canPassByValue(type.name, catalog, depth + 1);
  return (
    layout.alignment === undefined &&
    layout.fields.every(
      (it) => fieldOf(it, catalog, isUnion) && it.alignment === undefined && isWhole(it.type),
    )
  );
}

/** The layout of a struct, and the names of the fields that are not in it. */
export function structOf(
  member: Member,
  catalog: Catalog,
): [model: StructModel, missing: string[]] {
  const { cName, own, record } = member;
  const free = own ? undefined : catalog.freeFunctionOf(cName);
  const layout = catalog.layoutOf(cName);
  if (!layout) return [{ free }, []];
  const isUnion = record!.isUnion;
  const all = layout.fields.map(
    (it) => [it.name ?? '(unnamed)', fieldOf(it, catalog, isUnion)] as const,
  );
  const natural = naturalAlignment(
    { kind: 'record', name: cName, names: [], isConst: false },
    catalog,
    0,
  );
  const stated = [layout, ...layout.fields].map(({ alignment = 1 }) => alignment);
  const model = {
    free,
    union: isUnion || undefined,
    size: layout.size,
    // A packed struct may have any size.
    alignment: Math.max(layout.size % natural === 0 ? natural : 1, ...stated),
    fields: Object.fromEntries(all.flatMap(([name, field]) => (field ? [[name, field]] : []))),
  };
  return [model, all.flatMap(([name, field]) => (field ? [] : [name]))];
}

/** C has no mark for flags. They are named so, or have three or more members of one bit each. */
function areFlags(cName: string, { values }: CEnum): boolean {
  const numbers = values.map(([, value]) => value).filter((value) => value !== 0);
  const areBits = numbers.every((value) => Number.isInteger(Math.log2(value >>> 0)));
  return /flags(_t)?$/i.test(cName) || (areBits && new Set(numbers).size >= 3);
}

export function enumOf({ cName, own, enum: defined }: Member): EnumModel {
  if (own) {
    const values = own.values.flatMap(({ nick, value }) =>
      nick === null ? [] : [[nick, value] as const],
    );
    return { flags: own.kind === 'flags' || undefined, values: Object.fromEntries(values) };
  }
  const { size, values } = defined!;
  const flags = areFlags(cName, defined!);
  const nicks = nicksOf(
    values.map(([name]) => name),
    cName,
  );
  const numbers = values.map(([, value]) => (flags && value < 0 ? value >>> 0 : value));
  const isSigned = !flags && numbers.every((value) => value < 2 ** (8 * size - 1));
  const storage = integerName(size, isSigned);
  return {
    flags: flags || undefined,
    storage: storage === (flags ? 'guint' : 'gint') ? undefined : storage,
    values: Object.fromEntries(nicks.map((nick, index) => [nick, numbers[index]!])),
  };
}
