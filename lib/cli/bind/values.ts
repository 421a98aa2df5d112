// From the C type of one value to its description in the model. Where the type leaves something
// open, the description has a gap, with the facts from which the author can choose.
import { spell, type CParameter, type CType } from '../../debuginfo/c-types';
import type { ValueFacts } from '../../introspection/model';
import type { Catalog } from './catalog';
import { literal } from '../source-text';

export interface Choice {
  /** Source text, to stand in place of the gap. */
  readonly facts: string;
  readonly meaning: string;
}

export interface Gap {
  readonly question: string;
  readonly choices: readonly Choice[];
}

export interface Draft extends ValueFacts {
  readonly gap?: Gap;
}

/** Why no line of a model can describe a function. The words can follow its name and a colon. */
export class Unsupported extends Error {}

export type PointerType = Extract<CType, { kind: 'pointer' }>;

/** Names that say more than a size and a sign do. */
const KEPT_NAMES: Partial<Record<string, readonly [type: string, size: number]>> = {
  gboolean: ['gboolean', 4],
  gunichar: ['gunichar', 4],
  GQuark: ['GQuark', 4],
  GType: ['GType', 8],
  gsize: ['gsize', 8],
  size_t: ['gsize', 8],
  gssize: ['gssize', 8],
  ssize_t: ['gssize', 8],
  glong: ['glong', 8],
  gulong: ['gulong', 8],
};
const INTEGERS: Partial<Record<number, string>> = { 1: 'int8', 2: 'int16', 4: 'int', 8: 'int64' };
const FLOATS: Partial<Record<number, string>> = { 4: 'gfloat', 8: 'gdouble' };

/** Structs that the marshaller knows by name, and gives a JavaScript form. */
const FORMS =
  /^G(Error|Value|Variant|Bytes|ByteArray|Closure|ParamSpec|Cancellable|Mutex|RecMutex|RWLock|Cond)$/;
const CONTAINERS = /^G(List|SList|PtrArray|Array|HashTable)$/;

export function isInteger(type: CType): boolean {
  const isNumber = type.kind === 'signed' || type.kind === 'unsigned';
  return isNumber && !type.names.some((name) => /^(gboolean|gunichar|GType|GQuark)$/.test(name));
}

export function isString(type: CType): boolean {
  return type.kind === 'pointer' && type.to.names.at(-1) === 'char';
}

/** The name of the struct that a type points to. */
export function recordAt(type: CType): string | undefined {
  return type.kind === 'pointer' && type.to.kind === 'record' ? type.to.name : undefined;
}

export function unsupported(type: CType): Unsupported {
  const what =
    type.kind === 'other' && type.names.length === 0
      ? 'a reference of C++ or an unnamed type'
      : spell(type);
  return new Unsupported(`it uses ${what}, which no signature can describe`);
}

export function integerName(size: number, isSigned: boolean): string | undefined {
  return INTEGERS[size] && `g${isSigned ? '' : 'u'}${INTEGERS[size]}`;
}

/** The type of a number, a boolean or an enum. Nothing for any other type. */
export function scalarName(type: CType, catalog: Catalog): string | undefined {
  if (type.kind === 'enum') {
    const { size, values } = catalog.enumOf(type.name)!;
    const isNamed = (values.length > 0 && size <= 4) || catalog.hasGType(type.name);
    // GLib takes every enum with a GType for an int.
    if (isNamed && (size === 4 || !catalog.hasGType(type.name))) return catalog.nameOf(type.name);
    return integerName(size, values.length === 0 || values.some(([, value]) => value < 0));
  }
  if (type.kind === 'float') return FLOATS[type.size];
  if (type.kind === 'bool') return 'bool';
  if (type.kind !== 'signed' && type.kind !== 'unsigned') return undefined;
  const kept = type.names
    .map((name) => (Object.hasOwn(KEPT_NAMES, name) ? KEPT_NAMES[name] : undefined))
    .find(Boolean);
  return kept?.[1] === type.size ? kept[0] : integerName(type.size, type.kind === 'signed');
}

/** The type of a pointer that stands for one value: a string, an object, a struct or an address. */
export function singleName(type: PointerType, catalog: Catalog): string | undefined {
  if (type.names.includes('GStrv')) return 'GStrv';
  if (isString(type)) return 'gchararray';
  if (type.to.kind === 'void') return 'gpointer';
  const record = recordAt(type);
  if (record === undefined || CONTAINERS.test(record)) return undefined;
  if (catalog.isStray(record)) {
    throw new Unsupported(`it uses ${record}, whose GType the plugin has not registered`);
  }
  if (record === 'GCancellable') catalog.typeOf(record);
  return FORMS.test(record) ? record : catalog.nameOf(record);
}

