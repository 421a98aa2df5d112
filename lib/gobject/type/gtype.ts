import { checkString } from '../../support/validate';
import { HostError } from '../../support/errors';
import { invalidState, invalidValue, suggest } from '../../support/messages';
import { createObject } from '../object/create';
import type { InstanceOf, PropertiesOf, UntypedObject } from '../object/typing';
import { pointerAt, type Pointer } from '../value/pointer';
import * as attached from './attached-data';
import { ClassReference } from './class-reference';
import {
  describeProperties,
  describeSignals,
  type EnumValue,
  type PropertyDescription,
  type SignalDescription,
} from './descriptions';
import { native, type Kind, type TypeFacts } from './native';

/** A type, or its name. */
export type TypeRef = GType | string;

/** The JavaScript value of each type name. Generated declarations add a plugin's types to it. */
export interface TypeMap {
  GObject: UntypedObject;
  GInitiallyUnowned: UntypedObject;
}

export type TypeNamed<Name> = Name extends keyof TypeMap ? GType<TypeMap[Name]> : GType;

export interface TypeQuery {
  readonly type: GType;
  readonly name: string;
  readonly classSize: number;
  readonly instanceSize: number;
}

const TypeFlag = {
  classed: 1,
  instantiatable: 2,
  derivable: 4,
  deepDerivable: 8,
  abstract: 16,
  valueAbstract: 32,
  final: 64,
} as const;

declare const valueType: unique symbol;
const internal = Symbol('internal');
const types: GType[] = [];
let peek: (type: unknown) => { index: number; kind: Kind } | undefined;

/** A type of GLib's type system. There is one object per type, so `===` compares. */
export class GType<Value = unknown> {
  declare readonly [valueType]?: Value;
  readonly #index: number;
  readonly #facts: TypeFacts;
  #values: readonly EnumValue[] | undefined;

  /** Use `GType.fromName`. */
  constructor(token: typeof internal, index: number) {
    if (token !== internal) throw invalidState('Get a GType from GType.fromName or plugin.type.');
    this.#index = index;
    this.#facts = native.identify(index);
  }

