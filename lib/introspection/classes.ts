// The JavaScript class for a class, an interface, a struct or a union, and the object for an enum.
import { isObject } from '../gobject/object/gobject';
import type { GType } from '../gobject/type/gtype';
import { Boxed, boxedClassOf } from '../gobject/value/boxed';
import { GVariant } from '../gobject/value/variant';
import { HostError } from '../support/errors';
import { invalidState, suggest } from '../support/messages';
import { checkRecord } from '../support/validate';
import { functionAt } from './functions';
import { hasHiddenState, whyNoSize } from './layout';
import { defineLazily, emptyDictionary, namesIn } from './lazy';
import { installMethods, type MethodSource } from './methods';
import type { EnumModel } from './model';
import { enumMemberName, memberName, ownFormOf, staticName } from './names';
import {
  own,
  perMember,
  type Member,
  type ClassMember,
  type EnumMember,
  type StructMember,
} from './scope';
import { plainShape } from './shape';
import { recordOf } from './specs';

type Constructor = new (...args: unknown[]) => object;

export function methodsOf(member: ClassMember | StructMember): MethodSource {
  const { scope, model } = member;
  return {
    methods: model.methods,
    make: (name) => functionAt({ scope, member, table: 'methods', name }),
  };
}

function addStatics<Target extends object>(target: Target, member: Member): Target {
  const { scope, model } = member;
  defineLazily(target, 'gtype', () => scope.gtypeOf(member));
  for (const name of namesIn(model.functions)) {
    const make = (): unknown => functionAt({ scope, member, table: 'functions', name });
    defineLazily(target, staticName(name), make);
  }
  return target;
}

/** It has the type's own methods, and no value inherits from it. */
function ownPrototype(member: ClassMember | StructMember): object {
  const prototype = emptyDictionary();
  installMethods(prototype, [methodsOf(member)]);
  return prototype;
}

/** A class whose `new` gives what `construct` gives. Its instances are wrappers of other classes. */
function facade(
  member: ClassMember | StructMember,
  construct: (given: unknown) => object,
  prototype?: () => object,
): Constructor {
  function Class(given: unknown): object {
    if (new.target === Class) return construct(given);
    throw invalidState(
      new.target
        ? `${member.qualifiedName} cannot be extended with 'class'. Use GType.registerStatic().`
        : `${member.qualifiedName} is a class. Call it with 'new'.`,
    );
  }
  // Unlike the function itself, a bound one lets its prototype wait until that is read.
  const Bound = Object.defineProperty(Class.bind(null), 'name', { value: member.name });
  defineLazily(Bound, 'prototype', prototype ?? (() => ownPrototype(member)), false);
  return addStatics(Bound as unknown as Constructor, member);
}

function cannotConstruct({ qualifiedName, model }: Member, reason: string): Error {
  const makers = namesIn(model.functions).filter((name) => /^new($|_)/.test(name));
  const names = makers.slice(0, 4).map((name) => `${qualifiedName}.${memberName(name)}()`);
  const hint = names.length > 0 ? ` Use ${names.join(' or ')}.` : '';
  return invalidState(`new ${qualifiedName}() cannot be used: ${reason}.${hint}`);
}

export const classOf = perMember((member: ClassMember): Constructor => {
  const { scope, model, kind } = member;
  const Class = facade(member, (properties) => {
    if (kind === 'interfaces') throw cannotConstruct(member, 'it is an interface');
    const gtype = scope.gtypeOf(member)!;
    if (!gtype.isObject) throw cannotConstruct(member, 'it is not a GObject');
    return gtype.create(properties as never);
  });
  Object.defineProperty(Class, Symbol.hasInstance, {
    value: (value: unknown): boolean =>
      (isObject(value) ? value : Boxed.of(value))?.gtype.isA(scope.gtypeOf(member)!) ?? false,
  });
  for (const name of namesIn(model.constants)) {
    defineLazily(Class, name, () => model.constants![name]);
  }
  return Class;
});

