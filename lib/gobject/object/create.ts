import { checkRecord } from '../../support/validate';
import { invalidState } from '../../support/messages';
import type { GType } from '../type/gtype';
import { checkTrulyEmpty } from '../value/records';
import { eachToNative, setHandle, wrapperToken, type GObject } from './gobject';
import type { Members } from './members';
import type { Made } from '../../native/sections/object';
import { objects } from './native';
import { wrapperClassAt, type WrapperClassInfo } from './wrapper-classes';

const creatable: (WrapperClassInfo | undefined)[] = [];

// The checks come before wrapperClassAt(), which loads the class and so pins its module.
function creatableClass(type: GType, typeIndex: number): WrapperClassInfo {
  if (!type.isObject) {
    throw invalidState(`${type.name} is not a GObject class, so it has no instances to create.`);
  }
  if (type.isAbstract)
    throw invalidState(`${type.name} is abstract. Create one of its subclasses.`);
  return (creatable[typeIndex] = wrapperClassAt(typeIndex));
}

function construct(
  typeIndex: number,
  members: Members,
  wrapper: GObject,
  given: Record<string, unknown>,
): Made {
  const names = Object.keys(given);
  if (names.length === 1) {
    const { index, toNative, subject } = members.property(names[0]!);
    return objects.createWithOne(typeIndex, wrapper, index, toNative(given[names[0]!], subject));
  }
  if (names.length === 0) checkTrulyEmpty(given, 'create');
  const properties = names.map((name) => members.property(name));
  const values = names.map((name) => given[name]);
  const pairs: unknown[] = [];
  eachToNative(properties, values).forEach((wire, at) => pairs.push(properties[at]!.index, wire));
  return objects.createWithMany(typeIndex, wrapper, pairs);
}

export function createObject(type: GType, typeIndex: number, properties: unknown): GObject {
  const { Class, members } = creatable[typeIndex] ?? creatableClass(type, typeIndex);
  const wrapper = new Class(wrapperToken, members);
  const made =
    properties === undefined
      ? objects.create(typeIndex, wrapper)
      : construct(typeIndex, members, wrapper, checkRecord(properties, 'create'));
  if (typeof made !== 'number') return made as GObject;
  setHandle(wrapper, made);
  return wrapper;
}
