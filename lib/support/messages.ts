// The pieces from which error messages are made.
import { inspect } from 'node:util';
import { isProxy } from 'node:util/types';
import { HostError } from './errors';
import { identity } from './identity';

/** A short, one-line picture of any value. It runs none of the value's own code. */
export function show(value: unknown): string {
  try {
    const isOurs =
      typeof value === 'object' &&
      value !== null &&
      !isProxy(value) &&
      Object.hasOwn(value, identity);
    if (isOurs) return `${value.constructor.name} {}`;
    return inspect(value, {
      depth: 0,
      customInspect: false,
      breakLength: Infinity,
      maxArrayLength: 5,
      maxStringLength: 60,
    }).slice(0, 200);
  } catch {
    return `a value of type ${typeof value}`;
  }
}

/** `subject` says what the value was meant for, such as `DemoCounter.step`. */
export function invalidValue(subject: string, expected: string, actual: unknown): HostError {
  return new HostError(
    'ERR_INVALID_VALUE',
    `${subject}: expected ${expected}, got ${show(actual)}.`,
  );
}

export function wrongCount(subject: string, expected: number, actual: number): HostError {
  return invalidValue(subject, `${expected} argument${expected === 1 ? '' : 's'}`, actual);
}

export function invalidState(message: string): HostError {
  return new HostError('ERR_INVALID_STATE', message);
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(row[j]! + (a[i] === b[j] ? 0 : 1), row[j + 1]! + 1, next[j]! + 1));
    }
    row = next;
  }
  return row[b.length]!;
}

/** ` Did you mean 'x'?`, or nothing if no candidate is near. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const wanted = name.slice(0, 200).toLowerCase();
  const limit = Math.max(2, Math.floor(wanted.length / 3));
  const near = [...candidates]
    .map((candidate) => ({ candidate, distance: editDistance(wanted, candidate.toLowerCase()) }))
    .filter(
      ({ candidate, distance }) =>
        distance <= limit || (wanted.length > 2 && candidate.toLowerCase().includes(wanted)),
    )
    .sort((a, b) => a.distance - b.distance)
    .slice(0, 3)
    .map(({ candidate }) => `'${candidate}'`);
  return near.length > 0 ? ` Did you mean ${near.join(' or ')}?` : '';
}
