// A namespace has thousands of members, of which a program uses a few.

/** Defines a member whose value is made when it is first read. A failure is thrown at each read. */
export function defineLazily(
  target: object,
  key: string,
  make: () => unknown,
  enumerable = true,
): void {
  let made: { value: unknown } | undefined;
  const settle = (on: object, value: unknown): boolean =>
    Reflect.defineProperty(on, key, { value, enumerable, configurable: true, writable: true });
  Object.defineProperty(target, key, {
    enumerable,
    configurable: true,
    get(): unknown {
      made ??= { value: make() };
      settle(target, made.value);
      return made.value;
    },
    set(this: object, value: unknown): void {
      settle(this, value);
    },
  });
}

/** `known` together with members that are made when they are first read. */
export function withLazy<Known extends object, Rest extends object>(
  known: Known,
  makers: { [Key in keyof Rest]: () => Rest[Key] },
): Known & Rest {
  for (const [key, make] of Object.entries<() => unknown>(makers)) defineLazily(known, key, make);
  return known as Known & Rest;
}
