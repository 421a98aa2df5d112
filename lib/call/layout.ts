// Where the fields of a struct or a union lie, and what follows from that for the addon.
import { invalidValue } from '../support/messages';
import { Form } from '../native/enums';
import type { CTypeWire, FieldWire } from '../native/sections/function';
import { kindOfType, type GType } from '../gobject/type/gtype';
import type { BoxedClass } from '../gobject/value/boxed';
import { partsOf, refuseSpec, type Part } from './c-type';
import { MAX_STRUCT_SIZE } from './containers';
import { checkField, type CheckedField } from './fields';
import { copiedWithin, isCopyable } from './owned-fields';
import { NO_SCOPE, resolveTypeIn, type TypeScope } from './type-names';

export interface LayoutDefinition {
  readonly name: string;
  readonly isUnion: boolean;
  /** Each function gives the field's spec. */
  readonly fields: ReadonlyMap<string, () => unknown>;
  readonly size?: number;
  readonly alignment?: number;
  readonly gtype?: unknown;
  readonly free?: unknown;
  /**
   * The size and all offsets are given, and some fields may be private. So no field is checked
   * before its first use, and what the pointers in the struct lead to is left alone.
   */
  readonly isExplicit: boolean;
}

export interface PlacedField extends CheckedField {
  readonly offset: number;
}

interface Measures {
  readonly size: number;
  readonly alignment: number;
  readonly gtype: GType | undefined;
}

const layouts = new WeakMap<object, Layout>();

export function layoutOf(Class: unknown): Layout | undefined {
  return layouts.get(Class as object);
}

const alignUp = (offset: number, alignment: number): number =>
  Math.ceil(offset / alignment) * alignment;

function letterOf({ size, isReal }: Omit<Part, 'offset'>): string {
  return isReal ? (size === 4 ? 'f' : 'd') : 'bsil'[Math.log2(size)]!;
}

export class Layout {
  readonly #fields = new Map<string, PlacedField>();
  #library = NO_SCOPE;
  #measures: Measures | undefined;
  #isMeasuring = false;

  constructor(
    readonly definition: LayoutDefinition,
    readonly Class: BoxedClass,
  ) {
    layouts.set(Class, this);
  }

  /** Names in the fields are looked up in the first library whose signature has the struct. */
  useLibrary(scope: TypeScope): void {
    if (this.#measures === undefined && !this.#isMeasuring && scope.symbol) this.#library = scope;
  }

  get #scope(): TypeScope {
    return {
      ...this.#library,
      layout: (name) => (name === this.definition.name ? this : undefined),
    };
  }

  #check(name: string): CheckedField {
    const spec = this.definition.fields.get(name)!();
    return checkField(spec, `${this.definition.name}.${name}`, this.#scope);
  }