export function isContainer(type: CType): boolean {
  return CONTAINERS.test(recordAt(type) ?? '');
}

/** Whether a name says that its parameter counts something. */
export function isCount(name = ''): boolean {
  return /(^|_)(n|num|len|length|count|size)\d?(_|$)|^n(elem|item|byte|memb)/.test(name);
}

/** A value among the parameters of its function. The result has the index `params.length`. */
export interface Place {
  readonly catalog: Catalog;
  readonly params: readonly CParameter[];
  readonly index: number;
}

export function label({ params, index }: Place): string {
  if (index === params.length) return 'the result';
  return params[index]!.name ?? `parameter ${index + 1}`;
}

/** The parameters that could hold the length of an array. */
function lengthsNear(place: Place): number[] {
  const { params, index } = place;
  const integers = params.flatMap(({ type }, at) =>
    at !== index && isInteger(type.kind === 'pointer' && !isString(type) ? type.to : type)
      ? [at]
      : [],
  );
  const named = integers.filter((at) => isCount(params[at]!.name));
  return named.length > 0 ? named : integers.filter((at) => Math.abs(at - index) === 1);
}

/** The description of one item of an array that `type` points to, as source text. */
function itemOf({ to }: PointerType, catalog: Catalog): string | undefined {
  if (to.kind === 'void' || to.names.at(-1) === 'char') return "'guint8'";
  if (to.kind === 'record') return `{ type: ${literal(catalog.nameOf(to.name))}, byValue: true }`;
  const name = to.kind === 'pointer' ? singleName(to, catalog) : scalarName(to, catalog);
  return name === undefined ? undefined : literal(name);
}

/** The ways in which a pointer can be an array. */
export function arrayChoices(type: PointerType, place: Place): Choice[] {
  const item = itemOf(type, place.catalog);
  if (item === undefined) return [];
  const array = `type: 'array', of: ${item}`;
  const counted = lengthsNear(place).map((index) => ({
    facts: `${array}, lengthParam: ${index}`,
    meaning: `an array whose length is ${label({ ...place, index })}`,
  }));
  const terminated = {
    facts: `${array}, zeroTerminated: true`,
    meaning: 'an array that ends with NULL',
  };
  if (type.to.kind === 'pointer') return [...counted, terminated];
  const fixed = { facts: `${array}, fixedSize: COUNT`, meaning: 'an array of COUNT items' };
  return counted.length > 0 ? counted : [fixed];
}

/** What a pointer can be, apart from its direction and its owner. */
export function shapeChoices(type: PointerType, place: Place): Choice[] {
  const single = singleName(type, place.catalog);
  if (single !== undefined) return [{ facts: `type: ${literal(single)}`, meaning: '' }];
  if (!isContainer(type)) return arrayChoices(type, place);
  const container = recordAt(type)!;
  const [of, meaning] =
    container === 'GHashTable'
      ? ['[KEY, VALUE]', "KEY and VALUE are types, such as 'gchararray'"]
      : ['ITEM', "ITEM is a type, such as 'gchararray'"];
  return [{ facts: `type: '${container}', of: ${of}`, meaning }];
}

export function combine(first: readonly Choice[], second: readonly Choice[]): Choice[] {
  return first.flatMap((a) =>
    second.map((b) => ({
      facts: [a.facts, b.facts].filter(Boolean).join(', '),
      meaning: [a.meaning, b.meaning].filter(Boolean).join('; '),
    })),
  );
}

/** Who may own what `type` points to, once the function has returned it. */
export function ownerChoices(type: PointerType, catalog: Catalog): Choice[] {
  const kept = { facts: "transfer: 'none'", meaning: 'the caller must not free it' };
  if (type.to.isConst && type.to.kind !== 'pointer') return [kept];
  if (singleName(type, catalog) === 'gpointer') {
    return [
      kept,
      { facts: 'free: FUNCTION', meaning: "the caller frees it with FUNCTION, such as 'g_free'" },
    ];
  }
  const given = { facts: "transfer: 'full'", meaning: 'the caller frees it' };
  const hasItems = isContainer(type) || type.to.kind === 'pointer';
  const container = {
    facts: "transfer: 'container'",
    meaning: 'the caller frees it but not its items',
  };
  return hasItems && !type.names.includes('GStrv') ? [kept, container, given] : [kept, given];
}
