// The TypeScript type of a value or a function, as the declarations of one namespace spell it.
import { isNumberKind } from '../../gobject/value/numbers';
import { hasHiddenState, whyNoField, whyNoSize } from '../../introspection/layout';
import type { FieldModel, SignatureModel, ValueFacts, ValueModel } from '../../introspection/model';
import { memberName, ownFormOf } from '../../introspection/names';
import {
  own,
  typeIndexOf,
  TYPE_TABLES,
  type Member,
  type StructMember,
  type Scope,
} from '../../introspection/scope';
import { factsOf, plainShape, type CallShape } from '../../introspection/shape';
import type { Forms } from '../property-text';
import { Identifiers, literal } from '../source-text';
import type { Facts } from './facts';

/** `'in'` for what JavaScript gives to C, and `'out'` for what it gets. */
export type Way = 'in' | 'out';

/** Thrown for a value that cannot be passed. Its function throws, and so is not declared. */
export class Undeclarable extends Error {}

const NUMBERS = /^(gu?(char|short|int(8|16|32)?)|gfloat|gdouble|GQuark)$/;
const BIG_NUMBERS = /^(gu?(long|int64|intptr)|gs?size|goffset)$/;
const BYTES: Forms = ['%Buffer', '%Uint8Array'];
const PARAM: Forms = ['host.PropertyDescription'];
const ANY_OBJECT = 'host.GObject';

/** A `%` stands before a global name, which a member of the namespace may hide. */
const LEAVES = new Map<string, Forms>([
  ['void', ['void']],
  ['gboolean', ['boolean']],
  ['gunichar', ['number', 'number | string']],
  ['gchararray', ['string']],
  ['filename', ['string', 'string | %Uint8Array']],
  ['GStrv', ['string[]', 'readonly string[]']],
  ['GBytes', BYTES],
  ['GByteArray', BYTES],
  ['GType', ['host.GType', 'host.TypeRef']],
  ['GError', ['host.GError']],
  ['GParam', PARAM],
  ['GParamSpec', PARAM],
  ['GValue', ['unknown']],
  ['GClosure', ['host.Boxed', 'host.Boxed | ((...params: never) => unknown)']],
  ['GPtrArray', ['host.Boxed']],
  ['gpointer', ['host.Pointer', `host.Pointer | host.Boxed | ${ANY_OBJECT}`]],
]);

