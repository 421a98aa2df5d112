// What GLib says of the types of a namespace. A typelib has neither the nicks of an enum nor the
// GTypes of properties and signals, and those decide which values JavaScript sees.
import type { TypeMembers, ValueTypeInfo } from '../../check/description';
import { isExitError } from '../../isolate/exit-error';
import { TYPE_TABLES, type Member, type Scope } from '../../introspection/scope';
import { Examination } from '../examination';

export interface Facts {
  /** By a name such as `Gio.File`. */
  readonly members: ReadonlyMap<string, TypeMembers>;
  /** The types of properties and signals, by the names of their GTypes. */
  readonly valueTypes: ReadonlyMap<string, ValueTypeInfo>;
  readonly warnings: readonly string[];
}

export function membersOf(facts: Facts, { qualifiedName }: Member): TypeMembers {
  return facts.members.get(qualifiedName) ?? { properties: [], signals: [], values: [] };
}

/** Loads the libraries in a child process, where a class that crashes hides no other. */
export async function collectFacts(root: Scope, timeout: number): Promise<Facts> {
  const facts = {
    members: new Map<string, TypeMembers>(),
    valueTypes: new Map<string, ValueTypeInfo>(),
    warnings: [] as string[],
  };
  const { searchPath } = root.library;
  const examination = new Examination(root.model.name, timeout);
  const load = (): Promise<void> =>
    examination.ask('its load', 'openNamespace', root.model.name, root.model.version!, searchPath);
  try {
    await examination.begin(load);
    for (const scope of root.visible) {
      const names = TYPE_TABLES.flatMap((table) => Object.keys(scope.model[table] ?? {}));
      for (const { kind, model, qualifiedName } of names.map((name) => scope.member(name)!)) {
        if (kind === 'structs' || model.typeName === undefined) continue;
        try {
          const subject = `the initialisation of ${qualifiedName}`;
          const { members, uses } = await examination.ask(subject, 'describeMember', qualifiedName);
          facts.members.set(qualifiedName, members);
          for (const each of uses) facts.valueTypes.set(each.name, each);
        } catch (error) {
          // A typelib may describe more than its library has. Such a member throws when it is used.
          if (isExitError(error)) facts.warnings.push(error.message);
        }
      }
    }
    return facts;
  } finally {
    await examination.close();
  }
}
