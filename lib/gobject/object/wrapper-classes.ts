// One JavaScript class for each native class, with an accessor for each property.
import { provideHooks } from '../../native/addon';
import { GType, indexOfType, typeAt } from '../type/gtype';
import { GObject, readProperty, setHandle, wrapperToken, writeProperty } from './gobject';
import { camelCase, Members, type Property } from './members';

type WrapperClass = new (token: typeof wrapperToken, members: Members) => GObject;

export interface WrapperClassInfo {
  readonly Class: WrapperClass;
  readonly members: Members;
}

const baseClasses = new Map<string, WrapperClass>();
const wrapperClasses: WrapperClassInfo[] = [];
let extend: ClassExtender | undefined;

/** Adds members to the prototype of the wrappers of one type. */
export type ClassExtender = (prototype: object, type: GType) => void;

/** Calls `extender` for every wrapper class that exists, and from now on for each new one. */
export function extendWrapperClasses(extender: ClassExtender): void {
  extend = extender;
  wrapperClasses.forEach(({ Class, members }) => extender(Class.prototype as object, members.type));
}

/**
 * Wrappers of the named type and its subtypes will be instances of `Class`, whose constructor must
 * pass its arguments on to `GObject`'s.
 */
export function registerWrapperClass(
  typeName: string,
  Class: abstract new (...args: never) => GObject,
): void {
  baseClasses.set(typeName, Class as WrapperClass);
}

function baseClassOf(type: GType): WrapperClass {
  for (let each: GType | null = type; each !== null; each = each.parent) {
    const Class = baseClasses.get(each.name);
    if (Class) return Class;
  }
  return type.interfaces.map(({ name }) => baseClasses.get(name)).find(Boolean) ?? GObject;
}

function accessor(members: Members, name: string): PropertyDescriptor {
  // Prepared on first use, as that may load the class of the value's type.
  let property: Property | undefined;
  return {
    configurable: true,
    get(this: GObject): unknown {
      return readProperty(this, (property ??= members.property(name)));
    },
    set(this: GObject, value: unknown): void {
      writeProperty(this, (property ??= members.property(name)), value);
    },
  };
}

function makeWrapperClass(type: GType): WrapperClassInfo {
  const members = new Members(type);
  const Class = class extends baseClassOf(type) {};
  Object.defineProperty(Class, 'name', { value: type.name });
  for (const { name } of type.properties) {
    const key = camelCase(name);
    // With an accessor named `then`, awaiting the object would read a property.
    if (key in Class.prototype || key === 'then') continue;
    Object.defineProperty(Class.prototype, key, accessor(members, name));
  }
  extend?.(Class.prototype, type);
  return { Class, members };
}

export function wrapperClassAt(typeIndex: number): WrapperClassInfo {
  if (wrapperClasses[typeIndex] === undefined) {
    const made = makeWrapperClass(typeAt(typeIndex));
    // Loading the class may have run code that has wrapped an instance already.
    wrapperClasses[typeIndex] ??= made;
  }
  return wrapperClasses[typeIndex];
}

export function membersOfType(type: GType): Members {
  return wrapperClassAt(indexOfType(type)).members;
}

provideHooks({
  makeWrapper(typeIndex: number): GObject {
    const { Class, members } = wrapperClassAt(typeIndex);
    return new Class(wrapperToken, members);
  },
  setHandle,
});
