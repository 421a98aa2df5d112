// What each struct and enum of the C code is to JavaScript, and its name in the namespace.
import type { CEnum, CRecord, CType } from '../../debuginfo/c-types';
import type { ForeignTypeModel } from '../../introspection/model';
import { Identifiers } from '../source-text';
import type { Evidence, OwnType } from './evidence';
import { afterPrefix, hasPrefix, squashed, withoutPrefix } from './naming';

/** A type of the namespace. It has a `GType`, or a definition in C, or both. */
export interface Member {
  readonly table: 'classes' | 'interfaces' | 'structs' | 'enums';
  /** In the namespace, such as `Counter`. */
  readonly name: string;
  /** As a signature names it, such as `Demo.Counter`. */
  readonly type: string;
  readonly cName: string;
  readonly own?: OwnType;
  readonly record?: CRecord;
  readonly enum?: CEnum;
}

const TABLES = {
  object: 'classes',
  interface: 'interfaces',
  enum: 'enums',
  flags: 'enums',
  boxed: 'structs',
} as const;

/** GTypes whose values the marshaller's types know by these names. */
const BUILT_IN = /^(g[a-z0-9]+|void|G(Strv|Bytes|ByteArray|Type|Error|Param|Variant|Value))$/;

export class Catalog {
  /** By the name in C. */
  readonly members = new Map<string, Member>();
  /** The types of other libraries that the model names. */
  readonly foreignTypes = new Map<string, ForeignTypeModel>();
  readonly #evidence: Evidence;
  readonly #free = new Identifiers([]);

  constructor(evidence: Evidence) {
    this.#evidence = evidence;
    const cNames = [...evidence.records.keys(), ...evidence.enums.keys()];
    for (const own of evidence.types) {
      const stems = [own.name, own.getType?.replace(/_get_type$/, '') ?? ''].map(squashed);
      const cName =
        cNames.find((name) => name === own.name) ??
        cNames.find((name) => stems.includes(squashed(name))) ??
        own.name;
      // A class of Vala that does not descend from GObject is of no other kind.
      const isClass = own.kind === 'other' && evidence.records.has(`${cName}Class`);
      const table = own.kind === 'other' ? isClass && 'classes' : TABLES[own.kind];
      if (table && !this.members.has(cName)) this.#add(table, cName, own);
    }
    for (const [name, { isSystem, values }] of evidence.enums) {
      if (!isSystem && values.length > 0 && hasPrefix(name, evidence.prefix)) this.memberFor(name);
    }
  }

