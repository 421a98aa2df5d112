// What console.log() shows of an object.
import { inspect, type InspectOptions } from 'node:util';
import type { PropertyDescription } from '../type/descriptions';
import { kindOfType } from '../type/gtype';
import { isNumberKind } from '../value/numbers';
import type { GObject } from './gobject';
import { camelCase } from './members';

/** Reading any other could make an object, copy much data, or log a warning. */
function isPlain({ readable, flags, type }: PropertyDescription): boolean {
  const kind = kindOfType(type);
  const hasPlainValues =
    isNumberKind(kind) || ['boolean', 'enum', 'flags', 'string', 'strv', 'type'].includes(kind);
  return readable && hasPlainValues && !flags.includes('deprecated');
}

const inspecting = new Set<GObject>();

export function inspectObject(object: GObject, depth: number, options: InspectOptions): string {
  const { name, properties } = object.gtype;
  // The getter of a type that is defined in JavaScript may log its own object.
  if (depth < 0 || inspecting.has(object)) return `[${name}]`;
  const values: Record<string, unknown> = {};
  inspecting.add(object);
  for (const property of properties.filter(isPlain)) {
    try {
      values[camelCase(property.name)] = object.get(property.name);
    } catch {
      // A property whose getter fails is left out: logging must not throw.
    }
  }
  inspecting.delete(object);
  return `${name} ${inspect(values, { ...options, depth })}`;
}
