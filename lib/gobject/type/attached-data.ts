// Data on a type, which the whole process shares.
import { v8 } from '../../support/builtins';
import { checkString } from '../../support/validate';
import { invalidValue } from '../../support/messages';
import { isPointer, pointerAt, type Pointer } from '../value/pointer';
import { native } from './native';

export function getData(type: number, key: string): unknown {
  const bytes = native.getData(type, checkString(key, 'getData'));
  return bytes === null ? undefined : v8().deserialize(bytes);
}

function serialize(value: unknown): Buffer {
  try {
    return v8().serialize(value);
  } catch {
    throw invalidValue('setData', 'a value that structuredClone() can copy', value);
  }
}

export function setData(type: number, key: string, value: unknown): void {
  native.setData(type, checkString(key, 'setData'), value === undefined ? null : serialize(value));
}

export function getQData(type: number, key: string): Pointer | null {
  return pointerAt(native.getQData(type, checkString(key, 'getQData')));
}

export function setQData(type: number, key: string, pointer: Pointer | null): void {
  // GLib and this package follow the pointers that they keep under these keys.
  if (/^(-g-type-private|gobject-host)/.test(checkString(key, 'setQData'))) {
    throw invalidValue('setQData', 'a key that is not reserved', key);
  }
  if (pointer !== null && !isPointer(pointer)) {
    throw invalidValue('setQData', 'a Pointer or null', pointer);
  }
  native.setQData(type, key, pointer?.address ?? null);
}
