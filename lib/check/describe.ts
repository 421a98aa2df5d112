// Turns types into plain data. Runs in the probe.
import type { PropertyDescription } from '../gobject/type/descriptions';
import { kindOfType, type GType } from '../gobject/type/gtype';
import { isNumberKind } from '../gobject/value/numbers';
import type { Plain, PropertyInfo, TypeMembers, TypeOutline, ValueTypeInfo } from './description';

const namesOf = (types: readonly GType[]): string[] => types.map(({ name }) => name);

function ancestorsOf({ parent }: GType): GType[] {
  return parent ? [...ancestorsOf(parent), parent] : [];
}

function sortOf(type: GType): TypeOutline['kind'] {
  if (type.isObject) return 'object';
  if (type.isInterface) return 'interface';
  if (type.isEnum) return 'enum';
  if (type.isFlags) return 'flags';
  return type.isBoxed ? 'boxed' : 'other';
}

export function outline(type: GType): TypeOutline {
  return {
    name: type.name,
    kind: sortOf(type),
    parent: type.parent?.name ?? null,
    ancestors: namesOf(ancestorsOf(type)),
    interfaces: namesOf(type.interfaces),
    prerequisites: namesOf(type.prerequisites),
    isAbstract: type.isAbstract,
    isFinal: type.isFinal,
    isDynamic: type.plugin !== null,
  };
}

export function toPlain(value: unknown): Plain {
  if (Array.isArray(value)) return value.map(toPlain);
  if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return value as Plain;
  return (value as { toString(): string }).toString();
}

export function hasOwnDefault({ type }: PropertyDescription): boolean {
  const kind = kindOfType(type);
  return isNumberKind(kind) || ['boolean', 'enum', 'flags', 'string', 'variant'].includes(kind);
}

function describeProperty(property: PropertyDescription): PropertyInfo {
  const { name, type, owner, nick, blurb, flags, minimum, maximum } = property;
  return {
    name,
    type: type.name,
    owner: owner?.name ?? null,
    nick,
    blurb,
    flags,
    ...(hasOwnDefault(property) && { default: toPlain(property.default) }),
    ...(minimum !== undefined && { minimum: toPlain(minimum), maximum: toPlain(maximum) }),
  };
}

export function describeMembers(type: GType): { members: TypeMembers; uses: ValueTypeInfo[] } {
  const { properties, signals, values } = type;
  const used = new Set([
    ...properties.map((property) => property.type),
    ...signals.flatMap(({ params, returns }) => [...params, returns]),
  ]);
  return {
    members: {
      properties: properties.map(describeProperty),
      signals: signals.map(({ name, owner, flags, params, returns }) => {
        return { name, owner: owner.name, flags, params: namesOf(params), returns: returns.name };
      }),
      values,
    },
    uses: [...used].map((it) => ({ name: it.name, kind: kindOfType(it), values: it.values })),
  };
}
