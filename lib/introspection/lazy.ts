// A namespace has thousands of members, of which a program uses a few.

function settle(target: object, key: string, value: unknown, enumerable: boolean): void {
  Reflect.defineProperty(target, key, { value, enumerable, configurable: true, writable: true });
}

/** Defines a member whose value is made when it is first read. A failure is thrown at each read. */
export function defineLazily(
  target: object,
  key: string,
  make: () => unknown,
  enumerable = true,
): void {
  Object.defineProperty(target, key, {
    enumerable,
    configurable: true,
    get(): unknown {
      const value = make();
      settle(target, key, value, enumerable);
      return value;
    },
    set(this: object, value: unknown): void {
      settle(this, key, value, enumerable);
    },
  });
}

/**
 * An empty object for many lazy members. V8 keeps an object that began without a prototype as a
 * dictionary. In any other, turning one accessor into a value takes a step for every member.
 */
export function emptyDictionary(): object {
  return Object.setPrototypeOf(Object.create(null), Object.prototype) as object;
}

/** `known` together with members that are made when they are first read. */
export function withLazy<Known extends object, Rest extends object>(
  known: Known,
  makers: { [Key in keyof Rest]: () => Rest[Key] },
): Known & Rest {
  for (const [key, make] of Object.entries<() => unknown>(makers)) defineLazily(known, key, make);
  return known as Known & Rest;
}

/**
 * A table whose members are decoded from `records` when they are first read. It is a proxy so that
 * a member costs nothing until then.
 */
export function lazyTable<Key, Member>(
  records: ReadonlyMap<string, Key>,
  read: (record: Key, name: string) => Member,
): Readonly<Record<string, Member>> {
  const members = new Map<string, Member>();
  const has = (name: string | symbol): name is string => records.has(name as string);
  function get(name: string): Member {
    if (!members.has(name)) members.set(name, read(records.get(name)!, name));
    return members.get(name)!;
  }
  return new Proxy(Object.create(null) as Record<string, Member>, {
    get: (_, name) => (has(name) ? get(name) : undefined),
    has: (_, name) => has(name),
    ownKeys: () => [...records.keys()],
    getOwnPropertyDescriptor: (_, name) =>
      has(name) ? { get: () => get(name), enumerable: true, configurable: true } : undefined,
  });
}

/** The names in a table. For a lazy one this is much quicker than `Object.keys`. */
export function namesIn(table: object = {}): string[] {
  return Object.getOwnPropertyNames(table);
}
