import { addLazyIdentity, findIdentity, tagOf } from '../../support/identity';
import { invalidState, invalidValue } from '../../support/messages';
import { disposeResource, nativeSection, type Resource } from '../../native/addon';
import { indexOfType, kindOfType, resolveType, type GType, type TypeRef } from '../type/gtype';
import type { Codec } from './codec';
import { reportBoxedSize } from './external-memory';
import { formOf } from './forms';

const internal = Symbol('internal');
let peek: (value: object) => Resource<'argument'> | null | undefined;
// What each object that a form has given was made from.
const origins = new WeakMap<object, Boxed>();

/** The key under which a struct's class has what lets `new` make one. */
export const makeStruct = Symbol('makeStruct');

export interface StructMaker {
  readonly gtype: GType;
  allocate(): Resource<'argument'>;
  fill(struct: Boxed, values: unknown): void;
}

/**
 * JavaScript's own copy of a boxed value (a C struct that GLib can copy and free), or of a value of
 * a fundamental type that a library defines. Pass it to C functions, or use `readField()`.
 */
export class Boxed implements Disposable {
  readonly #gtype: GType;
  #resource: Resource<'argument'> | null;

  /** Do not call this constructor. Boxed values come from C. */
  constructor(token: typeof internal, gtype: GType, resource: Resource<'argument'>) {
    const maker =
      token === internal ? undefined : (new.target as { [makeStruct]?: StructMaker })[makeStruct];
    if (token !== internal && !maker) throw invalidState('A boxed value can only come from C.');
    this.#gtype = maker ? maker.gtype : gtype;
    this.#resource = maker ? maker.allocate() : resource;
    addLazyIdentity(this);
    maker?.fill(this, token);
  }

  static {
    peek = (value) => (#resource in value ? value.#resource : undefined);
  }

  /**
   * Returns the `Boxed` behind a value: the value itself if it is a `Boxed`, or the `Boxed` that a
   * `ValueForm` converted to this object. Returns `null` for any other value.
   */
  static of(value: unknown): Boxed | null {
    return isBoxed(value) ? value : (origins.get(value as object) ?? null);
  }

  /**
   * Returns the default value of a fundamental type that a library defines, such as `GstFraction`.
   * Pass the value to the library's setter function to fill it in.
   *
   * @throws {HostError} `ERR_INVALID_VALUE` if the type is of any other kind.
   */
  static blank(type: TypeRef): Boxed {
    const gtype = resolveType(type, 'Boxed.blank');
    if (kindOfType(gtype) !== 'foreign' || !gtype.isValueType) {
      throw invalidValue('Boxed.blank', "a fundamental type of a library's own", gtype.name);
    }
    return wrapBoxed(boxedClassOf(gtype), gtype, nativeSection('struct').blank(indexOfType(gtype)));
  }

  /** The type of the value. */
  get gtype(): GType {
    return this.#gtype;
  }

  /**
   * Frees the copy now, without waiting for the garbage collector. A second call does nothing.
   * Passing the value to C afterwards throws `ERR_INVALID_STATE`.
   */
  release(): void {
    if (this.#resource !== null) disposeResource(this.#resource);
    this.#resource = null;
  }

  /** Calls `release()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.release();
  }

  /** Returns a text that names the type, such as `Boxed(GDateTime)`. */
  toString(): string {
    const isPlainStruct = makeStruct in this.constructor && !this.#gtype.isBoxed;
    return `Boxed(${isPlainStruct ? this.constructor.name : this.#gtype.name})`;
  }

  [findIdentity](): unknown {
    return this.#resource === null ? Symbol('released') : addressOfBoxed(this);
  }

  /** A text that differs between different values, so that `assert.deepEqual` tells them apart. */
  get [Symbol.toStringTag](): string {
    return tagOf('Boxed', this);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

export function isBoxed(value: unknown): value is Boxed {
  return typeof value === 'object' && value !== null && peek(value) !== undefined;
}

export function isReleased(boxed: Boxed): boolean {
  return peek(boxed) === null;
}

export function resourceOfBoxed(boxed: unknown, subject: string): Resource<'argument'> {
  const resource = peek(boxed as object);
  if (resource) return resource;
  if (resource === undefined) throw invalidValue(subject, 'a boxed value', boxed);
  throw invalidState(`${subject}: this ${(boxed as object).constructor.name} has been released.`);
}

export function addressOfBoxed(boxed: Boxed): bigint {
  return nativeSection('struct').addressOf(resourceOfBoxed(boxed, 'Boxed'));
}

export type BoxedClass = typeof Boxed;
type ClassExtender = (prototype: object, type: GType) => void;

const classes = new Map<GType, BoxedClass>();
let extend: ClassExtender | undefined;

/** The class of all values of a boxed type, or of a library's own fundamental type. */
export function boxedClassOf(type: GType): BoxedClass {
  let Class = classes.get(type);
  if (Class === undefined) {
    const Parent = type.parent === null || type.isBoxed ? Boxed : boxedClassOf(type.parent);
    Class = Object.defineProperty(class extends Parent {}, 'name', { value: type.name });
    classes.set(type, Class);
    extend?.(Class.prototype, type);
  }
  return Class;
}

/** Calls `extender` for every such class that exists, and from now on for each new one. */
export function extendBoxedClasses(extender: ClassExtender): void {
  extend = extender;
  for (const [type, Class] of [...classes]) extender(Class.prototype, type);
}

/** Takes over `resource`. */
export function wrapBoxed(Class: BoxedClass, type: GType, resource: Resource<'argument'>): Boxed {
  const boxed = new Class(internal, type, resource);
  reportBoxedSize(type, boxed, resource);
  return boxed;
}

export function boxedCodec(type: GType): Codec {
  const fits = (value: unknown): value is Boxed =>
    isBoxed(value) && (value.gtype === type || value.gtype.isA(type));
  return {
    toNative(value, subject): unknown {
      let boxed: unknown = Boxed.of(value);
      if (!fits(boxed) && !isBoxed(value)) boxed = formOf(type)?.toC?.(value, subject);
      if (fits(boxed)) return resourceOfBoxed(boxed, subject);
      throw invalidValue(subject, `a ${type.name}`, isBoxed(value) ? String(value) : value);
    },
    fromNative(wire): unknown {
      const boxed = wrapBoxed(boxedClassOf(type), type, wire as Resource<'argument'>);
      const form = formOf(type);
      if (form === undefined) return boxed;
      const value = form.fromC(boxed);
      if (typeof value === 'object' && value !== null) origins.set(value, boxed);
      return value;
    },
  };
}
