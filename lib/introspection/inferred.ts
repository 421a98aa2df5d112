// The type of a namespace, inferred from a model that is written out as a literal. So a line that
// an author adds to a module from `bind` is typed at once. The rules are those of shape.ts and
// names.ts. Nothing here exists at run time.
import type { InputOf, ValueOf } from '../call/typing';
import type { CamelCased, DeclaredObject, DeclaredProperty } from '../gobject/object/declared';
import type { GObject } from '../gobject/object/gobject';
import type { GType } from '../gobject/type/gtype';
import type { Boxed } from '../gobject/value/boxed';
import type { NamespaceModel } from './model';
import type { READY_CALLBACK } from './shape';
import type {
  BoundClass,
  BoundFunction,
  BoundMethod,
  BoundStruct,
  BoundType,
  BoundVfuncs,
  FlagsInput,
  PromiseOptions,
  Tagged,
  UntypedNamespace,
} from './typing';

type At<Table, Key, Otherwise = Record<never, never>> = Key extends keyof Table
  ? Table[Key]
  : Otherwise;

// Names.

type Camel<Name> = Name extends `${infer Head}_${infer Next}${infer Tail}`
  ? Next extends Exclude<Lowercase<Next>, '_'>
    ? `${Head}${Uppercase<Next>}${Camel<Tail>}`
    : `${Head}_${Camel<`${Next}${Tail}`>}`
  : Name & string;

type FreeName<Name, Taken> = Camel<Name> extends Taken ? `${Camel<Name>}_` : Camel<Name>;

type UpperSnake<Nick> = Nick extends `${infer Head}-${infer Tail}`
  ? `${Uppercase<Head>}_${UpperSnake<Tail>}`
  : Uppercase<Nick & string>;

/** The keys of an object literal, of which `0` would be a number. */
type Keys<Table> = `${keyof Table & (string | number)}`;

type Qualified<M, Name> = `${At<M, 'name'> & string}.${Name & string}`;
type Local<M, Type> = Type extends `${At<M, 'name'> & string}.${infer Name}` ? Name : never;
type Classes<M> = At<M, 'classes'> & At<M, 'interfaces'>;

// Values. `Way` is 'in' for what JavaScript gives to C, and 'out' for what it gets.

type Choice<Nick, Model, Way> = Model extends { flags: true }
  ? Way extends 'in'
    ? FlagsInput<Nick>
    : Nick[]
  : Nick;

type OwnValue<M, Name, Way> = Name extends keyof Classes<M>
  ? ClassInstance<M, Name>
  : Name extends keyof At<M, 'enums'>
    ? Choice<Keys<At<At<M, 'enums'>[Name], 'values'>>, At<M, 'enums'>[Name], Way>
    : Name extends keyof At<M, 'structs'>
      ? StructInstance<M, Name> | (Way extends 'in' ? PlainStruct<M, Name> : never)
      : unknown;

type ForeignValue<Sort, Way> = Sort extends { nicks: readonly (infer Nick)[] }
  ? Choice<Nick, Sort, Way>
  : Sort extends 'object'
    ? GObject
    : Boxed;

type NamedValue<M, Type, Way> = [Local<M, Type>] extends [never]
  ? Type extends keyof At<M, 'foreignTypes'>
    ? ForeignValue<At<M, 'foreignTypes'>[Type], Way>
    : Way extends 'in'
      ? InputOf<Type>
      : ValueOf<Type>
  : OwnValue<M, Local<M, Type>, Way>;

type Bytes = { type: 'array' | 'GArray'; of: 'guint8' | 'guchar' };

type Container<M, Spec, Item, Way> = Item extends readonly [infer Key, infer Each]
  ? Way extends 'in'
    ? | ReadonlyMap<Value<M, Key, Way>, Value<M, Each, Way>>
      | (Key extends 'gchararray' ? Readonly<Record<string, Value<M, Each, Way>>> : never)
    : Map<Value<M, Key, Way>, Value<M, Each, Way>>
  : Way extends 'in'
    ? readonly Value<M, Item, Way>[] | (Spec extends Bytes ? Uint8Array : never)
    : Spec extends Bytes
      ? Buffer
      : Value<M, Item, Way>[];