  static {
    peek = (type) =>
      typeof type === 'object' && type !== null && #index in type
        ? { index: type.#index, kind: type.#facts.kind }
        : undefined;
  }

  /** Null if no such type is registered. */
  static fromName<const Name extends string>(name: Name): TypeNamed<Name> | null {
    const index = native.fromName(checkString(name, 'GType.fromName'));
    return typeAtOrNull(index) as TypeNamed<Name> | null;
  }

  /** The roots of the type tree. */
  static get fundamentals(): GType[] {
    return Array.from(native.fundamentals(), typeAt);
  }

  /** A number that changes whenever a type is registered. */
  static get registrationSerial(): number {
    return native.registrationSerial();
  }

  declare static readonly NONE: GType<void>;
  declare static readonly INTERFACE: GType;
  declare static readonly CHAR: GType<number>;
  declare static readonly UCHAR: GType<number>;
  declare static readonly BOOLEAN: GType<boolean>;
  declare static readonly INT: GType<number>;
  declare static readonly UINT: GType<number>;
  declare static readonly LONG: GType<bigint>;
  declare static readonly ULONG: GType<bigint>;
  declare static readonly INT64: GType<bigint>;
  declare static readonly UINT64: GType<bigint>;
  declare static readonly ENUM: GType;
  declare static readonly FLAGS: GType;
  declare static readonly FLOAT: GType<number>;
  declare static readonly DOUBLE: GType<number>;
  declare static readonly STRING: GType<string>;
  declare static readonly POINTER: GType<Pointer>;
  declare static readonly BOXED: GType;
  declare static readonly PARAM: GType<PropertyDescription>;
  declare static readonly OBJECT: GType<UntypedObject>;
  declare static readonly INITIALLY_UNOWNED: GType<UntypedObject>;
  declare static readonly VARIANT: GType;
  declare static readonly GTYPE: GType<GType>;
  declare static readonly STRV: GType<string[]>;
  declare static readonly BYTES: GType<Buffer>;
  declare static readonly BYTE_ARRAY: GType<Buffer>;
  declare static readonly ERROR: GType;
  declare static readonly VALUE: GType;

  get name(): string {
    return this.#facts.name;
  }

  /** The `GQuark` of the name. */
  get quark(): number {
    return this.#facts.quark;
  }

  /** The number that C calls `GType`. It means nothing in another process. */
  get id(): bigint {
    return this.#facts.id;
  }

  get parent(): GType | null {
    return typeAtOrNull(this.#facts.parent);
  }

  get fundamental(): GType {
    return typeAt(this.#facts.fundamental);
  }

  /** 1 for a fundamental type. */
  get depth(): number {
    return this.#facts.depth;
  }

  get children(): GType[] {
    return Array.from(native.children(this.#index), typeAt);
  }

  get interfaces(): GType[] {
    return Array.from(native.interfaces(this.#index), typeAt);
  }

  /** What a type must be in order to implement this interface. */
  get prerequisites(): GType[] {
    return Array.from(native.prerequisites(this.#index), typeAt);
  }

  isA(type: TypeRef): boolean {
    return native.isA(this.#index, indexOfType(resolveType(type, 'isA')));
  }

  /** The child of `root` on the way down to this type, or null if there is none. */
  nextBase(root: TypeRef): GType | null {
    return typeAtOrNull(native.nextBase(this.#index, indexOfType(resolveType(root, 'nextBase'))));
  }

  /** Null for a type without a class. */
  query(): TypeQuery | null {
    const sizes = native.structSizes(this.#index);
    return sizes && { type: this, name: this.name, ...sizes };
  }

  #has(flag: number): boolean {
    return (this.#facts.flags & flag) !== 0;
  }

  get isClassed(): boolean {
    return this.#has(TypeFlag.classed);
  }
  get isInstantiatable(): boolean {
    return this.#has(TypeFlag.instantiatable);
  }
  get isDerivable(): boolean {
    return this.#has(TypeFlag.derivable);
  }
  get isDeepDerivable(): boolean {
    return this.#has(TypeFlag.deepDerivable);
  }
  get isAbstract(): boolean {
    return this.#has(TypeFlag.abstract);
  }
  get isValueAbstract(): boolean {
    return this.#has(TypeFlag.valueAbstract);
  }
  get isFinal(): boolean {
    return this.#has(TypeFlag.final);
  }
  get isFundamental(): boolean {
    return this.#facts.parent === null;
  }
  get isValueType(): boolean {
    return native.isValueType(this.#index);
  }
  get isObject(): boolean {
    return this.fundamental === GType.OBJECT;
  }
  get isInterface(): boolean {
    return this.fundamental === GType.INTERFACE;
  }
  get isEnum(): boolean {
    return this.#facts.kind === 'enum';
  }
  get isFlags(): boolean {
    return this.#facts.kind === 'flags';
  }
  get isBoxed(): boolean {
    return this.fundamental === GType.BOXED;
  }

  /** Inherited ones included. Like `signals`, `values` and `create`, this loads the class. */
  get properties(): PropertyDescription[] {
    return describeProperties(this);
  }

  /** Those of ancestors and interfaces included. */
  get signals(): SignalDescription[] {
    return describeSignals(this);
  }

  /** The members of an enum or flags type; empty for any other. */
  get values(): EnumValue[] {
    this.#values ??= Array.from(native.enumValues(this.#index), (value) =>
      Object.freeze({ ...value }),
    );
    return [...this.#values];
  }

  /** Null unless the process was started with `GOBJECT_DEBUG=instance-count`. */
  get instanceCount(): number | null {
    return native.instanceCount(this.#index);
  }

  create<V>(this: GType<V>, properties?: PropertiesOf<V>): InstanceOf<V> {
    return createObject(this, this.#index, properties) as InstanceOf<V>;
  }

  /** Throws unless the type can be used: for a dynamic type, unless its module loads. */
  ensure(): this {
    native.ensure(this.#index);
    return this;
  }

  /** Initialises the class if need be. */
  refClass(): ClassReference {
    if (!this.isClassed) throw invalidState(`${this.name} has no class.`);
    return new ClassReference(this);
  }

  /** Initialises the interface's default vtable if need be. */
  refDefaultInterface(): ClassReference {
    if (!this.isInterface) throw invalidState(`${this.name} is not an interface.`);
    return new ClassReference(this);
  }

  /** The class struct, or null if it has not been initialised. */
  peekClass(): Pointer | null {
    return this.isClassed ? pointerAt(native.peekClass(this.#index, null)) : null;
  }

  peekDefaultInterface(): Pointer | null {
    return this.isInterface ? pointerAt(native.peekClass(this.#index, null)) : null;
  }

  /** This class's vtable for an interface, or null. */
  peekInterface(iface: TypeRef): Pointer | null {
    const index = indexOfType(resolveType(iface, 'peekInterface'));
    return pointerAt(native.peekClass(this.#index, index));
  }

  /** A structured clone of what any thread has attached with `setData`, or `undefined`. */
  getData(key: string): unknown {
    return attached.getData(this.#index, key);
  }

  /** `undefined` removes the key. */
  setData(key: string, value: unknown): void {
    attached.setData(this.#index, key, value);
  }

  /** What C sees through `g_type_get_qdata`. */
  getQData(key: string): Pointer | null {
    return attached.getQData(this.#index, key);
  }

  setQData(key: string, pointer: Pointer | null): void {
    attached.setQData(this.#index, key, pointer);
  }

  toString(): string {
    return this.name;
  }

  toJSON(): string {
    return this.name;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `GType(${this.name})`;
  }
}

const constants = {
  NONE: 'void',
  INTERFACE: 'GInterface',
  CHAR: 'gchar',
  UCHAR: 'guchar',
  BOOLEAN: 'gboolean',
  INT: 'gint',
  UINT: 'guint',
  LONG: 'glong',
  ULONG: 'gulong',
  INT64: 'gint64',
  UINT64: 'guint64',
  ENUM: 'GEnum',
  FLAGS: 'GFlags',
  FLOAT: 'gfloat',
  DOUBLE: 'gdouble',
  STRING: 'gchararray',
  POINTER: 'gpointer',
  BOXED: 'GBoxed',
  PARAM: 'GParam',
  OBJECT: 'GObject',
  INITIALLY_UNOWNED: 'GInitiallyUnowned',
  VARIANT: 'GVariant',
  GTYPE: 'GType',
  STRV: 'GStrv',
  BYTES: 'GBytes',
  BYTE_ARRAY: 'GByteArray',
  ERROR: 'GError',
  VALUE: 'GValue',
} satisfies Partial<Record<keyof typeof GType, string>>;

// Looked up on first use, to keep start-up short.
for (const [constant, name] of Object.entries(constants)) {
  let type: GType | undefined;
  Object.defineProperty(GType, constant, { get: () => (type ??= resolveType(name, constant)) });
}

/** The type at an index that the addon has given. */
export function typeAt(index: number): GType {
  return (types[index] ??= new GType(internal, index));
}

export function typeAtOrNull(index: number | null): GType | null {
  return index === null ? null : typeAt(index);
}

export function isType(value: unknown): value is GType {
  return peek(value) !== undefined;
}

export function indexOfType(type: GType): number {
  return peek(type)!.index;
}

export function kindOfType(type: GType): Kind {
  return peek(type)!.kind;
}

function namesBelow(type: GType): string[] {
  return [type.name, ...type.children.flatMap(namesBelow)];
}

/** Takes a `GType` or a name. `subject` says what it is needed for. */
export function resolveType(type: unknown, subject: string): GType {
  if (isType(type)) return type;
  if (typeof type !== 'string') throw invalidValue(subject, "a GType or a type's name", type);
  const found = typeAtOrNull(native.fromName(checkString(type, subject)));
  if (found) return found;
  const hint =
    suggest(type, GType.fundamentals.flatMap(namesBelow)) ||
    ' Load its plugin first, or call its get_type function.';
  throw new HostError('ERR_TYPE_NOT_FOUND', `${subject}: there is no type '${type}'.${hint}`);
}
