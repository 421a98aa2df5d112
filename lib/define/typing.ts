// What definitions look like, and the instance types that follow from them.
import type { ArgumentsOf, InputOf, ResultOf, Signature, ValueOf } from '../call/typing';
import type { GObject } from '../gobject/object/gobject';
import type { TypedObject, UntypedObject } from '../gobject/object/typing';
import type { GTypePlugin } from './type-module';
import type { GType, TypeRef } from '../gobject/type/gtype';

export interface PropertyDefinition {
  readonly type: TypeRef;
  readonly default?: unknown;
  readonly minimum?: number | bigint;
  readonly maximum?: number | bigint;
  readonly nick?: string;
  readonly blurb?: string;
  readonly readable?: boolean;
  readonly writable?: boolean;
  readonly constructOnly?: boolean;
  /** When `notify` is emitted: at every set (the default), or only if the value has changed. */
  readonly notify?: 'set' | 'change';
  readonly deprecated?: boolean;
  /** With `get` or `set`, JavaScript keeps the value. */
  readonly get?: unknown;
  readonly set?: unknown;
}

export interface SignalDefinition {
  readonly params?: readonly TypeRef[];
  readonly returns?: TypeRef;
  /** The class handler. */
  readonly handler?: unknown;
  /** When the class handler runs. Default: `'last'`. */
  readonly run?: 'first' | 'last' | 'cleanup';
  /** Whose result counts. Default: `'last'`. */
  readonly accumulator?: 'last' | 'first' | 'true-handled';
  readonly detailed?: boolean;
  readonly action?: boolean;
  readonly noRecurse?: boolean;
  readonly deprecated?: boolean;
}

/** The signature of a virtual function, without its first parameter, the instance. */
export interface VfuncDefinition extends Signature {
  readonly implementation?: unknown;
}

/** In the order of the C struct. `null` skips a pointer. */
export type VfuncDescriptions = Readonly<Record<string, Signature | null>>;

export interface VirtualFunction<S = Signature> {
  (instance: GObject, ...args: ArgumentsOf<S>): ResultOf<S>;
  /** Makes the call on a pool thread. */
  async(instance: GObject, ...args: ArgumentsOf<S>): Promise<ResultOf<S>>;
}

export interface FundamentalDefinition {
  readonly name: string;
  /** If given, it must be `GType.nextFundamentalId`. */
  readonly id?: bigint | number;
  readonly classed?: boolean;
  readonly instantiatable?: boolean;
  readonly derivable?: boolean;
  readonly deepDerivable?: boolean;
  readonly abstract?: boolean;
  readonly classSize?: number;
  readonly instanceSize?: number;
}

export interface DynamicDefinition {
  readonly name: string;
  readonly parent?: TypeRef;
  readonly plugin: GTypePlugin;
  readonly abstract?: boolean;
  readonly final?: boolean;
  /** For a child of `GInterface`. */
  readonly prerequisites?: readonly TypeRef[];
}

// A method, so that it may give its parameters narrower types than `unknown`.
type LooseMethod = {
  method(this: GObject & Record<string, unknown>, ...args: unknown[]): unknown;
}['method'];

type Loosely<Definition, Key extends keyof Definition> = Omit<Definition, Key> & {
  readonly [Each in Key]?: LooseMethod;
};

/** What a plugin completes a type with. An enum or flags type has only `values`. */
export interface TypeInfo {
  readonly properties?: Readonly<Record<string, Loosely<PropertyDefinition, 'get' | 'set'>>>;
  readonly signals?: Readonly<Record<string, Loosely<SignalDefinition, 'handler'>>>;
  readonly vfuncs?: Readonly<
    Record<string, Loosely<VfuncDefinition, 'implementation'> | LooseMethod | null>
  >;
  readonly init?: LooseMethod;
  readonly classSize?: number;
  readonly instanceSize?: number;
  readonly values?: Readonly<Record<string, number>>;
}

/** How a class implements an interface. */
export interface InterfaceInfo<Iface = unknown, Self = GObject> {
  readonly vfuncs?: Overrides<ValueOf<Iface>, Known<Self> & Known<ValueOf<Iface>>>;
}

export type InterfaceCheck = (type: GType, iface: GType) => void;