type Value<M, Spec, Way> =
  | (Spec extends { nullable: true } ? null : never)
  | (Spec extends { callback: infer Callback }
      ? Implementation<M, Callback extends string ? CallbackNamed<M, Callback> : Callback>
      : Spec extends { of: infer Item }
        ? Container<M, Spec, Item, Way>
        : NamedValue<M, Spec extends { type: infer Type } ? Type : Spec, Way>);

type CallbackNamed<M, Name> = At<At<M, 'callbacks'>, Local<M, Name>>;

type Values<M, Specs, Way> = Extract<
  { -readonly [Index in keyof Specs]: Value<M, Specs[Index], Way> },
  unknown[]
>;

// Signatures.

type Params<S> = Extract<At<S, 'params', []>, readonly unknown[]>;
type Typed<Type> = Type | { type: Type };
type LengthOf<Spec> = Spec extends { lengthParam: infer Index } ? Index : never;

/** Only the caller can know the length that goes in for an array that comes out. */
type ImpliedLengths<S, Param> = LengthOf<
  Param extends { out: true }
    ? Params<S>[number] | At<S, 'returns'>
    : Exclude<Params<S>[number], { out: true }>
>;

type Unseen = Typed<'userData' | 'destroyNotify'> | { skip: true };

type Visible<S, Rest = Params<S>, Passed extends 0[] = []> = Rest extends readonly [
  infer First,
  ...infer Others,
]
  ? [
      ...(First extends Unseen
        ? []
        : Passed['length'] extends ImpliedLengths<S, First>
          ? []
          : [First]),
      ...Visible<S, Others, [...Passed, 0]>,
    ]
  : [];

/** The specs that match `Pattern` if `Wanted` is true, or else the others. */
type Filter<Specs, Pattern, Wanted> = Specs extends [infer First, ...infer Others]
  ? (First extends Pattern ? true : false) extends Wanted
    ? [First, ...Filter<Others, Pattern, Wanted>]
    : Filter<Others, Pattern, Wanted>
  : [];

type Inputs<S> = Filter<Visible<S>, { out: true }, false>;
type IsVoid<S> = At<S, 'returns', 'void'> extends Typed<'void'> | { skip: true } ? true : false;

type Outputs<S> = [
  ...(IsVoid<S> extends true ? [] : [At<S, 'returns'>]),
  ...Filter<Visible<S>, { out: true } | { inout: true }, true>,
];

type Result<M, S, Way = 'out'> =
  Outputs<S> extends []
    ? void
    : Outputs<S> extends [infer Only]
      ? Value<M, Only, Way>
      : Values<M, Outputs<S>, Way>;

/** Trailing nullable arguments may be left out. */
type Arguments<M, Specs> = Specs extends [...infer Head, infer Last extends { nullable: true }]
  ? [...Arguments<M, Head>, Value<M, Last, 'in'>?]
  : Values<M, Specs, 'in'>;

type ArgumentsAndOptions<M, Specs> =
  | [...Values<M, Specs, 'in'>, options?: PromiseOptions]
  | (Specs extends [...infer Head, { nullable: true }] ? ArgumentsAndOptions<M, Head> : never);

/** A JavaScript function that C calls. */
type Implementation<M, S> = (
  ...params: Values<M, Inputs<S>, 'out'>
) => Outputs<S> extends [] ? unknown : Result<M, S, 'in'>;

type Call<M, S> = (...args: Arguments<M, Inputs<S>>) => Result<M, S>;

type Ready = { callback: typeof READY_CALLBACK };
type IsPromise<S> = [Extract<Params<S>[number], Ready>] extends [never] ? false : IsVoid<S>;

