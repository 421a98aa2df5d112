import { inspect } from 'node:util';
import { HostError } from '../support/errors';

export function invalidValue(subject: string, expected: string, actual: unknown): HostError {
  const shown = inspect(actual, { depth: 1, breakLength: Infinity, maxArrayLength: 5 });
  const message = `${subject}: expected ${expected}, got ${shown.slice(0, 200)}.`;
  return new HostError('ERR_INVALID_VALUE', message);
}

export function invalidState(message: string): HostError {
  return new HostError('ERR_INVALID_STATE', message);
}

export function checkText(value: unknown, subject: string): string {
  if (typeof value === 'string' && !value.includes('\0')) return value;
  throw invalidValue(subject, 'a string without NUL characters', value);
}
