// JavaScript forms that users give to types which would otherwise be opaque.
import { checkFunction, checkOptions, checkString } from '../../support/validate';
import { invalidState, invalidValue } from '../../support/messages';
import { GType, isType, kindOfType, type TypeRef } from '../type/gtype';
import type { Boxed } from './boxed';

export interface ValueForm {
  /** An object that this gives stands for `boxed` from then on, so it should be immutable. */
  fromC(boxed: Boxed): unknown;
  /** For any other value. It throws, naming `subject`, if the value does not fit. */
  toC?(value: unknown, subject: string): Boxed;
}

// By name, so that a form can be registered before its library is opened.
const forms = new Map<string, ValueForm>();

/** Gives a boxed type, or a library's own fundamental type, its form in this thread. */
export function registerValueForm(type: TypeRef, form: ValueForm): Disposable {
  const subject = 'registerValueForm';
  const name = isType(type) ? type.name : checkString(type, subject);
  const { fromC, toC } = checkOptions(form, subject, ['fromC', 'toC']);
  checkFunction(fromC, `${subject}, fromC`);
  if (toC !== undefined) checkFunction(toC, `${subject}, toC`);
  const known = GType.fromName(name);
  if (known && (known === GType.BOXED || !['boxed', 'foreign'].includes(kindOfType(known)))) {
    throw invalidValue(subject, 'a type whose values are opaque', name);
  }
  if (forms.has(name)) {
    throw invalidState(`${subject}: ${name} has a form already. Dispose of that one first.`);
  }
  forms.set(name, form);
  let isRegistered = true;
  return {
    [Symbol.dispose](): void {
      if (isRegistered) forms.delete(name);
      isRegistered = false;
    },
  };
}

/** The type's own form, or its nearest ancestor's. */
export function formOf(type: GType): ValueForm | undefined {
  if (forms.size === 0) return undefined;
  const { parent } = type;
  return forms.get(type.name) ?? (parent === null ? undefined : formOf(parent));
}