type FinishName<Name> =
  `${Name & string}_finish` | (Name extends `${infer Stem}_async` ? `${Stem}_finish` : never);

type Finished<M, Table, Name> = [FinishName<Name> & keyof Table] extends [never]
  ? unknown
  : Result<M, Table[FinishName<Name> & keyof Table]>;

type PromiseCall<M, Owner, Name, S> = (
  ...args: ArgumentsAndOptions<M, Filter<Inputs<S>, Ready | Typed<'GCancellable'>, false>>
) => Promise<Finished<M, At<Owner, 'methods'> & At<Owner, 'functions'>, Name>>;

type Functions<M, Owner, Taken, Table = At<Owner, 'functions'>> = {
  readonly [Name in keyof Table as FreeName<Name, Taken>]: IsPromise<Table[Name]> extends true
    ? PromiseCall<M, Owner, Name, Table[Name]>
    : BoundFunction<Call<M, Table[Name]>>;
};

type Methods<M, Type, Owner, Taken, Table = At<Owner, 'methods'>> = {
  readonly [
    Name in keyof Table as FreeName<Name, Taken | keyof typeof Object.prototype | 'then'>
  ]: IsPromise<Table[Name]> extends true
    ? PromiseCall<M, Owner, Name, Table[Name]>
    : BoundMethod<OwnValue<M, Type, 'out'>, Call<M, Table[Name]>>;
};

// Classes and interfaces.

type Settable = { writable: true; constructOnly: false };
type AccessorName<Name> = Exclude<CamelCased<Name>, keyof GObject | 'then'> & string;

type Accessors<M, P> = {
  -readonly [Name in keyof P as P[Name] extends Settable ? AccessorName<Name> : never]: Value<
    M,
    P[Name],
    'out'
  >;
} & {
  readonly [Name in keyof P as P[Name] extends Settable ? never : AccessorName<Name>]: Value<
    M,
    P[Name],
    'out'
  >;
};

type Uses<Property> =
  | (Property extends { readable: true } ? 'get' : never)
  | (Property extends Settable ? 'set' : never)
  | (Property extends { writable: true } ? 'create' : never);

type PropertyTable<M, P> = {
  [Name in keyof P]: DeclaredProperty<
    Uses<P[Name]>,
    Value<M, P[Name], 'out'>,
    Value<M, P[Name], 'in'>
  >;
};

type Handlers<M, Table> = {
  [Name in keyof Table as Name & string]: Handler<M, Table[Name]>;
};
type Handler<M, S> = (...params: Values<M, Inputs<S>, 'out'>) => Result<M, S>;
type Vfuncs<M, Table> = { [Name in keyof Table as Camel<Name>]: Handler<M, Table[Name]> };

type Bases<Class> = [
  ...(Class extends { parent: infer Parent } ? [Parent] : []),
  ...Extract<At<Class, 'interfaces', []>, readonly unknown[]>,
];

type Inherited<M, Types> = Types extends [infer First, ...infer Others]
  ? ([Local<M, First>] extends [never] ? unknown : ClassInstance<M, Local<M, First>>) &
      Inherited<M, Others>
  : unknown;

type Wrapper<M, Class> = (Class extends { fundamental: true }
  ? Boxed
  : DeclaredObject<
      Accessors<M, At<Class, 'properties'>>,
      Handlers<M, At<Class, 'signals'>>,
      PropertyTable<M, At<Class, 'properties'>>
    >) &
  (Class extends { vfuncs: infer Table } ? BoundVfuncs<Vfuncs<M, Table>> : unknown);

/** The members that come before a method of the same name. */
type Occupied<M, Class> =
  | (Class extends { fundamental: true } ? keyof Boxed : keyof GObject)
  | CamelCased<keyof At<Class, 'properties'>>
  | OccupiedIn<M, Local<M, Bases<Class>[number]>>;
type OccupiedIn<M, Name> = Name extends keyof Classes<M> ? Occupied<M, Classes<M>[Name]> : never;

