import { identity, tagOf } from '../../support/identity';
import { invalidState, invalidValue } from '../../support/messages';
import { disposeResource, nativeSection, type Resource } from '../../native/addon';
import { handleOf, isObject } from '../object/gobject';
import { GType } from '../type/gtype';
import { Boxed, resourceOfBoxed } from './boxed';
import type { Codec } from './codec';

/** The method by which a thread primitive lets itself be passed to C. */
export const asPointer = Symbol('asPointer');

export interface PointerSource {
  [asPointer](): { address: bigint; kind: string; resource: Resource<string> };
}

const internal = Symbol('internal');
const owners = new WeakMap<object, object | undefined>();
// What frees each pointer that JavaScript owns. Null once it has been released.
const ownedMemory = new WeakMap<Pointer, Resource<'argument'> | null>();

/**
 * An address that came from C. JavaScript can pass it back to C, but cannot make one from a number.
 */
export class Pointer implements Disposable {
  readonly [identity]: bigint;
  readonly #address: bigint;
  readonly #gtype: GType;

  /** Do not call this constructor. Pointers come from C. */
  constructor(token: typeof internal, address: bigint, gtype: GType, owner?: object) {
    if (token !== internal) throw invalidState('A Pointer can only come from C.');
    this.#address = this[identity] = address;
    this.#gtype = gtype;
    owners.set(this, owner);
  }

  /** The address as a number, which you can compare or print. */
  get address(): bigint {
    return this.#address;
  }

  /** The type of the pointer: `gpointer`, or a type that derives from it. */
  get gtype(): GType {
    return this.#gtype;
  }

  /**
   * Frees the memory now, if the signature that gave the pointer has `free`. Passing the pointer to
   * C afterwards throws `ERR_INVALID_STATE`. For any other pointer, this does nothing.
   */
  release(): void {
    const resource = ownedMemory.get(this);
    if (!resource) return;
    ownedMemory.set(this, null);
    disposeResource(resource);
  }

  /** Calls `release()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.release();
  }

  /** Returns the type and the address, such as `gpointer(0x7f00c0de)`. */
  toString(): string {
    return `${this.#gtype.name}(0x${this.#address.toString(16)})`;
  }

  /** A text that differs between different values, so that `assert.deepEqual` tells them apart. */
  get [Symbol.toStringTag](): string {
    return tagOf('Pointer', this);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

export function isPointer(value: unknown): value is Pointer {
  return owners.has(value as object);
}

/** The garbage collector cannot free `owner` while the returned pointer is alive. */
export function makePointer(address: bigint, owner?: object): Pointer {
  return new Pointer(internal, address, GType.POINTER, owner);
}

export function pointerAt(address: bigint | null): Pointer | null {
  return address === null ? null : makePointer(address);
}

function wireOf(pointer: Pointer, subject: string): unknown {
  const resource = ownedMemory.get(pointer);
  if (resource === null) throw invalidState(`${subject}: this Pointer has been released.`);
  return resource === undefined ? pointer.address : [pointer.address, resource];
}

/** For a `gpointer` that has a free function. */
export const ownedPointerCodec: Codec = {
  toNative(value, subject) {
    const wire = isPointer(value) ? wireOf(value, subject) : undefined;
    if (!Array.isArray(wire))
      throw invalidValue(subject, "a Pointer that came from C with 'free'", value);
    return wire[1] as unknown;
  },
  fromNative(wire) {
    const resource = wire as Resource<'argument'>;
    const pointer = makePointer(nativeSection('struct').addressOf(resource));
    ownedMemory.set(pointer, resource);
    return pointer;
  },
};

function isPointerSource(value: unknown): value is PointerSource {
  return typeof value === 'object' && value !== null && asPointer in value;
}

/** Anything that has an address, for `borrowedPointerFromJs`. */
export function pointerWire(value: unknown, subject: string): unknown {
  if (isPointer(value)) return wireOf(value, subject);
  if (isObject(value)) return handleOf(value, subject);
  const boxed = Boxed.of(value);
  if (boxed) return resourceOfBoxed(boxed, subject);
  if (!isPointerSource(value)) {
    throw invalidValue(subject, 'a Pointer, an object, a boxed value or a thread primitive', value);
  }
  const { address, resource } = value[asPointer]();
  return [address, resource];
}

/**
 * Converts a pointer that C may keep, as in a property. It refuses memory that JavaScript could
 * free.
 */
export function pointerCodec(type: GType): Codec {
  return {
    toNative(value, subject): unknown {
      if (!isPointer(value) || !value.gtype.isA(type)) {
        throw invalidValue(subject, `a Pointer of type ${type.name}`, value);
      }
      return wireOf(value, subject);
    },
    fromNative: (wire) => new Pointer(internal, wire as bigint, type),
  };
}

/** For a parameter that is declared as `GMutex` or one of its kin. */
export function primitiveCodec(kind: string): Codec {
  return {
    toNative(value, subject): unknown {
      if (!isPointerSource(value) || value[asPointer]().kind !== kind) {
        throw invalidValue(subject, `a ${kind}`, value);
      }
      return pointerWire(value, subject);
    },
    fromNative: (wire) => makePointer(wire as bigint),
  };
}
