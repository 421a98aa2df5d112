// What a signature looks like, and the TypeScript function type that follows from it.
import type { GError } from '../support/errors';
import type { GObject } from '../gobject/object/gobject';
import type { Accepted } from '../gobject/object/typing';
import type { PrimitiveName } from '../native/sections/primitives';
import type { PropertyDescription } from '../gobject/type/descriptions';
import type { GType, TypeMap, TypeRef } from '../gobject/type/gtype';
import type { Boxed } from '../gobject/value/boxed';
import type { Pointer, PointerSource } from '../gobject/value/pointer';
import type { GVariant } from '../gobject/value/variant';

/** Describes a parameter or a result of a C function when its type alone is not enough. */
export interface ValueSpec {
  /** The type of the value, such as `'gint'`, `'gchararray'` or a `GType`. */
  readonly type: TypeRef;
  /** `'full'` means that the receiver owns the value and frees it. The default is `'none'`. */
  readonly transfer?: 'none' | 'full';
  /** Whether the value may be `null`. The default is `false`. */
  readonly nullable?: boolean;
}

/** Describes a parameter of a C function, which may be an out parameter. */
export interface ArgumentSpec extends ValueSpec {
  /**
   * Whether C writes a value through this parameter. The caller passes no argument for an out
   * parameter, and receives its value with the result.
   */
  readonly out?: boolean;
}

/** Another name of `ArgumentSpec`. It has nothing to do with `GParamSpec`. */
export type ParamSpec = ArgumentSpec;

/** Describes the C type of a callback. */
export interface CallbackSignature {
  /** The parameters that C passes to the callback, including any user data. */
  readonly params?: readonly (TypeRef | ValueSpec)[];
  /** The result that the callback returns to C. The default is `'void'`. */
  readonly returns?: TypeRef | ValueSpec;
}

/** Describes a parameter that is a function pointer. The caller passes a JavaScript function. */
export interface CallbackSpec {
  /** The parameters and the result of the callback. */
  readonly callback: CallbackSignature;
  /**
   * How long C may call the callback: only during the call (`'call'`, the default), once at any
   * later time (`'async'`), or any number of times at any time (`'forever'`).
   */
  readonly scope?: 'call' | 'async' | 'forever';
  /** Whether the caller may pass `null` in place of a function. The default is `false`. */
  readonly nullable?: boolean;
}

/**
 * Describes the parameters and the result of a C function. The description must match the C
 * declaration: a wrong signature can crash the process.
 *
 * @example
 * ```js
 * const plugin = loadPlugin('./libcounter.so');
 * const divide = plugin.module.func('demo_counter_divide', {
 *   params: ['DemoCounter', 'gint'],
 *   returns: 'gint',
 *   throws: true,
 * });
 * console.log(divide(plugin.type('DemoCounter').create({ value: 6 }), 2)); // Prints: 3
 * ```
 */
export interface Signature {
  /** The function's parameters, in order. There may be at most 32. */
  readonly params?: readonly (TypeRef | ArgumentSpec | CallbackSpec)[];
  /** The function's result. The default is `'void'`. */
  readonly returns?: TypeRef | ValueSpec;
  /**
   * Whether the function has a last `GError **` parameter, which you leave out of `params`. If C
   * sets the error, the call throws it as a `GError`.
   */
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

/**
 * A C function that JavaScript can call. `func()` makes it. It keeps its library open until you
 * dispose of it or it is garbage-collected.
 */
export interface NativeFunction<S extends Signature = Signature> extends Disposable {
  /**
   * Calls the C function on this thread. If the result and the out parameters are several values
   * together, they are returned as an array.
   *
   * @throws {HostError} `ERR_INVALID_VALUE` if the number of arguments is wrong, or one does not
   *   fit.
   * @throws {HostError} `ERR_INVALID_STATE` if the function or an argument has been released.
   * @throws {GError} if the signature has `throws` and C reports an error.
   */
  (...args: ArgumentsOf<S>): ResultOf<S>;
  /**
   * Calls the C function on a pool thread, so that JavaScript keeps running. The promise resolves
   * to what a direct call would return, or rejects with what it would throw.
   */
  async(...args: ArgumentsOf<S>): Promise<ResultOf<S>>;
}
