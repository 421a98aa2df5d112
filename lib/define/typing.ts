// What definitions look like, and the instance types that follow from them.
import type { AnswerOf, ReceivedOf } from '../call/inference';
import type { ArgumentsOf, InputOf, ResultOf, Signature, ValueOf } from '../call/typing';
import type { GObject } from '../gobject/object/gobject';
import type { TypedObject, UntypedObject } from '../gobject/object/typing';
import type { GTypePlugin } from './type-module';
import type { GType, TypeRef } from '../gobject/type/gtype';

/** Defines a property of a class or an interface. */
export interface PropertyDefinition {
  /** The type of the property's values. It can be any type that a `GValue` can hold. */
  readonly type: TypeRef;
  /**
   * The first value of a number, boolean, string, enum or flags property. Without it, the property
   * starts as the allowed number nearest to zero, `false`, `null`, the first member, or no flags.
   */
  readonly default?: unknown;
  /** The smallest number allowed. The default is the type's smallest finite value. */
  readonly minimum?: number | bigint;
  /** The largest number allowed. The default is the type's largest finite value. */
  readonly maximum?: number | bigint;
  /** A short name for people to read. */
  readonly nick?: string;
  /** A description for people to read. */
  readonly blurb?: string;
  /** Whether the property can be read. The default is `true`. */
  readonly readable?: boolean;
  /** Whether the property can be written. The default is `true`. */
  readonly writable?: boolean;
  /** Whether the property can be written only by `create()`. The default is `false`. */
  readonly constructOnly?: boolean;
  /**
   * When the `notify` signal is emitted: at every write (`'set'`, the default), or only when the
   * value changes (`'change'`).
   */
  readonly notify?: 'set' | 'change';
  /** Whether the property is marked as deprecated. The default is `false`. */
  readonly deprecated?: boolean;
  /**
   * A function that returns the value, with the object as `this`. If you give `get` or `set`, your
   * code stores the value. With `get` alone, the property is read-only.
   */
  readonly get?: unknown;
  /** A function that stores a new value. With `set` alone, the property is write-only. */
  readonly set?: unknown;
}

/** Defines a signal of a class or an interface. */
export interface SignalDefinition {
  /** The types of the parameters, without the object itself. By default there are none. */
  readonly params?: readonly TypeRef[];
  /** The type of the result. By default the signal returns nothing. */
  readonly returns?: TypeRef;
  /** The class handler: a function that runs in every emission, with the object as `this`. */
  readonly handler?: unknown;
  /** The stage of an emission in which the class handler runs. The default is `'last'`. */
  readonly run?: 'first' | 'last' | 'cleanup';
  /**
   * Which handler's result becomes the signal's result: that of the last one (`'last'`, the
   * default), that of the first one (`'first'`), or the first `true`, which also ends the emission
   * (`'true-handled'`).
   */
  readonly accumulator?: 'last' | 'first' | 'true-handled';
  /** Whether the signal's name may have a detail, as in `changed::size`. */
  readonly detailed?: boolean;
  /** Whether the signal is an action, which any code may emit to make the object do something. */
  readonly action?: boolean;
  /**
   * Whether emitting the signal during its own emission restarts that emission instead of nesting.
   */
  readonly noRecurse?: boolean;
  /** Whether the signal is marked as deprecated. */
  readonly deprecated?: boolean;
}

/** Defines a new virtual function. Leave its first parameter, the instance, out of `params`. */
export interface VfuncDefinition extends Signature {
  /** The function to run, with the instance as `this`. Without it, the C pointer is `NULL`. */
  readonly implementation?: unknown;
}

/**
 * Maps the names of virtual functions to their signatures, in the order of the C struct. Leave the
 * instance out of each signature. `null` skips one pointer of the struct.
 */
export type VfuncDescriptions = Readonly<Record<string, Signature | null>>;

/** Calls a virtual function on an instance. `type.vfunc()` returns one. */
export interface VirtualFunction<S = Signature> {
  /**
   * Calls the implementation that the instance's class has.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the class has no implementation.
   */
  (instance: GObject, ...args: ArgumentsOf<S>): ResultOf<S>;
  /** Calls the implementation on a pool thread, and resolves to its result. */
  async(instance: GObject, ...args: ArgumentsOf<S>): Promise<ResultOf<S>>;
}

/** The argument of `GType.registerFundamental()`. */
export interface FundamentalDefinition {
  /** The name of the new type. */
  readonly name: string;
  /** The id of the new type. If you give one, it must equal `GType.nextFundamentalId`. */
  readonly id?: bigint | number;
  /** Whether the type has a class struct. */
  readonly classed?: boolean;
  /** Whether the type can have instances. Such a type must also be `classed`. */
  readonly instantiatable?: boolean;
  /** Whether the type can have children. */
  readonly derivable?: boolean;
  /** Whether the type's children can have children of their own. */
  readonly deepDerivable?: boolean;
  /** Whether only the type's children can have instances. */
  readonly abstract?: boolean;
  /** The size of the class struct, in bytes. */
  readonly classSize?: number;
  /** The size of the instance struct, in bytes. */
  readonly instanceSize?: number;
}

/** The argument of `GType.registerDynamic()`. */
export interface DynamicDefinition {
  /** The name of the new type. */
  readonly name: string;
  /** The type to derive from. The default is `GObject`. */
  readonly parent?: TypeRef;
  /** The plugin that provides the type's contents. It must not be a `GTypeModule`. */
  readonly plugin: GTypePlugin;
  /** Whether only the type's subclasses can have instances. */
  readonly abstract?: boolean;
  /** Whether the type is forbidden to have subclasses. */
  readonly final?: boolean;
  /**
   * For an interface (a child of `GInterface`), the types that each implementation must also be.
   */
  readonly prerequisites?: readonly TypeRef[];
}

