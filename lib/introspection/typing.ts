// The types of namespaces, and the parts from which generated declarations are put together.
// Nothing here exists at run time.
import type { WithVfuncs } from '../define/typing';
import type { PropertiesOf } from '../gobject/object/typing';
import type { GType } from '../gobject/type/gtype';

export type { InstanceNamed, NamespaceOf } from './inferred';

/**
 * Tells TypeScript what `loadNamespace()` returns for a key such as `'Gio-2.0'`. The declarations
 * that `gobject-host types --namespace` writes add their namespace to this interface.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface NamespaceMap {}

/** A member of a namespace that has no declarations. TypeScript allows any use of it. */
export interface UntypedMember extends Iterable<UntypedMember> {
  /** Calls the member as a function. */
  (...args: unknown[]): UntypedMember;
  /** Calls the member as a class. */
  new (...args: unknown[]): UntypedMember; // eslint-disable-line @typescript-eslint/no-misused-new
  [member: string]: UntypedMember;
}

/** A namespace that has no declarations. `gobject-host types --namespace` writes them. */
export type UntypedNamespace = Readonly<Record<string, UntypedMember>>;

/** What `loadNamespace()` returns for this name and version. */
export type LoadedNamespace<
  Name extends string,
  Version extends string,
> = `${Name}-${Version}` extends keyof NamespaceMap
  ? NamespaceMap[`${Name}-${Version}`]
  : UntypedNamespace;

type AnyFunction = (...args: never) => unknown;

/** A function of a namespace or a class. */
export type BoundFunction<Call extends AnyFunction> = Call & {
  /** Calls the function on a pool thread, and resolves to its result. */
  async(...args: Parameters<Call>): Promise<ReturnType<Call>>;
};

/** A method of the instances of a type. */
export type BoundMethod<Instance, Call extends AnyFunction> = Call & {
  /** Calls the method of `instance` on a pool thread, and resolves to its result. */
  async(instance: Instance, ...args: Parameters<Call>): Promise<ReturnType<Call>>;
};

/** The last argument of an asynchronous function. */
export interface PromiseOptions {
  /** Cancels the operation. The promise then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** What every type of a namespace has. `Type` is its `GType`, or `null` if it has none. */
export interface BoundType<Instance, Type = GType<Instance>> {
  /** The type as GLib knows it. */
  readonly gtype: Type;
  /** Holds the methods of the instances. */
  readonly prototype: Instance;
  /** Makes `value instanceof Type` work, also for an interface. */
  [Symbol.hasInstance](value: unknown): value is Instance;
}

/** A class that is not abstract. */
export interface BoundClass<Instance> extends BoundType<Instance> {
  /** Creates an object, as `gtype.create()` does. */
  new (properties?: PropertiesOf<Instance>): Instance;
}

/** A struct or a union that JavaScript can make. */
export interface BoundStruct<Instance, Fields, Type> extends BoundType<Instance, Type> {
  /** Makes a struct with these fields. */
  new (fields?: Fields): Instance;
}

declare const typeNames: unique symbol;

/** Keeps an instance of one type from passing for another type that has the same members. */
export interface Tagged<Name extends string> {
  readonly [typeNames]: Record<Name, true>;
}

/** What C takes for flags: a nick, a number such as `A | B`, or an array of those. */
export type FlagsInput<Nick> = Nick | number | readonly (Nick | number)[];

// In a signature for `func`, a GType<Value> stands for any JavaScript value.
type TypesOf<Values> = { readonly [Index in keyof Values]: GType<Values[Index]> };

type SignatureOf<Call> = Call extends (...params: infer Params) => infer Result
  ? { params: TypesOf<Params>; returns: [Result] extends [void] ? 'void' : GType<Result> }
  : never;

/** Tells `gtype.vfunc()` and `GType.registerStatic()` of virtual functions, by function type. */
export type BoundVfuncs<Calls> = WithVfuncs<{ [Name in keyof Calls]: SignatureOf<Calls[Name]> }>;
