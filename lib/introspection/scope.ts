// A model together with its library: what gives the names in the model their meaning.
import { GType } from '../gobject/type/gtype';
import { HostError } from '../support/errors';
import { Library, type PluginLike } from './library';
import type { ClassModel, EnumModel, NamespaceModel, StructModel, TypeModel } from './model';
import { readNamespace, splitDependency } from './typelib';

interface MemberOf<Kind, Model> {
  readonly scope: Scope;
  readonly name: string;
  /** Such as `Gio.File`. */
  readonly qualifiedName: string;
  /** The table of the model that has it. */
  readonly kind: Kind;
  readonly model: Model;
}

export type ClassMember = MemberOf<'classes' | 'interfaces', ClassModel>;
export type StructMember = MemberOf<'structs', StructModel>;
export type EnumMember = MemberOf<'enums', EnumModel>;

/** A type of a namespace. */
export type Member = ClassMember | StructMember | EnumMember;

export const TYPE_TABLES = ['classes', 'interfaces', 'structs', 'enums'] as const;

/** The member of a table. A hand-written table inherits names such as `constructor`. */
export function own<Value>(
  table: Readonly<Record<string, Value>> = {},
  name: string,
): Value | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

/** The member that has each `GType` name. */
export function typeIndexOf(model: NamespaceModel): Readonly<Record<string, string>> {
  if (model.typeIndex) return model.typeIndex;
  const types = TYPE_TABLES.flatMap((table) => Object.entries<TypeModel>(model[table] ?? {}));
  return Object.fromEntries(
    types.flatMap(([name, it]) => (it.typeName ? [[it.typeName, name]] : [])),
  );
}

/** `model` and all that it depends on, the nearest first. */
export function withDependencies(
  model: NamespaceModel,
  searchPath: readonly string[],
): NamespaceModel[] {
  // A map visits what is added to it meanwhile.
  const all = new Map([[`${model.name}-${model.version}`, model]]);
  for (const { name, dependencies = [] } of all.values()) {
    for (const each of dependencies.filter((it) => !all.has(it))) {
      all.set(each, readNamespace(...splitDependency(each), searchPath, name));
    }
  }
  return [...all.values()];
}

const NO_PLUGIN = {};
const scopes = new WeakMap<NamespaceModel, WeakMap<object, Scope>>();

export class Scope {
  readonly library: Library;
  readonly #typeIndex: Readonly<Record<string, string>>;
  readonly #members = new Map<string, Member>();
  readonly #gtypes = new Map<Member, GType>();
  #visible: Scope[] | undefined;

  private constructor(
    readonly model: NamespaceModel,
    plugin: PluginLike | undefined,
  ) {
    this.library = new Library(model, plugin, []);
    this.#typeIndex = typeIndexOf(model);
  }

  /** The one scope of this model and plugin. */
  static of(model: NamespaceModel, searchPath: readonly string[], plugin?: PluginLike): Scope {
    const byPlugin = scopes.get(model) ?? new WeakMap<object, Scope>();
    const scope = byPlugin.get(plugin ?? NO_PLUGIN) ?? new Scope(model, plugin);
    scopes.set(model, byPlugin.set(plugin ?? NO_PLUGIN, scope));
    if (searchPath.length > 0) scope.library.searchPath = searchPath;
    return scope;
  }

  /** This scope, and then those of all the typelibs that it depends on. */
  get visible(): Scope[] {
    const { searchPath } = this.library;
    return (this.#visible ??= withDependencies(this.model, searchPath).map((model) =>
      model === this.model ? this : Scope.of(model, searchPath),
    ));
  }

  /** The scope that `Gio.File` lies in, and `File`. */
  split(qualifiedName: string): [scope: Scope | undefined, name: string] {
    const [namespace, name = ''] = qualifiedName.split('.');
    return [this.visible.find(({ model }) => model.name === namespace), name];
  }

  /** A type of this namespace. */
  member(name: string): Member | undefined {
    if (!this.#members.has(name)) {
      const kind = TYPE_TABLES.find((table) => Object.hasOwn(this.model[table] ?? {}, name));
      if (kind === undefined) return undefined;
      const qualifiedName = `${this.model.name}.${name}`;
      const member = { scope: this, name, qualifiedName, kind, model: this.model[kind]![name] };
      this.#members.set(name, member as Member);
    }
    return this.#members.get(name);
  }

  /** The member that describes `type`, as far as its name tells. This calls nothing in C. */
  memberFor(type: GType): Member | undefined {
    const { isPlugin, declaredTypes } = this.library;
    const declared = declaredTypes.find((each) => each.type === type);
    const name = own(this.#typeIndex, declared?.declaredName ?? type.name);
    const member = name === undefined ? undefined : this.member(name);
    if (!member || !isPlugin || declared) return member;
    // The name is also that of another version of the plugin, or of another plugin's type.
    return this.#gtypes.get(member) === type ? member : undefined;
  }

  /** The struct of a lower typelib that `struct` only repeats, or else `struct` itself. */
  originalOf(struct: StructMember): StructMember {
    const { typeName } = struct.model;
    if (typeName === undefined || own(this.#typeIndex, typeName) !== undefined) return struct;
    const members = this.visible.map((each) => each.member(own(each.#typeIndex, typeName) ?? ''));
    return members.find((member) => member?.kind === 'structs') ?? struct;
  }

  /** The `GType` of a member of this scope, which is registered if need be. Null if it has none. */
  gtypeOf(member: Member): GType | null {
    const { typeName, getType } = member.model;
    if (typeName === undefined) return null;
    const gtype = this.#gtypes.get(member) ?? this.#findType(typeName, getType);
    this.#gtypes.set(member, gtype);
    return gtype;
  }

  #findType(typeName: string, getType: string | undefined): GType {
    const { library } = this;
    const declared = library.declaredTypes.find(({ declaredName }) => declaredName === typeName);
    if (declared) return declared.type;
    const module = library.moduleWith(getType ?? '');
    if (getType !== undefined) {
      using get = module.func(getType, { returns: 'GType' });
      const gtype = get() as GType | null;
      if (gtype) return gtype;
    }
    const registered = getType === undefined ? GType.fromName(typeName) : null;
    if (registered) return registered;
    throw new HostError(
      'ERR_TYPE_NOT_FOUND',
      `${module.name} has not registered the type ${typeName}. If the library is a plugin, load ` +
        'it with loadPlugin() and give it as the plugin option.',
    );
  }
}

/** `make` for each member once. What it throws is not remembered. */
export function perMember<Key extends object, Value>(
  make: (key: Key) => Value,
): (key: Key) => Value {
  const made = new WeakMap<Key, Value>();
  return (key) => {
    if (!made.has(key)) made.set(key, make(key));
    return made.get(key)!;
  };
}
