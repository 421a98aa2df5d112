import { invalidValue } from '../../support/messages';

/** For an object without keys: what a `Set`, a `Map` or a promise holds must not pass for nothing. */
export function checkTrulyEmpty(value: object, subject: string): void {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) {
    throw invalidValue(subject, 'a plain object', value);
  }
}