  #add(table: Member['table'], cName: string, own?: OwnType): Member {
    const { prefix, records, enums } = this.#evidence;
    const short = withoutPrefix(cName, prefix);
    // `demo_point_t` becomes `Point`.
    const words = /^[a-z]/.test(short)
      ? (afterPrefix(short, prefix) ?? short).replace(/_t$/, '')
      : '';
    const name = this.#free.claim(
      words.replace(/(?:^|_)([a-z])/g, (_, first: string) => first.toUpperCase()) || short,
    );
    const type = `${prefix}.${name}`;
    const member = {
      table,
      name,
      type,
      cName,
      own,
      record: records.get(cName),
      enum: enums.get(cName),
    };
    this.members.set(cName, member);
    return member;
  }

  /** The member for a struct or an enum. It joins the namespace now, if it has not yet. */
  memberFor(cName: string): Member {
    return (
      this.members.get(cName) ??
      this.#add(this.#evidence.enums.has(cName) ? 'enums' : 'structs', cName)
    );
  }

  /** The member that has this `GType`. */
  memberWith(typeName: string): Member | undefined {
    return [...this.members.values()].find(({ own }) => own?.name === typeName);
  }

  /** The name that the model has for a `GType`. */
  typeOf(typeName: string): string {
    const member = this.memberWith(typeName);
    if (member) return member.type;
    if (BUILT_IN.test(typeName)) return typeName;
    const { kind, values = [] } = this.#evidence.foreignTypes.get(typeName) ?? {};
    if (kind === 'pointer') return 'gpointer';
    if (kind === 'param') return 'GParam';
    const nicks = values.flatMap(({ nick }) => nick ?? []);
    const sorts: Partial<Record<string, ForeignTypeModel>> = {
      object: 'object',
      enum: { nicks },
      flags: { flags: true, nicks },
    };
    this.foreignTypes.set(typeName, sorts[kind ?? ''] ?? 'boxed');
    return typeName;
  }

  /** The name that the model has for a struct or an enum of the C code. */
  nameOf(cName: string): string {
    if (this.members.has(cName)) return this.memberFor(cName).type;
    if (this.#evidence.foreignTypes.has(cName)) return this.typeOf(cName);
    const record = this.#evidence.records.get(cName);
    // Only its own library can make a FILE or a GQueue. A `struct timeval` is just numbers.
    if (record?.isSystem && !this.isPlainData(cName)) return 'gpointer';
    return this.memberFor(cName).type;
  }

  /** Whether a struct is an instance of a class whose `GType` could not be found. */
  isStray(cName: string): boolean {
    const { layout, isSystem } = this.#evidence.records.get(cName) ?? {};
    const first = layout?.fields[0]?.type;
    if (isSystem || this.hasGType(cName)) return false;
    const hasGetType = this.#evidence.getTypes.some((it) => afterPrefix(it, cName) === 'get_type');
    return (
      hasGetType ||
      (first?.kind === 'record' &&
        (first.name === 'GTypeInstance' ||
          this.isObject(first.name) ||
          this.#evidence.records.has(`${cName}Class`)))
    );
  }

  isObject(cName: string): boolean {
    const table = this.members.get(cName)?.table;
    if (table) return table === 'classes' || table === 'interfaces';
    return this.#evidence.foreignTypes.get(cName)?.kind === 'object';
  }

  /** Whether GLib knows how to free it. */
  hasGType(cName: string): boolean {
    return this.members.get(cName)?.own !== undefined || this.#evidence.foreignTypes.has(cName);
  }

  /** The type's `GType` and those that it descends from, by name. */
  lineageOf(cName: string): string[] {
    const type = this.members.get(cName)?.own ?? this.#evidence.foreignTypes.get(cName);
    return type ? [...(type.ancestors ?? []), type.name] : [];
  }

  /** The size and the fields of a struct that its users may allocate. */
  layoutOf(cName: string): CRecord['layout'] {
    const { records, exported } = this.#evidence;
    const { layout, isPrivate } = records.get(cName) ?? {};
    if (!layout || isPrivate || this.isObject(cName) || this.isStray(cName)) return undefined;
    if (this.hasGType(cName) && !this.members.has(cName)) return undefined;
    const isCounted =
      layout.fields.some(({ name = '' }) => /^_?ref(s|_?count|_?cnt)?$/.test(name)) ||
      exported.some((symbol) => afterPrefix(symbol, cName) === 'unref');
    // An array without a length takes more memory than the struct's size says.
    const isOpenEnded = layout.fields.some(({ type }) => type.kind === 'array' && !type.count);
    return isCounted || isOpenEnded || layout.size === 0 ? undefined : layout;
  }

  /** Whether a struct has only numbers in it. */
  isPlainData(cName: string, depth = 0): boolean {
    const isPlain = (type: CType): boolean =>
      type.kind === 'array'
        ? isPlain(type.of)
        : type.kind === 'record'
          ? depth < 8 && this.isPlainData(type.name, depth + 1)
          : type.kind !== 'pointer' && type.kind !== 'other';
    return this.layoutOf(cName)?.fields.every(({ type }) => isPlain(type)) ?? false;
  }

  /** The exported function that frees a struct, going by its name. */
  freeFunctionOf(cName: string): string | undefined {
    const fitting = [...this.#evidence.functions].filter(([, { params, returns }]) => {
      const type = params.length === 1 ? params[0]!.type : undefined;
      const struct = type?.kind === 'pointer' && type.to.kind === 'record' && type.to.name;
      return struct === cName && returns.kind === 'void';
    });
    const named = (word: string): string | undefined =>
      fitting.find(([symbol]) => afterPrefix(symbol, cName.replace(/_t$/, '')) === word)?.[0];
    return named('unref') ?? named('free');
  }

  enumOf(cName: string): CEnum | undefined {
    return this.#evidence.enums.get(cName);
  }
}
