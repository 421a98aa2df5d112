// What a signature looks like, and the TypeScript function type that follows from it.
import type { GError } from '../support/errors';
import type { GObject } from '../gobject/object/gobject';
import type { Accepted } from '../gobject/object/typing';
import type { PrimitiveName } from '../native/primitive-names';
import type { PropertyDescription } from '../gobject/type/descriptions';
import type { GType, TypeMap, TypeRef } from '../gobject/type/gtype';
import type { Boxed } from '../gobject/value/boxed';
import type { Pointer, PointerSource } from '../gobject/value/pointer';
import type { GVariant } from '../gobject/value/variant';

export interface ValueSpec {
  readonly type: TypeRef;
  /** `'full'` if the receiver frees the value. Default: `'none'`. */
  readonly transfer?: 'none' | 'full';
  readonly nullable?: boolean;
}

export interface ArgumentSpec extends ValueSpec {
  readonly out?: boolean;
}

/** Another name of `ArgumentSpec`. It has nothing to do with `GParamSpec`. */
export type ParamSpec = ArgumentSpec;

export interface CallbackSignature {
  readonly params?: readonly (TypeRef | ValueSpec)[];
  readonly returns?: TypeRef | ValueSpec;
}

export interface CallbackSpec {
  readonly callback: CallbackSignature;
  /** How long C may call it: during the call (the default), once at any time, or always. */
  readonly scope?: 'call' | 'async' | 'forever';
  readonly nullable?: boolean;
}

export interface Signature {
  readonly params?: readonly (TypeRef | ArgumentSpec | CallbackSpec)[];
  readonly returns?: TypeRef | ValueSpec;
  /** Appends a `GError **` parameter, whose error is thrown. */
  readonly throws?: boolean;
}

type NumberName =
  | `g${'' | 'u'}${'char' | 'short' | 'int' | 'int8' | 'int16' | 'int32'}`
  | 'gunichar'
  | 'GQuark'
  | 'gfloat'
  | 'gdouble';
type BigIntName = `g${'' | 'u'}${'long' | 'int64' | 'intptr'}` | 'gsize' | 'gssize' | 'goffset';

interface KnownTypes
  extends
    TypeMap,
    Record<NumberName, number>,
    Record<BigIntName, bigint>,
    Record<PrimitiveName, Pointer> {
  void: void;
  gboolean: boolean;
  gchararray: string;
  GStrv: string[];
  GBytes: Buffer;
  GByteArray: Buffer;
  buffer: Buffer;
  GType: GType;
  GError: GError;
  GParam: PropertyDescription;
  GParamSpec: PropertyDescription;
  GVariant: GVariant;
  GValue: unknown;
  gpointer: Pointer;
}

/** The JavaScript value that C gives for a type. */
export type ValueOf<Type> = Type extends keyof KnownTypes
  ? KnownTypes[Type]
  : Type extends GType<infer Value>
    ? Value
    : unknown;

/** The JavaScript values that C takes for a type. A name alone does not say what sort of type it is. */
export type InputOf<Type> = Type extends 'gpointer'
  ? Pointer | GObject | Boxed | PointerSource
  : Type extends PrimitiveName
    ? PointerSource
    : Type extends keyof KnownTypes | GType
      ? Accepted<ValueOf<Type>>
      : GObject | Boxed | Pointer | string | readonly string[];

type TypeIn<Spec> = Spec extends { readonly type: infer Type } ? Type : Spec;
type NullIn<Spec> = Spec extends { readonly nullable: true } ? null : never;
type Output<Spec> = ValueOf<TypeIn<Spec>> | NullIn<Spec>;
type Outputs<Specs> = { -readonly [Index in keyof Specs]: Output<Specs[Index]> };

type ParamsIn<S> = S extends { readonly params: infer Params extends readonly unknown[] }
  ? Params
  : [];
type ReturnsIn<S> = S extends { readonly returns: infer Returns } ? Returns : 'void';

export type CallbackOf<S> = (
  ...params: Extract<Outputs<ParamsIn<S>>, unknown[]>
) => TypeIn<ReturnsIn<S>> extends 'void' ? unknown : Input<ReturnsIn<S>>;

type Input<Spec> =
  | (Spec extends { readonly callback: infer S } ? CallbackOf<S> : InputOf<TypeIn<Spec>>)
  | NullIn<Spec>;

type Inputs<Specs> = Specs extends readonly [infer First, ...infer Rest]
  ? First extends { readonly out: true }
    ? Inputs<Rest>
    : [Input<First>, ...Inputs<Rest>]
  : Specs extends readonly []
    ? []
    : unknown[];

type Outs<Specs> = Specs extends readonly [infer First, ...infer Rest]
  ? First extends { readonly out: true }
    ? [Output<First>, ...Outs<Rest>]
    : Outs<Rest>
  : [];

type Results<S> =
  TypeIn<ReturnsIn<S>> extends 'void'
    ? Outs<ParamsIn<S>>
    : [Output<ReturnsIn<S>>, ...Outs<ParamsIn<S>>];

// A signature that is not a literal says nothing about the function.
type IsVague<S> = keyof Signature extends keyof S ? (Signature extends S ? true : false) : false;

export type ArgumentsOf<S> = IsVague<S> extends true ? unknown[] : Inputs<ParamsIn<S>>;

/** The result and the out parameters: nothing, the only one, or an array of them. */
export type ResultOf<S> =
  IsVague<S> extends true
    ? unknown
    : Results<S> extends []
      ? void
      : Results<S> extends [infer Only]
        ? Only
        : Results<S>;

export interface NativeFunction<S extends Signature = Signature> extends Disposable {
  (...args: ArgumentsOf<S>): ResultOf<S>;
  /** Makes the call on a pool thread. */
  async(...args: ArgumentsOf<S>): Promise<ResultOf<S>>;
}
