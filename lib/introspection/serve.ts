// The child's half of the namespace of a spawned plugin. See remote.ts.
import type { Parameter } from '../call/signature';
import { HostError } from '../support/errors';
import { suggest } from '../support/messages';
import { functionAt, inputsOf } from './functions';
import type { PluginLike } from './library';
import type { NamespaceModel, StructModel } from './model';
import { memberName } from './names';
import { namespaceOf, typeOf } from './namespace';
import { Scope } from './scope';
import { readNamespace } from './typelib';

/** A typelib by its name and version, or a model itself. */
export type Origin =
  { readonly name: string; readonly version: string } | { readonly model: NamespaceModel };

export type Source = Origin & { readonly searchPath: readonly string[] };

/** A member, and what to do with it. */
export interface Target {
  readonly namespace: string;
  readonly type?: string;
  readonly table?: 'functions' | 'methods';
  readonly name?: string;
  readonly how: 'now' | 'pool' | 'promise' | 'new' | 'get' | 'set';
}

/**
 * Does what a `Target` says. The first argument is the instance, or for `new` its values.
 * `argumentsFor` is told the C parameter of each argument, which says how to call back a function.
 */
export type MemberServer = (
  target: Target,
  argumentsFor: (inputs: readonly (Parameter | undefined)[]) => unknown[],
  signal?: AbortSignal,
) => unknown;

function checkField(name: unknown, type: string, { fields = {} }: StructModel): string {
  const names = Object.keys(fields).map(memberName);
  if (names.includes(name as string)) return name as string;
  const message = `${type} has no field '${String(name)}'.${suggest(String(name), names)}`;
  throw new HostError('ERR_NO_SUCH_MEMBER', message);
}

/** Loads the namespace for the plugin of this process. */
export function serveNamespace(source: Source, plugin: PluginLike): MemberServer {
  const { searchPath } = source;
  const model =
    'model' in source ? source.model : readNamespace(source.name, source.version, searchPath);
  const root = Scope.of(model, searchPath, plugin);
  namespaceOf(root);

  return ({ namespace, type, table, name, how }, argumentsFor, signal) => {
    const scope = root.split(namespace)[0]!;
    const member = type === undefined ? undefined : scope.member(type);
    if (how === 'new')
      return Reflect.construct(typeOf(member!) as ObjectConstructor, argumentsFor([])) as object;
    if (how === 'get' || how === 'set') {
      const [first, key, value] = argumentsFor([]);
      const field = checkField(key, member!.qualifiedName, member!.model);
      const struct = first as Record<string, unknown>;
      return how === 'get' ? struct[field] : void (struct[field] = value);
    }
    const fn = functionAt({ scope, member, table: table!, name: name! });
    const inputs = inputsOf(fn);
    const [first, ...rest] = argumentsFor(table === 'methods' ? inputs : [undefined, ...inputs]);
    if (how === 'pool') return table === 'methods' ? fn.async!(first, ...rest) : fn.async!(...rest);
    return fn.apply(first, how === 'promise' ? [...rest, { signal }] : rest);
  };
}