declare const vfuncTypes: unique symbol;

export interface WithVfuncs<Signatures> {
  readonly [vfuncTypes]: Signatures;
}

type SignaturesOf<Value> = Value extends WithVfuncs<infer Signatures> ? Signatures : unknown;

export type Declared<V> = {
  [Key in keyof V as V[Key] extends null ? never : unknown extends V[Key] ? never : Key]: Omit<
    V[Key],
    'implementation'
  >;
};

export type VfuncName<Value> =
  unknown extends SignaturesOf<Value> ? string : keyof SignaturesOf<Value>;

export type CallerOf<Value, Name> = VirtualFunction<Field<SignaturesOf<Value>, Name, Signature>>;

type CamelCase<Name> = Name extends `${infer Head}${'-' | '_'}${infer Tail}`
  ? Name extends `${infer Head}-${infer Tail}`
    ? CamelCase<`${Head}${Capitalize<Tail>}`>
    : `${Head}${Capitalize<CamelCase<Tail> & string>}`
  : Name;

type Field<Definition, Key, Otherwise> = Key extends keyof Definition ? Definition[Key] : Otherwise;

/** An enum's nick is never null, but any other string may be. */
type OrNull<Value> = [Value] extends [number | bigint | boolean | void]
  ? Value
  : [Value] extends [string | string[]]
    ? string extends Value
      ? Value | null
      : string[] extends Value
        ? Value | null
        : Value
    : Value | null;

type Stored<Type> = OrNull<ValueOf<Type>>;
type Taken<Type> = InputOf<Type> | Extract<Stored<Type>, null>;

type IsReadOnly<Definition> = Definition extends { writable: false } | { constructOnly: true }
  ? true
  : 'get' extends keyof Definition
    ? 'set' extends keyof Definition
      ? false
      : true
    : false;

type Accessor<P, Key extends keyof P, ReadOnly> =
  IsReadOnly<P[Key]> extends ReadOnly ? Exclude<CamelCase<Key>, keyof GObject | 'then'> : never;

type PropertyValues<P> = {
  -readonly [Key in keyof P as Accessor<P, Key, false>]: Stored<Field<P[Key], 'type', unknown>>;
} & {
  readonly [Key in keyof P as Accessor<P, Key, true>]: Stored<Field<P[Key], 'type', unknown>>;
};

type Values<Types> = Extract<{ -readonly [Index in keyof Types]: Stored<Types[Index]> }, unknown[]>;
type SignalParams<Definition> = Values<Field<Definition, 'params', []>>;
type SignalReturns<Definition> = Field<Definition, 'returns', 'void'>;

type SignalFunctions<S> = {
  [Key in keyof S]: (...params: SignalParams<S[Key]>) => Stored<SignalReturns<S[Key]>>;
};

/** An object of a type that may have any member. */
type Open = TypedObject<Record<string, unknown>, Record<string, (...params: unknown[]) => unknown>>;

export type Known<Value> = [Value] extends [GObject] ? Value : Open;

/** What a parent or an interface brings. `GObject` itself brings nothing. */
type Inherited<Type> =
  unknown extends ValueOf<Type>
    ? Open
    : [UntypedObject] extends [ValueOf<Type>]
      ? GObject
      : Known<ValueOf<Type>>;

type AllInherited<Types> = Types extends readonly [infer First, ...infer Rest]
  ? Inherited<First> & AllInherited<Rest>
  : GObject;

/** An instance of a type with these properties, signals and bases. */
export type Instance<P, S, Bases> = TypedObject<PropertyValues<P>, SignalFunctions<S>> &
  AllInherited<Bases>;

export type DefinedType<P, S, V, Bases> = GType<Instance<P, S, Bases> & WithVfuncs<Declared<V>>>;

type WithoutOuts<Params> = Params extends readonly [infer First, ...infer Rest]
  ? First extends { readonly out: true }
    ? WithoutOuts<Rest>
    : [Received<First>, ...WithoutOuts<Rest>]
  : [];
type Received<Spec> = ResultOf<{ returns: Spec }>;
type Inputs<S> = WithoutOuts<Field<S, 'params', []>>;
type Loosened<Value> = Value extends bigint
  ? bigint | number
  : Value extends Buffer
    ? Uint8Array
    : Value;
