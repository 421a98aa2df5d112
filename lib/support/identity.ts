// Makes deep equality tell our values apart, whose state is private or lies in C's memory.
import { inspect } from 'node:util';

/**
 * The key of an own, enumerable property, which `assert.deepStrictEqual`, Jest and Vitest compare.
 * `Object.keys` and JSON do not see it.
 */
export const identity = Symbol('identity');

/** The method that gives the value of that property, where it takes work to find. */
export const findIdentity = Symbol('findIdentity');

interface Identifiable {
  [findIdentity](): unknown;
}

const lazyIdentity = {
  enumerable: true,
  get(this: Identifiable): unknown {
    return this[findIdentity]();
  },
};

export function addLazyIdentity(value: Identifiable): void {
  Object.defineProperty(value, identity, lazyIdentity);
}

/** For `Symbol.toStringTag`: the loose `assert.deepEqual` ignores symbols, but compares that. */
export function tagOf(
  name: string,
  value: Identifiable | { readonly [identity]: unknown },
): string {
  if (!Object.hasOwn(value, identity)) return name;
  const whole = { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Infinity };
  return `${name} ${inspect(Reflect.get(value, identity), whole)}`;
}
