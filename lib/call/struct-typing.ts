// The TypeScript types of the classes that defineStruct() makes.
import type { TypeRef } from '../gobject/type/gtype';
import type { Boxed } from '../gobject/value/boxed';
import type { Input, Output } from './inference';
import type { ItemSpec, SpecType } from './typing';

/** Describes a field of a struct when its type alone is not enough. */
export interface FieldSpec extends ItemSpec {
  /** The distance from the start of the struct in bytes. By default, the field follows the one before it. */
  readonly offset?: number;
  /** Whether JavaScript may assign to the field. The default is `true`. */
  readonly writable?: boolean;
  /** For an `'array'` that the field points at: the name of the field that has its length. */
  readonly lengthField?: string;
}

/** The fields of a struct by name. A function gives a spec that names a struct defined later. */
export type FieldSpecs = Readonly<Record<string, SpecType | FieldSpec | (() => unknown)>>;

/** The options of `defineStruct()` and `defineUnion()`. */
export interface StructOptions {
  /** The size in bytes, if the struct has more than the declared fields. */
  readonly size?: number;
  /** The alignment in bytes. The default is that of the most aligned field. */
  readonly alignment?: number;
  /** The struct's boxed type, if it has one. GLib then copies and frees the values from C. */
  readonly gtype?: TypeRef;
  /** The function that frees a struct which C hands over. The default is `g_free`. */
  readonly free?: string;
}

type SpecOf<Field> = Field extends () => infer Spec ? Spec : Field;
type TypeOf<Spec> = Spec extends { readonly type: infer Type } ? Type : Spec;

/** A pointer in a struct is NULL until something sets it. */
type NullOf<Spec> = Spec extends
  { readonly byValue: true } | { readonly type: 'array' | 'GList' | 'GSList' }
  ? never
  : TypeOf<Spec> extends { readonly isFlags: boolean }
    ? never
    : Output<Spec> extends number | bigint | boolean
      ? never
      : null;

type FieldValue<Name extends string, Fields, Spec> =
  TypeOf<Spec> extends Name ? Struct<Name, Fields> | null : Output<Spec> | NullOf<Spec>;

type FieldValues<Name extends string, Fields> = {
  -readonly [Key in keyof Fields]: FieldValue<Name, Fields, SpecOf<Fields[Key]>>;
};

/** What `new` takes, and what may stand for a struct in a call. */
export type StructInit<Name extends string, Fields> = {
  readonly [Key in keyof Fields]?: TypeOf<SpecOf<Fields[Key]>> extends Name
    ? Struct<Name, Fields> | StructInit<Name, Fields> | null
    : Input<SpecOf<Fields[Key]>> | NullOf<SpecOf<Fields[Key]>>;
};

/** A struct: a `Boxed` with an accessor for each field. */
export type Struct<Name extends string = string, Fields = unknown> = Boxed &
  FieldValues<Name, Fields> & {
    /** Returns the fields as a plain object. Of a union, it leaves out the pointers. */
    toJSON(): FieldValues<Name, Fields>;
  };

/** The class that `defineStruct()` or `defineUnion()` returns. */
export interface StructClass<Name extends string = string, Fields = unknown> {
  /**
   * Makes a zeroed struct, and assigns the given fields.
   *
   * @throws {HostError} `ERR_INVALID_VALUE` if a field is unknown, or a value does not fit.
   * @throws {HostError} `ERR_INVALID_STATE` if the struct is opaque.
   */
  new (fields?: StructInit<Name, Fields>): Struct<Name, Fields>;
  /** The name of the struct. */
  readonly name: Name;
  /** The size of the struct in bytes, as `sizeof` gives it. It is 0 if the struct is opaque. */
  readonly size: number;
}

/** Any class that `defineStruct()` or `defineUnion()` has returned. */
export type AnyStructClass = (new () => Boxed) & {
  /** The size of the struct in bytes. */
  readonly size: number;
};
