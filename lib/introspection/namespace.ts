// The object that holds the members of a namespace.
import { classOf, enumObjectOf, structClassOf } from './classes';
import { functionAt } from './functions';
import { defineLazily, emptyDictionary, namesIn } from './lazy';
import type { NamespaceModel } from './model';
import { methodName } from './names';
import { perMember, TYPE_TABLES, type Member, type Scope } from './scope';
import { register } from './wrappers';

interface Makers {
  readonly function: (name: string) => unknown;
  readonly type: (name: string) => unknown;
}

/** An object with every member of `model`, each of which is made when it is first read. */
export function namespaceObject(model: NamespaceModel, make: Makers): object {
  const namespace = Object.defineProperty(emptyDictionary(), Symbol.toStringTag, {
    value: model.name,
  });
  for (const name of namesIn(model.constants)) {
    defineLazily(namespace, name, () => model.constants![name]);
  }
  for (const name of TYPE_TABLES.flatMap((table) => namesIn(model[table]))) {
    defineLazily(namespace, name, () => make.type(name));
  }
  for (const name of namesIn(model.functions)) {
    const key = methodName(name, (each) => Object.hasOwn(namespace, each));
    defineLazily(namespace, key, () => make.function(name));
  }
  return namespace;
}

export function typeOf(member: Member): object {
  if (member.kind === 'enums') return enumObjectOf(member);
  return member.kind === 'structs' ? structClassOf(member) : classOf(member);
}

/** The namespace of a scope. This opens its library, and gives wrappers its methods. */
export const namespaceOf = perMember((scope: Scope): object => {
  scope.library.open();
  const namespace = namespaceObject(scope.model, {
    function: (name) => functionAt({ scope, table: 'functions', name }),
    type: (name) => typeOf(scope.member(name)!),
  });
  register(scope);
  return namespace;
});
