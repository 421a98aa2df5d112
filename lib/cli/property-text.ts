// How declarations spell a property, for a plugin and for a namespace alike.
import { GObject } from '../gobject/object/gobject';
import { camelCase } from '../gobject/object/members';
import type { PropertyFlag } from '../gobject/type/descriptions';
import { key } from './source-text';

/** The TypeScript type of what C gives, and of what it takes if that is more. */
export type Forms = readonly [read: string, write?: string];

export interface Uses {
  readonly readable: boolean;
  readonly writable: boolean;
  readonly constructOnly: boolean;
}

export function usesOf(flags: readonly PropertyFlag[]): Uses {
  return {
    readable: flags.includes('readable'),
    writable: flags.includes('writable'),
    constructOnly: flags.includes('construct-only'),
  };
}

/** As at run time, the object's own members come first. */
export function hasAccessor(property: string): boolean {
  const spelling = camelCase(property);
  return !(spelling in GObject.prototype) && spelling !== 'then';
}

/** The members of an interface for one accessor. */
export function accessor(name: string, uses: Uses, [read, write = read]: Forms): string[] {
  const member = key(name);
  if (!uses.writable || uses.constructOnly) return [`readonly ${member}: ${read};`];
  const setter = `set ${member}(value: ${write});`;
  if (!uses.readable) return [setter];
  return read === write ? [`${member}: ${read};`] : [`get ${member}(): ${read};`, setter];
}

/** One property in the table of a `DeclaredObject`. */
export function tableEntry(name: string, uses: Uses, [read, write = read]: Forms): string {
  const allowed = [
    ...(uses.readable ? ["'get'"] : []),
    ...(uses.writable && !uses.constructOnly ? ["'set'"] : []),
    ...(uses.writable ? ["'create'"] : []),
  ];
  const types = read === write ? read : `${read}, ${write}`;
  return `${key(name)}: host.DeclaredProperty<${allowed.join(' | ') || 'never'}, ${types}>;`;
}