  #place(name: string, field: CheckedField, offset: number, size: number): PlacedField {
    if (offset + field.type.size > size) {
      throw refuseSpec(
        `${this.definition.name}.${name}`,
        `the field ends after the ${size} bytes of the struct.`,
      );
    }
    const placed = { ...field, offset };
    this.#fields.set(name, placed);
    return placed;
  }

  #measure(): Measures {
    const { name, fields, isUnion, isExplicit } = this.definition;
    const gtype =
      this.definition.gtype === undefined
        ? undefined
        : resolveTypeIn(this.#library, this.definition.gtype, `${name}, gtype`);
    if (gtype && (kindOfType(gtype) !== 'boxed' || gtype.isFundamental))
      throw invalidValue(`${name}, gtype`, 'a boxed type', gtype.name);
    let [next, end, alignment] = [0, 0, this.definition.alignment ?? 1];
    for (const key of isExplicit ? [] : fields.keys()) {
      const field = this.#check(key);
      const { size, alignment: own } = field.type;
      const offset = field.offset ?? (isUnion ? 0 : alignUp(next, own));
      this.#place(key, field, offset, this.definition.size ?? MAX_STRUCT_SIZE);
      next = offset + size;
      end = Math.max(end, next);
      if (this.definition.alignment === undefined) alignment = Math.max(alignment, own);
    }
    return { gtype, alignment, size: this.definition.size ?? alignUp(end, alignment) };
  }

  get measures(): Measures {
    if (this.#measures) return this.#measures;
    if (this.#isMeasuring)
      throw refuseSpec(
        this.definition.name,
        "a struct cannot contain itself. Leave out 'byValue'.",
      );
    this.#isMeasuring = true;
    try {
      this.#measures = this.#measure();
    } finally {
      this.#isMeasuring = false;
    }
    this.#library = NO_SCOPE;
    return this.#measures;
  }

  field(name: string): PlacedField {
    const { size } = this.measures;
    const known = this.#fields.get(name);
    if (known) return known;
    const field = this.#check(name);
    return this.#place(name, field, field.offset ?? 0, size || MAX_STRUCT_SIZE);
  }

  /** Without those of an explicit layout that we cannot convert. */
  get usableFields(): [string, PlacedField][] {
    return [...this.definition.fields.keys()].flatMap((name): [string, PlacedField][] => {
      try {
        return [[name, this.field(name)]];
      } catch (error) {
        if (this.definition.isExplicit) return [];
        throw error;
      }
    });
  }

  /** Whether each pointer in the struct is one that we may follow. */
  get knowsItsPointers(): boolean {
    return !this.definition.isExplicit && !this.definition.isUnion;
  }

  /** Whether the fields that we may read say all about a value. */
  get isAllInFields(): boolean {
    const { size, alignment } = this.measures;
    const fields = this.usableFields;
    const end = Math.max(0, ...fields.map(([, { offset, type }]) => offset + type.size));
    const isCovered =
      fields.length === this.definition.fields.size && size > 0 && alignUp(end, alignment) === size;
    return isCovered && (this.knowsItsPointers || this.isFlat);
  }

  get isFlat(): boolean {
    return this.usableFields.every(([, { type }]) => type.isFlat);
  }

  /**
   * The strings, objects and other single values that the struct points at or has as GValues, and
   * the structs and containers that it owns.
   */
  get copiedFields(): FieldWire[] {
    if (!this.knowsItsPointers) return [];
    const fields = this.usableFields;
    return fields.flatMap(([, { type, offset, lengthField }]) => {
      if (lengthField === undefined) return copiedWithin(type, offset);
      const length = fields.find(([name]) => name === lengthField)?.[1];
      // Assigning one array would change the length of another that shares the field.
      const isShared = fields.filter(([, other]) => other.lengthField === lengthField).length > 1;
      if (!length?.type.numberKind || isShared || !isCopyable(type)) return [];
      return [{ offset, type, length: { offset: length.offset, type: length.type } }];
    });
  }

  /** The type by which the old value of a field is freed. One that is not owned frees nothing. */
  freedTypeOf(name: string): CTypeWire {
    const { type, readType, offset } = this.field(name);
    const fields = this.copiedFields.filter(
      (each) => each.offset >= offset && each.offset < offset + type.size,
    );
    if (fields.length === 0) return readType;
    // An array inside the struct is freed as a struct with these fields would be.
    if (type.isInline && type.item)
      return { ...type, form: Form.struct, fields: copiedWithin(type, 0) };
    return type.isInline ? type : fields[0]!.type;
  }

  get parts(): Part[] {
    return this.usableFields.flatMap(([, { type, offset }]) =>
      partsOf(type).map((part) => ({ ...part, offset: part.offset + offset })),
    );
  }

  /** For libffi, which lays the members out by itself and has no unions. */
  get members(): string {
    const { size, alignment } = this.measures;
    // Every ABI passes a larger struct in memory, whatever is in it.
    const parts = size > 32 ? [] : this.parts;
    let end = 0;
    const isNatural = parts.every(
      (part) => part.offset === alignUp(end, part.size) && (end = part.offset + part.size),
    );
    if (isNatural && alignUp(end, Math.max(1, ...parts.map((part) => part.size))) === size)
      return parts.map(letterOf).join('');
    const unit = Math.min(alignment, 8);
    return Array.from({ length: Math.ceil(size / unit) }, (_, index) => {
      const inside = parts.filter(({ offset }) => Math.floor(offset / unit) === index);
      return letterOf({
        size: unit,
        isReal: inside.length > 0 && inside.every(({ isReal }) => isReal),
      });
    }).join('');
  }
}
