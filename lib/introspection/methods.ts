// Methods on the prototypes of wrappers.
import { defineLazily, namesIn } from './lazy';
import type { ClassModel } from './model';
import { methodName } from './names';

/** The keys that we have put on each prototype, and may replace. */
const installed = new WeakMap<object, Set<string>>();

function isOurs(prototype: object | null, key: string): boolean {
  if (prototype === null) return false;
  if (Object.hasOwn(prototype, key)) return installed.get(prototype)?.has(key) ?? false;
  return isOurs(Object.getPrototypeOf(prototype) as object | null, key);
}

/** The methods of one type, and what makes the function of each. */
export interface MethodSource {
  readonly methods: ClassModel['methods'];
  readonly make: (name: string) => unknown;
}

/** Gives `prototype` these methods in place of those that it had from us. The first of a name wins. */
export function installMethods(
  prototype: object,
  sources: readonly MethodSource[],
  reserved: readonly string[] = [],
): void {
  installed.get(prototype)?.forEach((key) => Reflect.deleteProperty(prototype, key));
  const keys = new Set<string>();
  installed.set(prototype, keys);
  const isTaken = (key: string): boolean =>
    reserved.includes(key) || (key in prototype && !isOurs(prototype, key));
  for (const { methods = {}, make } of sources) {
    const add = (key: string, name: string): void => {
      if (keys.has(key) || isTaken(key)) return;
      keys.add(key);
      defineLazily(prototype, key, () => make(name), false);
    };
    for (const name of namesIn(methods)) add(methodName(name, isTaken), name);
    // All that this hides is '[object Object]', which a caller would take for the method's result.
    const isBare =
      !keys.has('toString') && Reflect.get(prototype, 'toString') === Reflect.get({}, 'toString');
    if (isBare && Object.hasOwn(methods, 'to_string') && !methods.to_string!.params?.length) {
      keys.add('toString');
      defineLazily(prototype, 'toString', () => make('to_string'), false);
    }
  }
}
