import { checkString } from '../../support/validate';
import { HostError } from '../../support/errors';
import { identity, tagOf } from '../../support/identity';
import { invalidState, invalidValue, suggest } from '../../support/messages';
import { TypeFlag } from '../../native/enums';
import { createObject } from '../object/create';
import type { InstanceOf, PropertiesOf, UntypedObject } from '../object/typing';
import { pointerAt, type Pointer } from '../value/pointer';
import * as attached from './attached-data';
import { ClassReference } from './class-reference';
import { defineConstants } from './constants';
import {
  describeProperties,
  describeSignals,
  type EnumValue,
  type PropertyDescription,
  type SignalDescription,
} from './descriptions';
import { native, type Kind, type TypeFacts } from './native';

/** A `GType`, or the name under which the type is registered, such as `'gint'`. */
export type TypeRef = GType | string;

/**
 * Tells TypeScript which JavaScript value belongs to each type name. The declarations that
 * `gobject-host types` writes add a plugin's types to this interface.
 */
export interface TypeMap {
  /** An instance of GLib's base class. */
  GObject: UntypedObject;
  /** An instance of the base class of objects that start with a floating reference. */
  GInitiallyUnowned: UntypedObject;
}

export type TypeNamed<Name> = Name extends keyof TypeMap ? GType<TypeMap[Name]> : GType;

/** The sizes of a type's C structs, as `GType.query()` returns them. */
export interface TypeQuery {
  /** The type that was queried. */
  readonly type: GType;
  /** The name of the type. */
  readonly name: string;
  /** The size of the class struct, in bytes. */
  readonly classSize: number;
  /** The size of the instance struct, in bytes. */
  readonly instanceSize: number;
}

declare const valueType: unique symbol;
const internal = Symbol('internal');
const types: GType[] = [];
let peek: (type: unknown) => { index: number; kind: Kind } | undefined;

/**
 * A type of GLib's type system. A thread has one `GType` object for each type, so you can compare
 * types with `===`.
 *
 * @example
 * ```js
 * const plugin = loadPlugin('./libcounter.so');
 * const type = plugin.type('DemoCounter');
 * console.log(type.parent === GType.OBJECT); // Prints: true
 * ```
 */
export class GType<Value = unknown> {
  declare readonly [valueType]?: Value;
  readonly [identity]: string;
  readonly #index: number;
  readonly #facts: TypeFacts;
  #values: readonly EnumValue[] | undefined;

  /** Do not call this constructor. Get a type from `GType.fromName()` or `plugin.type()`. */
  constructor(token: typeof internal, index: number) {
    if (token !== internal) throw invalidState('Get a GType from GType.fromName or plugin.type.');
    this.#index = index;
    this.#facts = native.identify(index);
    this[identity] = this.#facts.name;
  }

