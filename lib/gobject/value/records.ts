import { invalidValue } from '../../support/messages';

/** Refuses a `Set`, a `Map` or a promise, which has no keys and would look like an empty object. */
export function checkTrulyEmpty(value: object, subject: string): void {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) {
    throw invalidValue(subject, 'a plain object', value);
  }
}
