// Checks of arguments, for callers that have no types. Each throws ERR_INVALID_VALUE.
import { HostError } from './errors';
import { invalidValue, suggest } from './messages';

/** A string that C receives unchanged: a NUL would end it, and UTF-8 has no lone surrogates. */
export function checkString(value: unknown, subject: string): string {
  if (typeof value !== 'string') throw invalidValue(subject, 'a string', value);
  if (value.includes('\0')) throw invalidValue(subject, 'a string without NUL characters', value);
  if (!(value as string & { isWellFormed(): boolean }).isWellFormed()) {
    throw invalidValue(subject, 'a string without lone surrogates', value);
  }
  return value;
}

export function checkBoolean(value: unknown, subject: string): boolean {
  if (typeof value !== 'boolean') throw invalidValue(subject, 'a boolean', value);
  return value;
}

export function checkInteger(value: unknown, subject: string, min: number, max: number): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < min || value > max) {
    throw invalidValue(subject, `an integer from ${min} to ${max}`, value);
  }
  return value;
}

export function checkFunction<T>(value: T, subject: string): T {
  if (typeof value !== 'function') throw invalidValue(subject, 'a function', value);
  return value;
}

/** A copy, in which holes are `undefined`. The limit keeps a huge sparse array from hanging us. */
export function checkArray(value: unknown, subject: string, maxLength = 2 ** 24): unknown[] {
  if (!Array.isArray(value)) throw invalidValue(subject, 'an array', value);
  if (value.length > maxLength) {
    throw invalidValue(subject, `at most ${maxLength} elements`, value.length);
  }
  // Array.from() takes several times as long.
  const copy = new Array<unknown>(value.length);
  for (let index = 0; index < copy.length; index++) copy[index] = value[index];
  return copy;
}

export function checkChoice<const T>(value: unknown, subject: string, choices: readonly T[]): T {
  if (!choices.includes(value as T)) {
    throw invalidValue(subject, choices.map((choice) => `'${String(choice)}'`).join(' or '), value);
  }
  return value as T;
}

export function checkRecord(value: unknown, subject: string): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw invalidValue(subject, 'an object', value);
  }
  return value as Record<string, unknown>;
}

/** An optional object with no keys but these, so that a misspelt option is not ignored. */
export function checkOptions<const Key extends string>(
  value: unknown,
  subject: string,
  keys: readonly Key[],
): Partial<Record<Key, unknown>> {
  const options = value === undefined ? {} : checkRecord(value, subject);
  for (const key of Object.keys(options)) {
    if (!keys.includes(key as Key)) {
      const hint = suggest(key, keys) || ` The options are: ${keys.join(', ')}.`;
      throw new HostError('ERR_INVALID_VALUE', `${subject}: unknown option '${key}'.${hint}`);
    }
  }
  return options as Partial<Record<Key, unknown>>;
}

export function checkAbortSignal(value: unknown, subject: string): AbortSignal | undefined {
  if (value === undefined || value instanceof AbortSignal) return value;
  throw invalidValue(subject, 'an AbortSignal', value);
}