type Answer<S> = [ResultOf<S>] extends [void] ? unknown : Loosened<ResultOf<S>>;

type Override<S, Self> = (
  this: Self,
  ...args: [...Inputs<S>, inherited: (...args: ArgumentsOf<S>) => ResultOf<S>]
) => Answer<S>;

type Overrides<Base, Self> =
  unknown extends SignaturesOf<Base>
    ? Readonly<Record<string, LooseMethod>>
    : { readonly [Key in keyof SignaturesOf<Base>]?: Override<SignaturesOf<Base>[Key], Self> };

type ClassHandler<Definition, Self> = (
  this: Self,
  ...params: SignalParams<Definition>
) => SignalReturns<Definition> extends 'void' ? unknown : Taken<SignalReturns<Definition>> | void;

/** A type that is only named may be an enum, which takes a number too. */
type Default<Type> = unknown extends ValueOf<Type> ? unknown : Taken<Type>;

// Each of the next three maps a definition onto itself, field by field. That lets TypeScript infer
// the plain fields first, and then type the functions beside them.
type Properties<P, Self> = {
  readonly [Key in keyof P]: {
    readonly [F in keyof P[Key]]: F extends 'get'
      ? NoInfer<(this: Self) => Taken<Field<P[Key], 'type', unknown>>>
      : F extends 'set'
        ? NoInfer<(this: Self, value: Stored<Field<P[Key], 'type', unknown>>) => void>
        : F extends 'default'
          ? NoInfer<Default<Field<P[Key], 'type', unknown>>>
          : P[Key][F] & Field<PropertyDefinition, F, never>;
  };
};

type Signals<S, Self> = {
  readonly [Key in keyof S]: {
    readonly [F in keyof S[Key]]: F extends 'handler'
      ? NoInfer<ClassHandler<S[Key], Self>>
      : S[Key][F] & Field<SignalDefinition, F, never>;
  };
};

type Vfuncs<V, Base, Self> = {
  readonly [Key in keyof V]: Key extends keyof SignaturesOf<Base>
    ? NoInfer<Override<SignaturesOf<Base>[Key], Self>>
    : | null
      | (string extends keyof Base
          ? LooseMethod
          : Key extends `${string}.${string}`
            ? LooseMethod
            : never)
      | {
          readonly [F in keyof V[Key]]: F extends 'implementation'
            ? NoInfer<(this: Self, ...args: Inputs<V[Key]>) => Answer<V[Key]>>
            : V[Key][F] & Field<VfuncDefinition, F, never>;
        };
};

interface Members<P, S, V, Bases> {
  readonly name: string;
  readonly properties?: Properties<P, NoInfer<Instance<P, S, Bases>>>;
  readonly signals?: Signals<S, NoInfer<Instance<P, S, Bases>>>;
  readonly vfuncs?: Vfuncs<V, NoInfer<AllInherited<Bases>>, NoInfer<Instance<P, S, Bases>>>;
  /** In bytes, where the C header's struct is larger than its virtual functions make it. */
  readonly classSize?: number;
}

export type BasesOf<Parent, Interfaces> = [Parent, ...Extract<Interfaces, readonly unknown[]>];

export interface ClassDefinition<P, S, V, Parent, Interfaces> extends Members<
  P,
  S,
  V,
  BasesOf<Parent, Interfaces>
> {
  /** Default: `GObject`. */
  readonly parent?: Parent;
  readonly interfaces?: Interfaces;
  readonly abstract?: boolean;
  readonly final?: boolean;
  /** Runs on each new instance, once its construct-only properties are set. */
  readonly init?: NoInfer<
    (
      this: Instance<P, S, BasesOf<Parent, Interfaces>>,
      self: Instance<P, S, BasesOf<Parent, Interfaces>>,
    ) => void
  >;
  /** In bytes, where the C header's struct has fields of its own. */
  readonly instanceSize?: number;
  readonly classPrivateSize?: number;
}

export interface InterfaceDefinition<P, S, V, Prerequisites> extends Members<
  P,
  S,
  V,
  Prerequisites
> {
  /** Default: `['GObject']`. */
  readonly prerequisites?: Prerequisites;
}

export type Nicks<Values> = keyof Values & string;
