// Compile-time knowledge of an object's properties and signals. Nothing here exists at run time.
import type { PropertyDescription } from '../type/descriptions';
import type { GType, TypeRef } from '../type/gtype';
import type { DeclaredName, InitialValues, TableOf } from './declared';
import type { GObject } from './gobject';

declare const signalTypes: unique symbol;

/** An object whose type is not in `TypeMap`. TypeScript allows any property name on it. */
export type UntypedObject = GObject & { [property: string]: unknown };

/**
 * An object whose properties and signals TypeScript knows. `gobject-host types` writes such types.
 *
 * @typeParam Properties Maps each property's camelCase name to the type of its value.
 * @typeParam Signals Maps each signal's name to a function type, such as `{ changed: (value:
 *   number) => void }`.
 */
export type TypedObject<Properties, Signals> = GObject & Properties & WithSignals<Signals>;

export type WithSignals<Signals> = { readonly [signalTypes]: Signals };

export type InstanceOf<Value> = [Value] extends [GObject] ? Value : UntypedObject;

/** The values that JavaScript may pass to C for a type that C returns as `Value`. */
export type Accepted<Value> = [Value] extends [bigint]
  ? bigint | number
  : [Value] extends [Buffer]
    ? Uint8Array
    : [Value] extends [GType]
      ? TypeRef
      : [Value] extends [GObject]
        ? string extends keyof Value
          ? GObject
          : Value
        : [Value] extends [(infer Item)[]]
          ? readonly Item[]
          : Value;

type OrAccepted<Value> = Value extends unknown ? Accepted<Value> : never;
type EachAccepted<List> = { [Index in keyof List]: OrAccepted<List[Index]> };

type AccessorValues<Value> = {
  [Key in keyof Value as Exclude<Key, keyof GObject | symbol>]?: OrAccepted<Value[Key]>;
};

/** The properties that a class which is defined in TypeScript adds to those of a declared parent. */
type AddedValues<Value> = {
  [
    Key in keyof Value as Key extends keyof GObject | symbol | DeclaredName<Value>
      ? never
      : Value[Key] extends (...args: never) => unknown
        ? never
        : Key
  ]?: OrAccepted<Value[Key]>;
};

/** TypeScript would let any object pass for a type that has no keys. */
type Closed<Values> = [keyof Values] extends [never] ? Record<string, never> : Values;

export type PropertiesOf<Value> = [Value] extends [GObject]
  ? [TableOf<Value>] extends [never]
    ? AccessorValues<Value>
    : Closed<InitialValues<Value> & AddedValues<Value>>
  : Record<string, unknown>;

type SignalsOf<Self> = Self extends { readonly [signalTypes]: infer Signals }
  ? Signals & { notify: (property: PropertyDescription) => void }
  : undefined;

type WithDetail<Name> = Name extends string ? Name | `${Name}::${string}` : never;
type WithoutDetail<Name> = Name extends `${infer Base}::${string}` ? Base : Name;

export type SignalName<Self> =
  SignalsOf<Self> extends undefined ? string : WithDetail<keyof SignalsOf<Self>>;

type SignalOf<Self, Name> = SignalsOf<Self>[WithoutDetail<Name> & keyof SignalsOf<Self>];

export type SignalParams<Self, Name> =
  SignalsOf<Self> extends undefined
    ? unknown[]
    : SignalOf<Self, Name> extends (...params: infer Params) => unknown
      ? Params
      : never;

export type SignalArguments<Self, Name> = EachAccepted<SignalParams<Self, Name>> & unknown[];

export type SignalResult<Self, Name> =
  SignalsOf<Self> extends undefined
    ? unknown
    : SignalOf<Self, Name> extends (...params: never) => infer Result
      ? Result
      : never;

// Declared as a method so that a handler may give its parameters narrower types than `unknown`.
type UntypedHandler<Self> = { handle(this: Self, ...params: unknown[]): unknown }['handle'];

export type SignalHandler<Self, Name> =
  SignalsOf<Self> extends undefined
    ? UntypedHandler<Self>
    : (
        this: Self,
        ...params: SignalParams<Self, Name>
      ) => [SignalResult<Self, Name>] extends [void]
        ? unknown
        : OrAccepted<SignalResult<Self, Name>> | void;
