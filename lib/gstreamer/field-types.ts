// A guint, a gfloat and a gint are all numbers in JavaScript, and a number that is copied from one
// object to another cannot carry its type along. GStreamer does not match fields whose types
// differ. So this remembers the type that a field's value had in C, by the field's name and value.
import type { GType } from '../gobject/type';
import { GValue } from '../gobject/value';
import { inferredTypeName } from './typed-values';

const MAX_FIELDS = 1024;
const MAX_VALUES_PER_FIELD = 256;
const MAX_STRUCTURES_PER_VALUE = 16;

const typesOfObjects = new WeakMap<object, GType>();
/** By the name of the field, then by its value, then by the name of the structure. */
const typesOfPrimitives = new Map<string, Map<unknown, Map<string, GType>>>();

/** Makes `key` the newest entry, and drops the oldest beyond the limit. */
function setNewest<Key, Value>(map: Map<Key, Value>, key: Key, value: Value, limit: number): Value {
  map.delete(key);
  map.set(key, value);
  if (map.size > limit) map.delete(map.keys().next().value as Key);
  return value;
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

export function rememberType(structure: string, field: string, value: unknown, type: GType): void {
  const isInferred = inferredTypeName(value) === type.name;
  if (isObject(value)) {
    if (!isInferred) typesOfObjects.set(value, type);
    return;
  }
  const byValue = typesOfPrimitives.get(field) ?? new Map<unknown, Map<string, GType>>();
  if (isInferred && !byValue.has(value)) return;
  const byStructure = byValue.get(value) ?? new Map<string, GType>();
  setNewest(typesOfPrimitives, field, byValue, MAX_FIELDS);
  setNewest(byValue, value, byStructure, MAX_VALUES_PER_FIELD);
  setNewest(byStructure, structure, type, MAX_STRUCTURES_PER_VALUE);
}

function rememberedType(structure: string, field: string, value: unknown): GType | undefined {
  if (isObject(value)) return typesOfObjects.get(value);
  const byStructure = typesOfPrimitives.get(field)?.get(value);
  return byStructure && (byStructure.get(structure) ?? [...byStructure.values()].at(-1));
}

/** The value with the type that it had in C. A value that did not come from C stays as it is. */
export function withTypeFromC(structure: string, field: string, value: unknown): unknown {
  const type = rememberedType(structure, field, value);
  return type === undefined ? value : new GValue(type, value);
}
