// The TypeScript function type that follows from a signature.
import type { GError } from '../support/errors';
import type { GObject } from '../gobject/object/gobject';
import type { Accepted } from '../gobject/object/typing';
import type { PrimitiveName } from '../native/sections/primitives';
import type { PropertyDescription } from '../gobject/type/descriptions';
import type { GType, TypeMap } from '../gobject/type/gtype';
import type { Boxed } from '../gobject/value/boxed';
import type { Pointer, PointerSource } from '../gobject/value/pointer';
import type { GVariant } from '../gobject/value/variant';
import type { EnumType } from './enums';
import type { Signature } from './typing';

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
  bool: boolean;
  gchararray: string;
  GStrv: string[];
  GBytes: Buffer;
  GByteArray: Buffer;
  buffer: Buffer;
  filename: string | Buffer;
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
    : Type extends EnumType<infer Nick, infer IsFlags>
      ? IsFlags extends true
        ? (Nick | number)[]
        : Nick | number
      : Type extends new () => infer Struct
        ? Struct
        : unknown;

interface SpecialInputs {
  gpointer: Pointer | GObject | Boxed | PointerSource;
  buffer: ArrayBufferView;
  filename: string | Uint8Array;
  gunichar: number | string;
  GClosure: Boxed | ((...args: never[]) => unknown);
}

/** The JavaScript values that C takes for a type. A name alone does not say what sort of type it is. */
export type InputOf<Type> = Type extends keyof SpecialInputs
  ? SpecialInputs[Type]
  : Type extends PrimitiveName
    ? PointerSource
    : Type extends keyof KnownTypes | GType
      ? Accepted<ValueOf<Type>>
      : Type extends EnumType<infer Nick, infer IsFlags>
        ? Nick | number | (IsFlags extends true ? readonly (Nick | number)[] : never)
        : Type extends new (fields?: infer Fields) => infer Struct
          ? Struct | NonNullable<Fields>
          : GObject | Boxed | Pointer | string | readonly string[];

type TypeIn<Spec> = Spec extends { readonly type: infer Type } ? Type : Spec;
type NullIn<Spec> = Spec extends { readonly nullable: true } ? null : never;
type HoldsBytes<Spec, Item> = [TypeIn<Spec>, TypeIn<Item>] extends [
  'array' | 'GArray',
  'guint8' | 'guchar',
]
  ? true
  : false;
type TypedArrayFor<Item> =
  Output<Item> extends number | bigint
    ? Exclude<
        NodeJS.TypedArray,
        Output<Item> extends number ? BigInt64Array | BigUint64Array : never
      >
    : never;

/** The JavaScript value that C gives for a spec. */
export type Output<Spec> =
  | (Spec extends { readonly callback: infer S }
      ? (...args: ArgumentsOf<S>) => ResultOf<S>
      : Spec extends { readonly of: readonly [infer Key, infer Item] }
        ? Map<Output<Key>, Output<Item>>
        : Spec extends { readonly of: infer Item }
          ? HoldsBytes<Spec, Item> extends true
            ? Buffer
            : Output<Item>[]
          : ValueOf<TypeIn<Spec>>)
  | NullIn<Spec>;

/** The JavaScript values that C takes for a spec. */
export type Input<Spec> =
  | (Spec extends { readonly callback: infer S }
      ? CallbackOf<S>
      : Spec extends { readonly of: readonly [infer Key, infer Item] }
        ? | ReadonlyMap<Input<Key>, Input<Item>>
          | (TypeIn<Key> extends 'gchararray' | 'filename'
              ? Readonly<Record<string, Input<Item>>>
              : never)
        : Spec extends { readonly of: infer Item }
          ? readonly Input<Item>[] | TypedArrayFor<Item>
          : InputOf<TypeIn<Spec>>)
  | NullIn<Spec>;

type ParamsIn<S> = S extends { readonly params: infer Params extends readonly unknown[] }
  ? Params
  : [];
type ReturnsIn<S> = S extends { readonly returns: infer Returns } ? Returns : 'void';

interface Out {
  readonly out: true;
}
interface Inout {
  readonly inout: true;
}
type Hidden =
  | 'userData'
  | 'destroyNotify'
  | { readonly type: 'userData' | 'destroyNotify' }
  | { readonly skip: true };
type LengthIn<Specs> = Specs extends { readonly lengthParam: infer Index } ? Index : never;

/** Those of `Specs` that are `Wanted`, unless they are `Unwanted` or their index is among `Lengths`. */
type Select<
  Specs,
  Wanted,
  Unwanted,
  Lengths,
  Seen extends unknown[] = [],
> = Specs extends readonly [infer First, ...infer Rest]
  ? [
      ...([First] extends [Unwanted]
        ? []
        : Seen['length'] extends Lengths
          ? []
          : [First] extends [Wanted]
            ? [First]
            : []),
      ...Select<Rest, Wanted, Unwanted, Lengths, [...Seen, First]>,
    ]
  : Specs extends readonly []
    ? []
    : Unknown[];

/** Stands for the parameters of a list that is not a literal. */
interface Unknown {
  readonly isUnknown: true;
}

/** The specs of what goes to the callee, and of what comes back. */
type Passed<S> = Select<
  ParamsIn<S>,
  unknown,
  Out | Hidden,
  LengthIn<Exclude<ParamsIn<S>[number], Out>>
>;
type Returned<S> = [
  ...(TypeIn<ReturnsIn<S>> extends 'void' ? [] : ReturnsIn<S> extends Hidden ? [] : [ReturnsIn<S>]),
  ...Finite<
    Select<
      ParamsIn<S>,
      Out | Inout,
      Hidden,
      LengthIn<Extract<ParamsIn<S>[number], Out | Inout> | ReturnsIn<S>>
    >
  >,
];
type Finite<Specs extends unknown[]> = number extends Specs['length'] ? [] : Specs;

type Inputs<Specs> = Extract<
  { [Index in keyof Specs]: Specs[Index] extends Unknown ? unknown : Input<Specs[Index]> },
  unknown[]
>;
type Outputs<Specs> = Extract<{ [Index in keyof Specs]: Output<Specs[Index]> }, unknown[]>;
type Bundled<Values, Nothing> = Values extends []
  ? Nothing
  : Values extends [infer Only]
    ? Only
    : Values;

/** What JavaScript gets when C calls it. */
export type ReceivedOf<S> = Outputs<Passed<S>>;
/** What JavaScript returns when C calls it. */
export type AnswerOf<S> = Bundled<Inputs<Returned<S>>, unknown>;
export type CallbackOf<S> = (...params: ReceivedOf<S>) => AnswerOf<S>;

// A signature that is not a literal says nothing about the function.
type IsVague<S> = 'params' | 'returns' extends keyof S
  ? Pick<Signature, 'params' | 'returns'> extends S
    ? true
    : false
  : false;

export type ArgumentsOf<S> = IsVague<S> extends true ? unknown[] : Inputs<Passed<S>>;

/** The result and the out parameters: nothing, the only one, or an array of them. */
export type ResultOf<S> = IsVague<S> extends true ? unknown : Bundled<Outputs<Returned<S>>, void>;
