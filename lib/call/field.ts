import type { ValueOf } from './typing';
import { checkInteger } from '../support/validate';
import { invalidValue } from '../support/messages';
import { nativeSection } from '../native/addon';
import { isObject, type GObject } from '../gobject/object/gobject';
import { indexOfType, resolveType, type TypeRef } from '../gobject/type/gtype';
import type { Boxed } from '../gobject/value/boxed';
import { codecFor } from '../gobject/value/codec';
import { pointerWire, type Pointer } from '../gobject/value/pointer';

// As large as GLib lets an instance be.
const MAX_STRUCT_SIZE = 65_535;

/**
 * Returns a copy of a public field of a C struct. Use it when the library has no getter function. A
 * wrong offset or type can crash the process, as it would in C.
 *
 * @param offset The position of the field in bytes, as `offsetof` gives it.
 * @param type The type of the field.
 * @throws {HostError} `ERR_INVALID_VALUE` if the field lies outside the object, or the type has no
 *   values.
 * @throws {HostError} `ERR_INVALID_STATE` if the struct has been released.
 * @example
 * ```js
 * // Every class struct starts with its GType.
 * const { pointer } = GType.OBJECT.refClass();
 * console.log(readField(pointer, 0, 'GType').name); // Prints: GObject
 * ```
 */
export function readField<const Type extends TypeRef>(
  struct: Boxed | GObject | Pointer,
  offset: number,
  type: Type,
): ValueOf<Type> | null {
  const pointer = pointerWire(struct, 'readField');
  checkInteger(offset, 'readField, offset', 0, MAX_STRUCT_SIZE);
  const gtype = resolveType(type, 'readField');
  if (!gtype.isValueType) throw invalidValue('readField', 'a type with values', gtype.name);
  const size = isObject(struct) ? struct.gtype.query()?.instanceSize : undefined;
  const wire = nativeSection('struct').readField(
    pointer,
    offset,
    size ?? MAX_STRUCT_SIZE,
    indexOfType(gtype),
  );
  return codecFor(gtype).fromNative(wire) as ValueOf<Type> | null;
}
