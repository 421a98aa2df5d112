import { invalidState, invalidValue } from '../../support/messages';
import { disposeResource, type Resource } from '../../native/addon';
import { indexOfType, kindOfType, resolveType, type GType, type TypeRef } from '../type/gtype';
import type { Codec } from './codec';
import { formOf } from './forms';
import { structs } from './native';

const internal = Symbol('internal');
let peek: (value: object) => Resource<'argument'> | null | undefined;
// What each object that a form has given was made from.
const origins = new WeakMap<object, Boxed>();

/** JavaScript's own copy of a boxed value, or of a value of a library's own fundamental type. */
export class Boxed implements Disposable {
  readonly #gtype: GType;
  #resource: Resource<'argument'> | null;

  constructor(token: typeof internal, gtype: GType, resource: Resource<'argument'>) {
    if (token !== internal) throw invalidState('A boxed value can only come from C.');
    this.#gtype = gtype;
    this.#resource = resource;
  }

  static {
    peek = (value) => (#resource in value ? value.#resource : undefined);
  }

  /** The value itself, or the one that a form made it from. Null for anything else. */
  static of(value: unknown): Boxed | null {
    return isBoxed(value) ? value : (origins.get(value as object) ?? null);
  }

  /** The default value of a library's own fundamental type, for its setter to fill in. */
  static blank(type: TypeRef): Boxed {
    const gtype = resolveType(type, 'Boxed.blank');
    if (kindOfType(gtype) !== 'foreign' || !gtype.isValueType) {
      throw invalidValue('Boxed.blank', "a fundamental type of a library's own", gtype.name);
    }
    return new Boxed(internal, gtype, structs().blank(indexOfType(gtype)));
  }

  get gtype(): GType {
    return this.#gtype;
  }

  /** Frees the copy now, and not when this is collected. */
  release(): void {
    if (this.#resource !== null) disposeResource(this.#resource);
    this.#resource = null;
  }

  [Symbol.dispose](): void {
    this.release();
  }

  toString(): string {
    return `Boxed(${this.#gtype.name})`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

export function isBoxed(value: unknown): value is Boxed {
  return typeof value === 'object' && value !== null && peek(value) !== undefined;
}

export function resourceOfBoxed(boxed: Boxed, subject: string): Resource<'argument'> {
  const resource = peek(boxed);
  if (!resource) throw invalidState(`${subject}: this ${boxed.gtype.name} has been released.`);
  return resource;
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
      const boxed = new Boxed(internal, type, wire as Resource<'argument'>);
      const form = formOf(type);
      if (form === undefined) return boxed;
      const value = form.fromC(boxed);
      if (typeof value === 'object' && value !== null) origins.set(value, boxed);
      return value;
    },
  };
}