type ClassInstance<M, Name, Class = At<Classes<M>, Name>> = Tagged<Qualified<M, Name>> &
  Methods<M, Name, Class, Occupied<M, Class>> &
  Wrapper<M, Class> &
  Inherited<M, Bases<Class>>;

// Structs and unions.

type FieldsOf<M, Name> = At<At<At<M, 'structs'>, Name>, 'fields'>;
type Fixed = { readonly: true };
type InEveryStruct = keyof Boxed | 'toJSON' | 'then';

type Fields<M, F> = {
  -readonly [
    Name in keyof F as F[Name] extends Fixed ? never : FreeName<Name, InEveryStruct>
  ]: Value<M, F[Name], 'out'>;
} & {
  readonly [
    Name in keyof F as F[Name] extends Fixed ? FreeName<Name, InEveryStruct> : never
  ]: Value<M, F[Name], 'out'>;
};

type GivenFields<M, F> = {
  readonly [Name in keyof F as F[Name] extends Fixed ? never : Camel<Name>]?: Value<
    M,
    F[Name],
    'in'
  >;
};

/** A type with no keys would accept any value. */
type PlainStruct<M, Name, Given = GivenFields<M, FieldsOf<M, Name>>> = [keyof Given] extends [never]
  ? never
  : Given;

type StructInstance<M, Name> = Tagged<Qualified<M, Name>> &
  Boxed &
  Fields<M, FieldsOf<M, Name>> &
  Methods<M, Name, At<At<M, 'structs'>, Name>, InEveryStruct | Camel<keyof FieldsOf<M, Name>>>;

// The members of the namespace.

type Statics<M, Type> = Functions<M, Type, 'gtype' | 'prototype'> & At<Type, 'constants'>;
type TypeOrNull<Model, Instance> = Model extends { typeName: string } ? GType<Instance> : null;

type ClassObject<M, Name, Class> = Statics<M, Class> &
  (Name extends keyof At<M, 'interfaces'>
    ? BoundType<ClassInstance<M, Name>>
    : Class extends { abstract: true } | { fundamental: true }
      ? BoundType<ClassInstance<M, Name>>
      : BoundClass<ClassInstance<M, Name>>);

type StructObject<M, Name, Struct, Instance = StructInstance<M, Name>> = Statics<M, Struct> &
  (Struct extends { size: number } | { functions: { new: { symbol: string; params?: never } } }
    ? BoundStruct<Instance, PlainStruct<M, Name>, TypeOrNull<Struct, Instance>>
    : BoundType<Instance, TypeOrNull<Struct, Instance>>);

type EnumObject<M, Name, Enum, Table = At<Enum, 'values'>> = Statics<M, Enum> & {
  readonly gtype: TypeOrNull<Enum, OwnValue<M, Name, 'out'>>;
} & {
  readonly [Nick in Keys<Table> as UpperSnake<Nick>]: Enum extends
    { flags: true } | { errorDomain: string }
    ? number
    : Nick;
};

type Types<M, Structs = At<M, 'structs'>, Enums = At<M, 'enums'>> = {
  readonly [Name in keyof Classes<M>]: ClassObject<M, Name, Classes<M>[Name]>;
} & { readonly [Name in keyof Structs]: StructObject<M, Name, Structs[Name]> } & {
  readonly [Name in keyof Enums]: EnumObject<M, Name, Enums[Name]>;
};

/** The namespace that `defineNamespace()` makes of a model, if the model is a literal `as const`. */
export type NamespaceOf<Model extends NamespaceModel> = string extends Model['name']
  ? UntypedNamespace
  : Types<Model> & At<Model, 'constants'> & Functions<Model, Model, 'then'>;

/** A value of the class, interface, struct or enum that a literal model has under this name. */
export type InstanceNamed<Model extends NamespaceModel, Name extends string> = OwnValue<
  Model,
  Name,
  'out'
>;
