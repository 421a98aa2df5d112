// How values travel between the processes. Each end deals with references in its own way.
import { isMap, isUint8Array } from 'node:util/types';
import { checkArray } from '../support/validate';
import { GError } from '../support/errors';
import { invalidValue } from '../support/messages';
import { isType } from '../gobject/type/gtype';
import { GValue } from '../gobject/value/gvalue';
import { GVariant, variantFromBytes, variantToBytes } from '../gobject/value/variant';
import { errorFromWire, errorToWire, type WireError } from './protocol';
import {
  fieldsOf,
  idOfType,
  isDataStruct,
  putTogether,
  takeApart,
  typeWithId,
  type Definition,
} from './structs';

/** What the parent must know of a class in order to check a signal's name by itself. */
export interface ClassFacts {
  readonly signals: readonly { name: string; isDetailed: boolean }[];
  readonly properties: readonly string[];
  /** The names that the class, its ancestors and its interfaces have in C. */
  readonly lineage: readonly string[];
}

export type Reference =
  // `facts` come with the first object of each class.
  | { readonly is: 'object'; readonly id: number; readonly type: string; facts?: ClassFacts }
  | { readonly is: 'handle'; readonly id: number; readonly type: string; lineage?: string[] };

type Tagged =
  | Reference
  // JSON has no word for it, and frames are quickest as JSON.
  | { readonly is: 'undefined' }
  | { readonly is: 'record'; readonly entries: [string, unknown][] }
  | { readonly is: 'bytes'; readonly bytes: Uint8Array }
  | { readonly is: 'view'; readonly view: ArrayBufferView }
  | { readonly is: 'map'; readonly entries: [unknown, unknown][] }
  | { readonly is: 'type'; readonly id: number }
  | { readonly is: 'struct'; readonly id: number; readonly contents: unknown[] }
  | { readonly is: 'error'; readonly error: WireError }
  | { readonly is: 'variant'; readonly bytes: Uint8Array; readonly type: string }
  | { readonly is: 'value'; readonly type: string; readonly value: unknown };

/** What the child tells or asks: a call of one of the parent's functions. */
export interface Invocation {
  readonly callback: number;
  readonly args: unknown;
  readonly needsAnswer: boolean;
}

/** A C function as the parent describes it. All specs in it are packed. */
export interface FunctionWire {
  readonly symbol: string;
  readonly signature: unknown;
  readonly definitions: readonly Definition[];
}

/** For each argument of a call, the id of the parent's function if the argument is one. */
export type LentFunctions = readonly (number | null)[];

/** What the child wants of a function that was an argument of a C function. */
export interface CallbackMode {
  readonly waits?: boolean;
  readonly needsResult?: boolean;
  /** What the function throws goes to C. */
  readonly throws?: boolean;
  readonly isLast?: boolean;
  /** This is no call: C can no longer call the function. */
  readonly isGone?: boolean;
}

export interface CallbackReply {
  readonly result?: unknown;
  readonly error?: GError;
  /** For each argument, the struct that the function may have changed, or null. */
  readonly structs?: unknown[];
}

const MAX_DEPTH = 256;

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function pack(
  root: unknown,
  subject: string,
  refer: (value: object) => Reference | undefined,
): unknown {
  function tag(value: object, depth: number): Tagged | undefined {
    if (isDataStruct(value)) {
      const { id, contents } = takeApart(value);
      return { is: 'struct', id, contents: contents.map((it) => visit(it, depth)) };
    }
    const fields = fieldsOf(value);
    if (fields) return tag(fields, depth);
    const reference = refer(value);
    if (reference) return reference;
    if (isUint8Array(value)) return { is: 'bytes', bytes: value };
    if (ArrayBuffer.isView(value)) return { is: 'view', view: value };
    if (isMap(value))
      return {
        is: 'map',
        entries: [...value].map(([key, it]) => [visit(key, depth), visit(it, depth)]),
      };
    const id = idOfType(value);
    if (id !== undefined) return { is: 'type', id };
    if (value instanceof GError) return { is: 'error', error: errorToWire(value) };
    if (value instanceof GVariant) {
      return { is: 'variant', bytes: variantToBytes(value), type: value.type };
    }
    if (value instanceof GValue) {
      return { is: 'value', type: value.type.name, value: visit(value.value, depth) };
    }
    if (!isPlain(value)) return undefined;
    const entries = Object.entries(value);
    return { is: 'record', entries: entries.map(([key, it]) => [key, visit(it, depth)]) };
  }

  function visit(value: unknown, depth: number): unknown {
    if (value === undefined) return { is: 'undefined' } satisfies Tagged;
    const isPrimitive = Object(value) !== value;
    if (isPrimitive && typeof value !== 'symbol') return value;
    if (isType(value)) return value.name;
    if (depth > MAX_DEPTH) throw invalidValue(subject, 'a value without cycles', root);
    if (Array.isArray(value)) return checkArray(value, subject).map((it) => visit(it, depth + 1));
    const tagged = typeof value === 'symbol' ? undefined : tag(value as object, depth + 1);
    if (tagged) return tagged;
    throw invalidValue(subject, "a plain value, or an object of the plugin's own process", value);
  }
  return visit(root, 0);
}

export function unpack(wire: unknown, follow: (reference: Reference) => unknown): unknown {
  if (typeof wire !== 'object' || wire === null) return wire;
  if (Array.isArray(wire)) {
    // Not map(), whose result would belong to the realm of the deserializer, outside Jest's sandbox.
    const items: unknown[] = [];
    for (const item of wire) items.push(unpack(item, follow));
    return items;
  }
  const tagged = wire as Tagged;
  switch (tagged.is) {
    case 'undefined':
      return undefined;
    case 'record':
      return Object.fromEntries(tagged.entries.map(([key, it]) => [key, unpack(it, follow)]));
    case 'bytes':
      return Buffer.from(tagged.bytes);
    case 'view':
      return tagged.view;
    case 'map':
      return new Map(tagged.entries.map(([key, it]) => [unpack(key, follow), unpack(it, follow)]));
    case 'type':
      return typeWithId(tagged.id);
    case 'struct':
      return putTogether(
        tagged.id,
        tagged.contents.map((it) => unpack(it, follow)),
      );
    case 'error':
      return errorFromWire(tagged.error);
    case 'variant':
      return variantFromBytes(tagged.type, tagged.bytes);
    case 'value':
      return new GValue(tagged.type, unpack(tagged.value, follow));
    default:
      return follow(tagged);
  }
}
