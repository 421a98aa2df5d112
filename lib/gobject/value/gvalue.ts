import { isUint8Array } from 'node:util/types';
import { GError } from '../../support/errors';
import { invalidValue } from '../../support/messages';
import { isObject } from '../object/gobject';
import { wireOfParam } from '../type/descriptions';
import { GType, indexOfType, isType, resolveType, typeAt, type TypeRef } from '../type/gtype';
import { Boxed } from './boxed';
import { codecFor, type Codec } from './codec';
import { isPointer } from './pointer';
import { GVariant } from './variant';

/**
 * A value with an explicit type. Where C takes a `GValue`, a plain JavaScript value works too, and
 * its type is inferred. Use this class when the inferred type would be the wrong one.
 *
 * @example
 * ```js
 * const size = new GValue('guint', 3); // A plain 3 would become a gint.
 * console.log(size.type.name); // Prints: guint
 * ```
 */
export class GValue {
  /** The type that C receives the value as. */
  readonly type: GType;
  /** The JavaScript value that was given to the constructor. */
  readonly value: unknown;

  /**
   * Pairs a value with a type.
   *
   * @throws {HostError} `ERR_TYPE_NOT_FOUND` if `type` is a name that is not registered.
   * @throws {HostError} `ERR_INVALID_VALUE` if the value does not fit the type.
   */
  constructor(type: TypeRef, value: unknown) {
    this.type = resolveType(type, 'new GValue');
    this.value = value;
    codecFor(this.type).toNative(value, 'new GValue');
    Object.freeze(this);
  }
}

function inferType(value: unknown): GType | undefined {
  switch (typeof value) {
    case 'boolean':
      return GType.BOOLEAN;
    case 'number':
      return Object.is(value | 0, value) ? GType.INT : GType.DOUBLE;
    case 'bigint':
      return value < 2n ** 63n ? GType.INT64 : GType.UINT64;
    case 'string':
      return GType.STRING;
  }
  if (isObject(value) || isPointer(value)) return value.gtype;
  const boxed = Boxed.of(value);
  if (boxed) return boxed.gtype;
  if (Array.isArray(value)) return GType.STRV;
  if (isUint8Array(value)) return GType.BYTES;
  if (isType(value)) return GType.GTYPE;
  if (value instanceof GError) return GType.ERROR;
  if (value instanceof GVariant) return GType.VARIANT;
  return wireOfParam(value) === undefined ? undefined : GType.PARAM;
}

export const valueCodec: Codec = {
  toNative(given, subject) {
    const { type, value } =
      given instanceof GValue ? given : { type: inferType(given), value: given };
    if (!isType(type)) {
      throw invalidValue(
        subject,
        'a value that GLib has a type for, or new GValue(type, value)',
        given,
      );
    }
    return [indexOfType(type), codecFor(type).toNative(value, subject)];
  },
  fromNative(wire) {
    const [type, inner] = wire as [number?, unknown?];
    return type === undefined ? undefined : codecFor(typeAt(type)).fromNative(inner);
  },
};
