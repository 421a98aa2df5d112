// Compile-time checks of `get`, `set` and `create`, for objects whose declarations list every
// property. `GObject`'s own `get` and `set` take any name, and programs rely on that.
import type { GObject } from './gobject';
import type { WithSignals } from './typing';

declare const propertyTypes: unique symbol;

/**
 * One property in the declarations that `gobject-host types` writes.
 *
 * @typeParam Uses Which of `get()`, `set()` and `create()` may name the property.
 * @typeParam Read The value that `get()` returns.
 * @typeParam Write The values that `set()` and `create()` take.
 */
export type DeclaredProperty<Uses extends 'get' | 'set' | 'create', Read, Write = Read> = Pick<
  { get: Read; set: Write; create: Write },
  Uses
>;

/** `grand-total` as `grandTotal`. */
export type CamelCased<Name> = Name extends `${infer Head}-${infer Tail}`
  ? `${Head}${Capitalize<CamelCased<Tail> & string>}`
  : Name;

type SnakeCased<Name> = Name extends `${infer Head}-${infer Tail}`
  ? `${Head}_${SnakeCased<Tail> & string}`
  : Name;

type Spellings<Name> = (Name | CamelCased<Name> | SnakeCased<Name>) & string;

export type TableOf<Self> = Self extends { readonly [propertyTypes]: infer Table } ? Table : never;

/** The value of each property that allows this use, under each spelling of its name. */
type Values<Table, Use> = {
  [
    Name in keyof Table as Use extends keyof Table[Name] ? Spellings<Name> : never
  ]: Table[Name][Use & keyof Table[Name]];
};

type Allowed<Self, Use> = Values<TableOf<Self>, Use>;

/** A name that is only known to be a string cannot be checked before the program runs. */
type CheckedName<Name, Allowed> = string extends Name
  ? Name
  : Name extends keyof Allowed
    ? Name
    : keyof Allowed & string;

type ValueAt<Allowed, Name> = Name extends keyof Allowed ? Allowed[Name] : unknown;

/** A `GObject` whose `get` and `set` are checked against its declarations. */
export interface CheckedObject extends GObject {
  /**
   * Reads a property. The name of a property that does not exist, or that is not readable, is a
   * compile error. See {@link GObject.get}.
   */
  get<Self, Name extends string>(
    this: Self,
    name: CheckedName<Name, Allowed<Self, 'get'>>,
  ): ValueAt<Allowed<Self, 'get'>, Name>;
  /**
   * Writes a property. A wrong value is a compile error, and so is the name of a property that does
   * not exist, is read-only or is construct-only. See {@link GObject.set}.
   */
  set<Self, Name extends string>(
    this: Self,
    name: CheckedName<Name, Allowed<Self, 'set'>>,
    value: ValueAt<Allowed<Self, 'set'>, Name>,
  ): void;
}

/**
 * A `TypedObject` whose `get()`, `set()` and `create()` TypeScript checks too. `gobject-host types`
 * writes such types.
 *
 * @typeParam Table Maps each property's name, in GLib's spelling, to a `DeclaredProperty`.
 */
export type DeclaredObject<Accessors, Signals, Table> = CheckedObject &
  Accessors &
  WithSignals<Signals> & { readonly [propertyTypes]: Table };

export type DeclaredName<Self> = Spellings<keyof TableOf<Self>>;

/** What `create()` takes for the declared properties. */
export type InitialValues<Self> = Partial<Allowed<Self, 'create'>> & {
  // Naming the others refuses them also in an object that is not a literal.
  [Name in Exclude<DeclaredName<Self>, keyof Allowed<Self, 'create'>>]?: never;
};
