// JavaScript forms that users give to types which would otherwise be opaque.
import { checkFunction, checkOptions, checkString } from '../../support/validate';
import { invalidState, invalidValue } from '../../support/messages';
import { GType, isType, kindOfType, type TypeRef } from '../type/gtype';
import type { Boxed } from './boxed';

/** Converts between a `Boxed` and a JavaScript value that is easier to use. */
export interface ValueForm {
  /**
   * Converts a value that comes from C. If you return an object and later pass that object to C, C
   * receives the original `boxed`. So the object should be immutable.
   */
  fromC(boxed: Boxed): unknown;
  /**
   * Converts a value that goes to C and did not come from `fromC()`. If the value does not fit,
   * throw an error whose message contains `subject`, which names the property or the parameter.
   */
  toC?(value: unknown, subject: string): Boxed;
}

// By name, so that a form can be registered before its library is opened.
const forms = new Map<string, ValueForm>();

/**
 * Sets how this thread converts the values of a boxed type, or of a fundamental type that a library
 * defines. You may pass a type's name before its library is opened.
 *
 * @returns An object that removes the form when you dispose of it.
 * @throws {HostError} `ERR_INVALID_VALUE` if the type's values would not be `Boxed`.
 * @throws {HostError} `ERR_INVALID_STATE` if the type already has a form.
 */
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