// A method, so that it may give its parameters narrower types than `unknown`.
type LooseMethod = {
  method(this: GObject & Record<string, unknown>, ...args: unknown[]): unknown;
}['method'];

type Loosely<Definition, Key extends keyof Definition> = Omit<Definition, Key> & {
  readonly [Each in Key]?: LooseMethod;
};

/** The contents of a dynamic type, as `GTypePlugin.completeTypeInfo()` returns them. */
export interface TypeInfo {
  /** The type's properties, by name. */
  readonly properties?: Readonly<Record<string, Loosely<PropertyDefinition, 'get' | 'set'>>>;
  /** The type's signals, by name. */
  readonly signals?: Readonly<Record<string, Loosely<SignalDefinition, 'handler'>>>;
  /** New virtual functions, and functions that override inherited ones, by name. */
  readonly vfuncs?: Readonly<
    Record<string, Loosely<VfuncDefinition, 'implementation'> | LooseMethod | null>
  >;
  /** A function that runs on each new instance, with the instance as `this`. */
  readonly init?: LooseMethod;
  /** The size of the class struct, in bytes. */
  readonly classSize?: number;
  /** The size of the instance struct, in bytes. */
  readonly instanceSize?: number;
  /** Maps each nick to its number. An enum or flags type has this field and no other. */
  readonly values?: Readonly<Record<string, number>>;
}

/** Says how a class implements an interface. */
export interface InterfaceInfo<Iface = unknown, Self = GObject> {
  /** The class's implementations of the interface's virtual functions, by name. */
  readonly vfuncs?: Overrides<ValueOf<Iface>, Known<Self> & Known<ValueOf<Iface>>>;
}

/**
 * A function for `GType.addInterfaceCheck()`. It receives a class and an interface of that class.
 */
export type InterfaceCheck = (type: GType, iface: GType) => void;

declare const vfuncTypes: unique symbol;

/** Tells TypeScript the signatures of a type's virtual functions. It adds nothing at run time. */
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

type Override<S, Self> = (
  this: Self,
  ...args: [...ReceivedOf<S>, inherited: (...args: ArgumentsOf<S>) => ResultOf<S>]
) => AnswerOf<S>;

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
            ? NoInfer<(this: Self, ...args: ReceivedOf<V[Key]>) => AnswerOf<V[Key]>>
            : V[Key][F] & Field<VfuncDefinition, F, never>;
        };
};

interface Members<P, S, V, Bases> {
  /**
   * The name of the new type: three or more of the characters `A-Za-z0-9_+-`, starting with a
   * letter or `_`. The definition itself may use this name as a type.
   */
  readonly name: string;
  /** A `PropertyDefinition` for each name. GLib knows `batteryLevel` as `battery-level`. */
  readonly properties?: Properties<P, NoInfer<Instance<P, S, Bases>>>;
  /** A `SignalDefinition` for each name. */
  readonly signals?: Signals<S, NoInfer<Instance<P, S, Bases>>>;
  /**
   * Virtual functions by name. A `VfuncDefinition` adds a new one. A function overrides one of an
   * ancestor or an interface, and receives the overridden function as its last argument.
   */
  readonly vfuncs?: Vfuncs<V, NoInfer<AllInherited<Bases>>, NoInfer<Instance<P, S, Bases>>>;
  /**
   * The size of the class struct, in bytes. Give it if a C header declares more than the virtual
   * functions, such as padding.
   */
  readonly classSize?: number;
}

export type BasesOf<Parent, Interfaces> = [Parent, ...Extract<Interfaces, readonly unknown[]>];

/** The argument of `GType.registerStatic()` and of `GTypeModule.registerType()`. */
export interface ClassDefinition<P, S, V, Parent, Interfaces> extends Members<
  P,
  S,
  V,
  BasesOf<Parent, Interfaces>
> {
  /** The class to derive from, which may be a plugin's class. The default is `GObject`. */
  readonly parent?: Parent;
  /** The interfaces that the class implements, in any order. */
  readonly interfaces?: Interfaces;
  /** Whether only the class's subclasses can have instances. */
  readonly abstract?: boolean;
  /** Whether the class is forbidden to have subclasses. */
  readonly final?: boolean;
  /**
   * Runs on each new instance, after its construct-only properties are set and before the other
   * properties are. The instance is both `this` and the argument.
   */
  readonly init?: NoInfer<
    (
      this: Instance<P, S, BasesOf<Parent, Interfaces>>,
      self: Instance<P, S, BasesOf<Parent, Interfaces>>,
    ) => void
  >;
  /** The size of the instance struct, in bytes. Give it if a C header declares fields there. */
  readonly instanceSize?: number;
  /**
   * The number of bytes of private data in the class, for `getClassPrivate()`. Static types only.
   */
  readonly classPrivateSize?: number;
}

/** The argument of `GType.registerInterface()`. */
export interface InterfaceDefinition<P, S, V, Prerequisites> extends Members<
  P,
  S,
  V,
  Prerequisites
> {
  /** The types that each implementation must also be. The default is `['GObject']`. */
  readonly prerequisites?: Prerequisites;
}

export type Nicks<Values> = keyof Values & string;