const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new
  null options package private protected public return static super switch this throw true try
  typeof var void while with yield`.split(/\s+/),
);

/** The name under which other files import a namespace. */
export function aliasOf({ model }: Scope): string {
  return /^[A-Z]/.test(model.name) ? model.name : `ns_${model.name}`;
}

const identifierTables = new WeakMap<Scope, Map<string, string>>();

/** The TypeScript name of each type and callback of a namespace. */
export function identifiersOf(scope: Scope): ReadonlyMap<string, string> {
  if (!identifierTables.has(scope)) {
    const free = new Identifiers(scope.visible.slice(1).map(aliasOf));
    const tables = [...TYPE_TABLES, 'callbacks'] as const;
    const names = tables.flatMap((table) => Object.keys(scope.model[table] ?? {}));
    identifierTables.set(scope, new Map(names.map((name) => [name, free.claim(name)])));
  }
  return identifierTables.get(scope)!;
}

/** The member with this name, if the scope or one of its dependencies has it. */
export function memberNamed(scope: Scope, qualifiedName: string): Member | undefined {
  const [owner, name] = scope.split(qualifiedName);
  return owner?.member(name);
}

/** A class or an interface, and all that it extends, implements or requires, the nearest first. */
export function lineageOf(member: Member): Member[] {
  const all = new Set([member]);
  for (const each of all) basesOf(each).forEach((base) => all.add(base));
  return [...all];
}

export function basesOf({ scope, kind, model }: Member): Member[] {
  if (kind !== 'classes' && kind !== 'interfaces') return [];
  const names = [
    ...(model.parent === undefined ? [] : [model.parent]),
    ...(model.interfaces ?? []),
  ];
  return names.flatMap((name) => memberNamed(scope, name) ?? []);
}

/** The name that signatures have for a member whose values have a JavaScript form of their own. */
export function formOf(member: Member): string | undefined {
  return lineageOf(member)
    .map(({ qualifiedName }) => ownFormOf(qualifiedName))
    .find(Boolean);
}

/** Whether zeroed memory is a valid value of the struct. */
export function canAllocate(struct: StructMember): boolean {
  return (
    whyNoSize(struct) === undefined &&
    !(struct.model.typeName !== undefined && hasHiddenState(struct))
  );
}

export function usableFields(struct: StructMember): [string, FieldModel][] {
  return Object.entries(struct.model.fields ?? {}).filter(
    ([, it]) => whyNoField(struct, it) === undefined,
  );
}

const grouped = (type: string): string => (/^[\w.%$]+(\[\])*$/.test(type) ? type : `(${type})`);

export class TypeText {
  readonly #scope: Scope;
  readonly #facts: Facts;

  constructor(scope: Scope, facts: Facts) {
    this.#scope = scope;
    this.#facts = facts;
  }

  /** A global type, such as `Promise`. */
  global(name: string): string {
    return identifiersOf(this.#scope).has(name) ? `globalThis.${name}` : name;
  }

  /** The name of a type or a callback of `scope`. */
  reference({ scope, name }: Pick<Member, 'scope' | 'name'>): string {
    return (scope === this.#scope ? '' : `${aliasOf(scope)}.`) + identifiersOf(scope).get(name)!;
  }

  leaf(type: string, way: Way): string {
    if (NUMBERS.test(type)) return 'number';
    if (BIG_NUMBERS.test(type)) return way === 'in' ? 'bigint | number' : 'bigint';
    if (type === 'GVariant') {
      const variant = way === 'out' && memberNamed(this.#scope, 'GLib.Variant');
      return variant ? this.reference(variant) : 'host.GVariant';
    }
    const [read, write = read] = LEAVES.get(type) ?? [];
    if (read === undefined) return this.#byTypeName(type, way) ?? 'unknown';
    return (way === 'in' ? write! : read).replace(/%(\w+)/g, (_, name: string) =>
      this.global(name),
    );
  }

  #memberWith(typeName: string): Member | undefined {
    return this.#scope.visible
      .map((scope) => scope.member(own(typeIndexOf(scope.model), typeName) ?? ''))
      .find(Boolean);
  }

  #byTypeName(typeName: string, way: Way): string | undefined {
    const member = this.#memberWith(typeName);
    return member && this.#member(member, way);
  }

  #member(member: Member, way: Way): string {
    const form = formOf(member);
    if (form !== undefined) return this.leaf(form, way);
    const name = this.reference(member);
    if (member.kind === 'enums') {
      if (member.model.flags) return way === 'in' ? `gi.FlagsInput<${name}>` : `${name}[]`;
      return way === 'in' && member.model.errorDomain !== undefined ? `${name} | number` : name;
    }
    if (way === 'out') return name;
    if (member.qualifiedName === 'GObject.Object') return ANY_OBJECT;
    const takesPlain =
      member.kind === 'structs' &&
      canAllocate(member) &&
      usableFields(member).some(([, it]) => !it.readonly && !it.callback);
    return takesPlain ? `${name} | ${name}$Fields` : name;
  }

  #container({ type, of }: ValueFacts, way: Way): string {
    if (Array.isArray(of)) {
      const [keys, values] = (of as ValueModel[]).map((each) => this.value(each, way));
      if (way === 'out') return `${this.global('Map')}<${keys}, ${values}>`;
      const plain = keys === 'string' ? ` | { readonly [key: string]: ${values} }` : '';
      return `${this.global('ReadonlyMap')}<${keys}, ${values}>${plain}`;
    }
    const item = factsOf(of as ValueModel);
    if (item.callback !== undefined) throw new Undeclarable();
    const list = `${grouped(this.value(item, way))}[]`;
    const isFlat = type === 'array' || type === 'GArray';
    const areBytes = isFlat && /^gu(int8|char)$/.test(item.type!);
    if (way === 'out') return areBytes ? this.global('Buffer') : list;
    if (areBytes) return `${this.global('Uint8Array')} | readonly ${list}`;
    const areNumbers = NUMBERS.test(item.type!) || BIG_NUMBERS.test(item.type!);
    return `readonly ${list}${isFlat && areNumbers ? ` | ${this.global('NodeJS')}.TypedArray` : ''}`;
  }

  #callback(callback: NonNullable<ValueFacts['callback']>): string {
    if (typeof callback !== 'string') return `(${this.implementation(callback)})`;
    const [scope, name] = this.#scope.split(callback);
    const model = own(scope?.model.callbacks, name);
    if (!model || model.unusable !== undefined) throw new Undeclarable();
    return this.reference({ scope: scope!, name });
  }

  #notNull(facts: ValueFacts, way: Way): string {
    const { type = '', of, callback, byValue, callerAllocates } = facts;
    if (callback !== undefined) return this.#callback(callback);
    if (of !== undefined) return this.#container(facts, way);
    if (!type.includes('.')) return this.leaf(type, way);
    const member = memberNamed(this.#scope, type);
    const lacksSize =
      member?.kind === 'structs' && (byValue || callerAllocates) && whyNoSize(member);
    if (!member || lacksSize) throw new Undeclarable();
    return this.#member(member, way);
  }

  value(value: ValueModel, way: Way): string {
    const facts = factsOf(value);
    const type = this.#notNull(facts, way);
    return facts.nullable && type !== 'unknown' ? `${type} | null` : type;
  }

  /** The value of a property or of a signal's parameter, whose form follows its `GType`. */
  glibValue(typeName: string, way: Way, mayBeNull = true): string {
    const { kind, values } = this.#facts.valueTypes.get(typeName)!;
    if (kind === 'value' || kind === 'void') return this.leaf(typeName, way);
    const nicks =
      [...new Set(values.flatMap(({ nick }) => (nick === null ? [] : literal(nick))))].join(
        ' | ',
      ) || 'never';
    const unnamed: Partial<Record<typeof kind, string>> = {
      enum: nicks,
      flags: way === 'in' ? `gi.FlagsInput<${nicks}>` : `(${nicks})[]`,
      object: ANY_OBJECT,
      boxed: 'host.Boxed',
      foreign: 'host.Boxed',
    };
    const member = kind in unnamed ? this.#memberWith(typeName) : undefined;
    // A plain object stands for a struct only in a call.
    const named = member && this.#member(member, member.kind === 'structs' ? 'out' : way);
    const other = { pointer: 'host.Pointer', param: PARAM[0] }[kind as string];
    const type = named ?? unnamed[kind] ?? other ?? this.leaf(typeName, way);
    const isNever = isNumberKind(kind) || ['boolean', 'enum', 'flags', 'foreign'].includes(kind);
    return mayBeNull && !isNever ? `${type} | null` : type;
  }

  result({ outputs }: CallShape, way: Way): string {
    const types = outputs.map((output) => this.value(output, way));
    if (types.length <= 1) return types[0] ?? 'void';
    const labels = parameterNames(outputs.map(({ name }) => name ?? 'result'));
    return `[${types.map((type, index) => `${labels[index]}: ${type}`).join(', ')}]`;
  }

  parameters({ inputs }: CallShape, way: Way, required = inputs.length): string[] {
    const names = parameterNames(inputs.map(({ name }) => name));
    return inputs.map(
      (input, index) => `${names[index]}${index < required ? '' : '?'}: ${this.value(input, way)}`,
    );
  }

  /** The type of a JavaScript function that C calls. */
  implementation(signature: SignatureModel): string {
    const shape = plainShape(signature);
    const result = shape.outputs.length === 0 ? 'void' : this.result(shape, 'in');
    return `(${this.parameters(shape, 'out').join(', ')}) => ${result}`;
  }
}

/** Names that TypeScript accepts for these parameters, each once. */
export function parameterNames(names: readonly (string | undefined)[]): string[] {
  const taken = new Set(RESERVED);
  return names.map((given = '', index) => {
    let name = /^[A-Za-z_]\w*$/.test(given)
      ? memberName(given.replace(/^_+(?=[a-z])/, ''))
      : `param${index + 1}`;
    while (taken.has(name)) name += '_';
    taken.add(name);
    return name;
  });
}
