// What crosses between threads: a Pointer as its address, any other value as a structured clone.
import { v8 } from '../support/builtins';
import { HostError } from '../support/errors';
import { isObject } from '../gobject/object/gobject';
import { isBoxed } from '../gobject/value/boxed';
import { isPointer, pointerAt } from '../gobject/value/pointer';
import { Primitive } from './primitive';
import type { Item } from './section';

// A clone of a wrapper would be an empty object.
function wrapsNative(value: unknown): boolean {
  return value instanceof Primitive || isObject(value) || isBoxed(value);
}

export function toItem(value: unknown, subject: string): Item {
  if (isPointer(value)) return value.address;
  if (wrapsNative(value)) {
    throw new HostError(
      'ERR_INVALID_VALUE',
      `${subject}: a native object cannot be cloned. Pass the token from a GObject's share(), ` +
        `or the name of a primitive.`,
    );
  }
  try {
    return v8().serialize(value);
  } catch (cause) {
    const reason = (cause as Partial<Error> | null)?.message ?? 'it cannot be cloned.';
    const message = `${subject}: ${reason} Pass plain data, as for structuredClone().`;
    throw new HostError('ERR_INVALID_VALUE', message, { cause });
  }
}

// Inside Jest, Node's deserialiser makes the objects of another context than the test's.
function giveOwnPrototypes(root: unknown): void {
  const classes = globalThis as unknown as Record<string, { prototype: object } | undefined>;
  const reached = new Set([root]);
  for (const value of reached) {
    if (typeof value !== 'object' || value === null) continue;
    const { constructor } = Object.getPrototypeOf(value) as object;
    Object.setPrototypeOf(value, (classes[constructor.name] ?? constructor).prototype as object);
    if (ArrayBuffer.isView(value)) continue;
    const members = value instanceof Map ? [...value].flat() : value instanceof Set ? value : [];
    for (const member of [...members, ...(Object.values(value) as unknown[])]) reached.add(member);
  }
}

let isSandboxed: boolean | undefined;

export function fromItem(item: Item): unknown {
  if (item === null || typeof item === 'bigint') return pointerAt(item);
  const value: unknown = v8().deserialize(item);
  isSandboxed ??= !(v8().deserialize(v8().serialize([])) instanceof Array);
  if (isSandboxed) giveOwnPrototypes(value);
  return value;
}