const recordWithMethods = perMember((struct: StructMember) => {
  const Class = recordOf(struct);
  installMethods(Class.prototype as object, [methodsOf(struct)]);
  return Class as unknown as Constructor;
});

/** The class of a struct's values, with its fields and its methods. */
export function valueClassOf(struct: StructMember): Constructor {
  const gtype = struct.scope.gtypeOf(struct);
  // Making the class of a boxed type leads back here, so that has to be over first.
  if (gtype?.isBoxed) boxedClassOf(gtype);
  return recordWithMethods(struct.scope.originalOf(struct));
}

/** A library's own constructor sets up what zeroed memory would lack. */
function constructorOf(struct: StructMember): ((fields: unknown) => object) | undefined {
  const { scope, model, qualifiedName } = struct;
  const maker = own(model.functions, 'new');
  const isBoxed = scope.gtypeOf(struct)?.isBoxed ?? false;
  const canMake = maker !== undefined && plainShape(maker).required === 0;
  const reason =
    whyNoSize(struct) ??
    (isBoxed && hasHiddenState(struct)
      ? 'it has private fields that its library must set up'
      : undefined);
  if (reason === undefined && !(isBoxed && canMake)) return undefined;
  return (fields) => {
    if (!canMake) throw cannotConstruct(struct, reason!);
    const given = checkRecord(fields ?? {}, `new ${qualifiedName}`);
    const known = namesIn(model.fields).map(memberName);
    const unknown = Object.keys(given).find((key) => !known.includes(key));
    if (unknown)
      throw new HostError(
        'ERR_INVALID_VALUE',
        `${qualifiedName} has no field '${unknown}'.${suggest(unknown, known)}`,
      );
    const make = functionAt({ scope, member: struct, table: 'functions', name: 'new' });
    return Object.assign(make() as object, given);
  };
}

/** A class with another way to construct, whose instances are those of `Values`. */
function standingFor(
  Values: { prototype: object },
  struct: StructMember,
  construct: (given: unknown) => object,
): Constructor {
  const { prototype } = Values;
  return Object.defineProperty(
    facade(struct, construct, () => prototype),
    Symbol.hasInstance,
    {
      value: (value: object): boolean => Object.prototype.isPrototypeOf.call(prototype, value),
    },
  );
}

export const structClassOf = perMember((struct: StructMember): Constructor => {
  const form = ownFormOf(struct.qualifiedName);
  if (form !== undefined) {
    const refuse = (): never => {
      throw cannotConstruct(struct, `a ${form} has a JavaScript form of its own`);
    };
    return form === 'GVariant' ? standingFor(GVariant, struct, refuse) : facade(struct, refuse);
  }
  const Values = valueClassOf(struct);
  const original = struct.scope.originalOf(struct);
  if (original !== struct) {
    return standingFor(Values, struct, (given) => new (structClassOf(original))(given));
  }
  const construct = constructorOf(struct);
  return construct ? standingFor(Values, struct, construct) : addStatics(Values, struct);
});

/** A member of an enum is what a program compares with, or combines: a nick, or else a number. */
export function enumMembers(model: EnumModel, gtype: () => GType | null): object {
  const object = model.errorDomain === undefined ? {} : { domain: model.errorDomain };
  const entries = Object.entries(model.values);
  // Of several nicks for one number, a call gives the first.
  const nickOf = (value: number): string =>
    gtype()?.values.find((each) => each.value === (value | 0))?.nick ??
    entries.find(([, each]) => each === value)![0];
  const isNumeric = model.flags === true || model.errorDomain !== undefined;
  for (const [nick, value] of entries) {
    defineLazily(object, enumMemberName(nick), () => (isNumeric ? value : nickOf(value)));
  }
  return object;
}

export function enumObjectOf(member: EnumMember): object {
  return addStatics(
    enumMembers(member.model, () => member.scope.gtypeOf(member)),
    member,
  );
}
