// Memory that C owns: showing it to JavaScript without a copy, and telling the collector its size.
import { nativeSection, type Resource } from '../../native/addon';
import type { GType } from '../type/gtype';
import type { Boxed } from './boxed';

/**
 * C's memory as an `ArrayBuffer`, or null where the runtime forbids that. The memory must stay valid
 * until `detach` has succeeded or `onFreed` has run. `onFreed` must not refer to the result.
 */
export function viewMemory(address: bigint, size: number, onFreed: () => void): ArrayBuffer | null {
  return nativeSection('external-memory').view(address, size, onFreed);
}

/**
 * Empties a buffer that was not empty, and all of its views. False means that JavaScript can still
 * reach the memory, because the program has moved it to another `ArrayBuffer` or has pinned it.
 */
export function detach(buffer: ArrayBuffer & { transfer?(length: number): unknown }): boolean {
  if (buffer.byteLength === 0) return false;
  if (buffer.transfer === undefined) return nativeSection('external-memory').detach(buffer);
  // For a buffer that markAsUntransferable has pinned, this throws where Node-API may abort.
  try {
    buffer.transfer(0);
    return true;
  } catch {
    return false;
  }
}

// Less than this is not worth a call: the collector's usual pace frees it soon enough.
const MIN_REPORTED_BYTES = 1024;
const measures = new Map<string, (boxed: Boxed) => number>();

/** `measure` gives the bytes that a value of the boxed type keeps alive. */
export function registerBoxedSize(typeName: string, measure: (boxed: Boxed) => number): void {
  measures.set(typeName, measure);
}

/** To the collector a `Boxed` is a few bytes, so without this it would let gigabytes pile up. */
export function reportBoxedSize(type: GType, boxed: Boxed, resource: Resource<string>): void {
  if (measures.size === 0) return;
  const bytes = measures.get(type.name)?.(boxed) ?? 0;
  if (bytes >= MIN_REPORTED_BYTES) nativeSection('external-memory').setSize(resource, bytes);
}
