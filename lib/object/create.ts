import { checkRecord } from '../checks';
import { invalidState } from '../messages';
import type { GType } from '../type/gtype';
import { setHandle, wrapperToken, type GObject } from './gobject';
import { objects } from './native';
import { blueprintAt } from './wrapper-classes';

function refuseType(type: GType): never {
  throw invalidState(
    type.isObject
      ? `${type.name} is abstract. Create one of its subclasses.`
      : `${type.name} is not a GObject class, so it has no instances to create.`,
  );
}

export function createObject(type: GType, typeIndex: number, properties: unknown): GObject {
  // Before the blueprint, which would load the class and so pin its module for nothing.
  if (type.isAbstract || !type.isObject) refuseType(type);
  const { Class, members } = blueprintAt(typeIndex);

  const pairs: unknown[] = [];
  if (properties !== undefined) {
    const given = checkRecord(properties, 'create');
    for (const name of Object.keys(given)) {
      const { index, lower, subject } = members.property(name);
      pairs.push(index, lower(given[name], subject));
    }
  }
  const wrapper = new Class(wrapperToken, members);
  const made = objects.create(typeIndex, wrapper, pairs);
  if (typeof made !== 'number') return made;
  setHandle(wrapper, made);
  return wrapper;
}