  static {
    peek = (type) =>
      typeof type === 'object' && type !== null && #index in type
        ? { index: type.#index, kind: type.#facts.kind }
        : undefined;
  }

  /**
   * Returns the type with this name, or `null` if no such type is registered yet.
   *
   * @example
   * ```js
   * console.log(GType.fromName('gint') === GType.INT); // Prints: true
   * ```
   */
  static fromName<const Name extends string>(name: Name): TypeNamed<Name> | null {
    const index = native.fromName(checkString(name, 'GType.fromName'));
    return typeAtOrNull(index) as TypeNamed<Name> | null;
  }

  /** The fundamental types, which are the types that have no parent. */
  static get fundamentals(): GType[] {
    return Array.from(native.fundamentals(), typeAt);
  }

  /** A number that changes whenever a type is registered. */
  static get registrationSerial(): number {
    return native.registrationSerial();
  }

  /** The type `void`, for a function or a signal that returns nothing. */
  declare static readonly NONE: GType<void>;
  /** The type `GInterface`, the parent of all interfaces. */
  declare static readonly INTERFACE: GType;
  /** The type `gchar`, a signed 8-bit integer. */
  declare static readonly CHAR: GType<number>;
  /** The type `guchar`, an unsigned 8-bit integer. */
  declare static readonly UCHAR: GType<number>;
  /** The type `gboolean`. */
  declare static readonly BOOLEAN: GType<boolean>;
  /** The type `gint`, a signed 32-bit integer. */
  declare static readonly INT: GType<number>;
  /** The type `guint`, an unsigned 32-bit integer. */
  declare static readonly UINT: GType<number>;
  /** The type `glong`. JavaScript receives its values as `bigint`. */
  declare static readonly LONG: GType<bigint>;
  /** The type `gulong`. JavaScript receives its values as `bigint`. */
  declare static readonly ULONG: GType<bigint>;
  /** The type `gint64`. JavaScript receives its values as `bigint`. */
  declare static readonly INT64: GType<bigint>;
  /** The type `guint64`. JavaScript receives its values as `bigint`. */
  declare static readonly UINT64: GType<bigint>;
  /** The type `GEnum`, the parent of all enum types. */
  declare static readonly ENUM: GType;
  /** The type `GFlags`, the parent of all flags types. */
  declare static readonly FLAGS: GType;
  /** The type `gfloat`, a 32-bit floating-point number. */
  declare static readonly FLOAT: GType<number>;
  /** The type `gdouble`, a 64-bit floating-point number. */
  declare static readonly DOUBLE: GType<number>;
  /** The type `gchararray`, a UTF-8 string. */
  declare static readonly STRING: GType<string>;
  /** The type `gpointer`. JavaScript receives its values as `Pointer`. */
  declare static readonly POINTER: GType<Pointer>;
  /** The type `GBoxed`, the parent of all boxed types. */
  declare static readonly BOXED: GType;
  /** The type `GParam`, whose values are `GParamSpec`s that describe properties. */
  declare static readonly PARAM: GType<PropertyDescription>;
  /** The type `GObject`, the base class of all objects. */
  declare static readonly OBJECT: GType<UntypedObject>;
  /** The type `GInitiallyUnowned`, whose instances start with a floating reference. */
  declare static readonly INITIALLY_UNOWNED: GType<UntypedObject>;
  /** The type `GVariant`. */
  declare static readonly VARIANT: GType;
  /** The type `GType`, whose values are themselves types. */
  declare static readonly GTYPE: GType<GType>;
  /** The type `GStrv`, an array of strings. */
  declare static readonly STRV: GType<string[]>;
  /** The type `GBytes`. JavaScript receives its values as `Buffer`. */
  declare static readonly BYTES: GType<Buffer>;
  /** The type `GByteArray`. JavaScript receives its values as `Buffer`. */
  declare static readonly BYTE_ARRAY: GType<Buffer>;
  /** The type `GError`. */
  declare static readonly ERROR: GType;
  /** The type `GValue`, which holds a value of any other type. */
  declare static readonly VALUE: GType;

  /** The name under which the type is registered. */
  get name(): string {
    return this.#facts.name;
  }

  /** The `GQuark` of the type's name. */
  get quark(): number {
    return this.#facts.quark;
  }

  /** The number that C calls `GType`. It means nothing in another process. */
  get id(): bigint {
    return this.#facts.id;
  }

  /** The type that this type derives from, or `null` for a fundamental type. */
  get parent(): GType | null {
    return typeAtOrNull(this.#facts.parent);
  }

  /** The topmost ancestor of this type. For a fundamental type, that is the type itself. */
  get fundamental(): GType {
    return typeAt(this.#facts.fundamental);
  }

  /** The number of the type's ancestors plus one. A fundamental type has depth 1. */
  get depth(): number {
    return this.#facts.depth;
  }

  /** The registered types that derive directly from this type. */
  get children(): GType[] {
    return Array.from(native.children(this.#index), typeAt);
  }

  /** The interfaces that this type implements, including those that it inherits. */
  get interfaces(): GType[] {
    return Array.from(native.interfaces(this.#index), typeAt);
  }

  /** The classes and interfaces that a type must have before it can implement this interface. */
  get prerequisites(): GType[] {
    return Array.from(native.prerequisites(this.#index), typeAt);
  }

  /**
   * Returns whether this type is `type`, derives from it, or implements it.
   *
   * @throws {HostError} `ERR_TYPE_NOT_FOUND` if `type` is a name that is not registered.
   */
  isA(type: TypeRef): boolean {
    return native.isA(this.#index, indexOfType(resolveType(type, 'isA')));
  }

  /**
   * Returns the direct child of `root` that is this type or one of its ancestors. Returns `null` if
   * this type does not derive from `root`.
   *
   * @throws {HostError} `ERR_TYPE_NOT_FOUND` if `root` is a name that is not registered.
   */
  nextBase(root: TypeRef): GType | null {
    return typeAtOrNull(native.nextBase(this.#index, indexOfType(resolveType(root, 'nextBase'))));
  }

  /** Returns the sizes of the type's C structs, or `null` if the type has no class. */
  query(): TypeQuery | null {
    const sizes = native.structSizes(this.#index);
    return sizes && { type: this, name: this.name, ...sizes };
  }

  #has(flag: number): boolean {
    return (this.#facts.flags & flag) !== 0;
  }

  /** Whether the type has a class struct, as objects, enums and flags have. */
  get isClassed(): boolean {
    return this.#has(TypeFlag.classed);
  }
  /** Whether the type or its subtypes can have instances. The type itself may be abstract. */
  get isInstantiatable(): boolean {
    return this.#has(TypeFlag.instantiatable);
  }
  /** Whether the type's fundamental type may have children. */
  get isDerivable(): boolean {
    return this.#has(TypeFlag.derivable);
  }
  /** Whether the children of the type's fundamental type may have children of their own. */
  get isDeepDerivable(): boolean {
    return this.#has(TypeFlag.deepDerivable);
  }
  /** Whether the type is abstract, so that only its subclasses can have instances. */
  get isAbstract(): boolean {
    return this.#has(TypeFlag.abstract);
  }
  /** Whether a `GValue` can hold only subtypes of this type, and not the type itself. */
  get isValueAbstract(): boolean {
    return this.#has(TypeFlag.valueAbstract);
  }
  /** Whether the type is final, so that no type can derive from it. */
  get isFinal(): boolean {
    return this.#has(TypeFlag.final);
  }
  /** Whether the type is fundamental, which means that it has no parent. */
  get isFundamental(): boolean {
    return this.#facts.parent === null;
  }
  /** Whether a `GValue` can hold values of this type. */
  get isValueType(): boolean {
    return native.isValueType(this.#index);
  }
  /** Whether the type is `GObject` or derives from it. */
  get isObject(): boolean {
    return this.fundamental === GType.OBJECT;
  }
  /** Whether the type is an interface. */
  get isInterface(): boolean {
    return this.fundamental === GType.INTERFACE;
  }
  /** Whether the type is an enum type. */
  get isEnum(): boolean {
    return this.#facts.kind === 'enum';
  }
  /** Whether the type is a flags type. */
  get isFlags(): boolean {
    return this.#facts.kind === 'flags';
  }
  /** Whether the type is a boxed type: a C struct that GLib knows how to copy and free. */
  get isBoxed(): boolean {
    return this.fundamental === GType.BOXED;
  }

  /**
   * The descriptions of the type's properties, including inherited ones. Reading this initialises
   * the class, and GLib then never unloads the type's module.
   */
  get properties(): PropertyDescription[] {
    return describeProperties(this);
  }

  /**
   * The descriptions of the type's signals, including those of its ancestors and interfaces.
   * Reading this initialises the class.
   */
  get signals(): SignalDescription[] {
    return describeSignals(this);
  }

  /**
   * The members of an enum or flags type. The array is empty for any other type. Reading this
   * initialises the class.
   */
  get values(): EnumValue[] {
    this.#values ??= Array.from(native.enumValues(this.#index), (value) =>
      Object.freeze({ ...value }),
    );
    return [...this.#values];
  }

  /**
   * The number of live instances of the type. It is `null` unless the process was started with
   * `GOBJECT_DEBUG=instance-count`.
   */
  get instanceCount(): number | null {
    return native.instanceCount(this.#index);
  }

  /**
   * Creates an object of this type. It does not call `g_initable_init()`.
   *
   * @param properties The first values of properties, by name. Construct-only properties can be set
   *   only here.
   * @throws {HostError} `ERR_INVALID_STATE` if the type is abstract or is not a `GObject` class.
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` if the type has no property with one of the names.
   * @throws {HostError} `ERR_INVALID_VALUE` if a value has the wrong type or is out of range.
   * @example
   * ```js
   * const plugin = loadPlugin('./libcounter.so');
   * const counter = plugin.type('DemoCounter').create({ step: 2 });
   * console.log(counter.step); // Prints: 2
   * ```
   */
  create<V>(this: GType<V>, properties?: PropertiesOf<V>): InstanceOf<V> {
    return createObject(this, this.#index, properties) as InstanceOf<V>;
  }

  /**
   * Checks that the type can be used, and returns the type. For a dynamic type, this loads the
   * module that provides it, and throws the module's error if the load fails.
   */
  ensure(): this {
    native.ensure(this.#index);
    return this;
  }

  /**
   * Returns a reference to the type's class, which is initialised first if necessary.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the type has no class.
   */
  refClass(): ClassReference {
    if (!this.isClassed) throw invalidState(`${this.name} has no class.`);
    return new ClassReference(this);
  }

  /**
   * Returns a reference to the interface's default vtable, which is initialised first if necessary.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the type is not an interface.
   */
  refDefaultInterface(): ClassReference {
    if (!this.isInterface) throw invalidState(`${this.name} is not an interface.`);
    return new ClassReference(this);
  }

  /** Returns the address of the class struct, or `null` if there is no initialised class. */
  peekClass(): Pointer | null {
    return this.isClassed ? pointerAt(native.peekClass(this.#index, null)) : null;
  }

  /** Returns the address of the interface's default vtable, or `null` if none is initialised. */
  peekDefaultInterface(): Pointer | null {
    return this.isInterface ? pointerAt(native.peekClass(this.#index, null)) : null;
  }

  /**
   * Returns the address of this class's vtable for an interface. Returns `null` if the class is not
   * initialised or does not implement the interface.
   */
  peekInterface(iface: TypeRef): Pointer | null {
    const index = indexOfType(resolveType(iface, 'peekInterface'));
    return pointerAt(native.peekClass(this.#index, index));
  }

  /** Returns a copy of the value that any thread has stored with `setData()`, or `undefined`. */
  getData(key: string): unknown {
    return attached.getData(this.#index, key);
  }

  /**
   * Stores a copy of a value on the type, where every thread can read it with `getData()`.
   *
   * @param value The value to store. `undefined` removes the key.
   * @throws {HostError} `ERR_INVALID_VALUE` if `structuredClone()` could not copy the value.
   * @example
   * ```js
   * GType.OBJECT.setData('limits', { size: 3 });
   * console.log(GType.OBJECT.getData('limits')); // Prints: { size: 3 }
   * ```
   */
  setData(key: string, value: unknown): void {
    attached.setData(this.#index, key, value);
  }

  /** Returns the pointer that `g_type_get_qdata()` gives for this key, or `null`. */
  getQData(key: string): Pointer | null {
    return attached.getQData(this.#index, key);
  }

  /**
   * Stores a pointer on the type, as `g_type_set_qdata()` does. `null` removes the key.
   *
   * @throws {HostError} `ERR_INVALID_VALUE` if GLib or this package reserves the key.
   */
  setQData(key: string, pointer: Pointer | null): void {
    attached.setQData(this.#index, key, pointer);
  }

  /** Returns the type's name. */
  toString(): string {
    return this.name;
  }

  /** Returns the type's name, which `JSON.stringify()` then writes for the type. */
  toJSON(): string {
    return this.name;
  }

  /** A text that differs between different values, so that `assert.deepEqual` tells them apart. */
  get [Symbol.toStringTag](): string {
    return tagOf('GType', this);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `GType(${this.name})`;
  }
}

defineConstants(GType, resolveType);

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
