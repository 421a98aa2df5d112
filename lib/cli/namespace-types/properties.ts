// The properties and signals of a class or an interface.
import { camelCase } from '../../gobject/object/members';
import { own, type ClassMember, type Member } from '../../introspection/scope';
import { factsOf } from '../../introspection/shape';
import { accessor, hasAccessor, tableEntry, usesOf } from '../property-text';
import { key } from '../source-text';
import { membersOf, type Facts } from './facts';
import { about, block, joined } from './lines';
import { lineageOf, parameterNames, type TypeText } from './type-text';

/** The `DeclaredObject` with what a class or an interface adds to its `bases`. */
export function declaredObject(
  member: ClassMember,
  bases: readonly Member[],
  text: TypeText,
  facts: Facts,
): string[] {
  const inherited = bases.flatMap(lineageOf).map((base) => membersOf(facts, base));
  const { properties, signals } = membersOf(facts, member);
  // A class may allow more uses of a property than its interface does.
  const added = properties.filter(({ name, flags }) =>
    inherited.every(
      (base) =>
        !base.properties.some(
          (it) =>
            it.name === name && JSON.stringify(usesOf(it.flags)) === JSON.stringify(usesOf(flags)),
        ),
    ),
  );
  const forms = (type: string): [string, string] => [
    text.glibValue(type, 'out'),
    text.glibValue(type, 'in'),
  ];
  const accessors = added
    .filter(({ name }) => hasAccessor(name))
    .flatMap(({ name, type, blurb, flags }) => [
      ...about(blurb ?? '', { deprecated: flags.includes('deprecated') }),
      ...accessor(camelCase(name), usesOf(flags), forms(type)),
    ]);
  const handlers = signals
    .filter(
      ({ name, owner }) =>
        owner !== 'GObject' &&
        inherited.every((base) => !base.signals.some((it) => it.name === name)),
    )
    .map(({ name, params, returns }) => {
      // Only the typelib has the names of the parameters, and knows which are never null.
      const stated = own(member.model.signals, name)?.params?.map(factsOf);
      const known = stated?.length === params.length ? stated : [];
      const names = parameterNames(params.map((_, index) => known[index]?.name));
      const list = params.map(
        (type, index) =>
          `${names[index]}: ${text.glibValue(type, 'out', known[index]?.nullable ?? !known[index])}`,
      );
      return `${key(name)}: (${list.join(', ')}) => ${text.glibValue(returns, 'out')};`;
    });
  const table = added.map(({ name, type, flags }) => tableEntry(name, usesOf(flags), forms(type)));
  const parts = [accessors, handlers, table].map((it) =>
    it.length > 0 ? block('{', it) : ['unknown'],
  );
  if (parts.every((part) => part.length === 1))
    return ['host.DeclaredObject<unknown, unknown, unknown>'];
  return [...joined('host.DeclaredObject<', parts, ',', ''), '>'];
}
