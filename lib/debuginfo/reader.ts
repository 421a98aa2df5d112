// Finds the exported functions of a library in its debug information, and the types that they use.
import type { CDefinitions, CEnum, CField, CRecord, CSignature, CType } from './c-types';
import { Attribute, damaged, Tag, unitsOf, type Entry } from './entry';

const MAX_DEPTH = 64;
const RECORD_TAGS: readonly number[] = [Tag.struct, Tag.class, Tag.union];
const TRANSPARENT_TAGS: readonly number[] = [Tag.volatile, Tag.restrict, Tag.atomic];
/** A unit that is built with -g1 has none of these. */
const TYPE_TAGS: readonly number[] = [Tag.base, Tag.pointer, Tag.typedef, Tag.importedUnit];
/** C89, C, C99, C11 and C17. */
const C_LANGUAGES: readonly unknown[] = [0x01, 0x02, 0x0c, 0x1d, 0x2c];
const ENCODINGS: Partial<Record<number, 'bool' | 'float' | 'signed' | 'unsigned'>> = {
  0x02: 'bool',
  0x04: 'float',
  0x05: 'signed',
  0x06: 'signed',
  0x07: 'unsigned',
  0x08: 'unsigned',
  0x10: 'unsigned',
};

const isSystemFile = (file = ''): boolean => /^\/usr\/(local\/)?(include|lib\w*)\//.test(file);
const isHeader = (file = ''): boolean => /\.h(h|pp|xx)?$/.test(file);

function childrenOf(entry: Entry, tag: number): Entry[] {
  return [...entry.children()].filter((child) => child.tag === tag);
}

/** An optimised copy of a function may lack parameters. The entry that it comes from has all. */
function originOf(entry: Entry, depth = 0): Entry {
  if (depth > MAX_DEPTH) throw damaged('a function is a copy of itself');
  const origin = entry.entry(Attribute.abstractOrigin);
  return origin ? originOf(origin, depth + 1) : entry;
}

/** Each source file has its own entry for a type. Two with one name and this mark are one type. */
function markOf(entry: Entry): string {
  return `${entry.number(Attribute.byteSize)} ${entry.number(Attribute.line)}`;
}

/** A struct, a union or an enum that a function or another type has mentioned. */
interface Mention {
  readonly entry: Entry;
  readonly typedef: Entry | undefined;
  /** The definitions that have been met under this name, by their marks. */
  readonly definitions: Map<string, Entry>;
}

export class DebugReader {
  readonly #units: Iterator<Entry, void>;
  readonly #exported: ReadonlySet<string>;
  readonly #functions = new Map<string, Entry>();
  readonly #typedefs = new Map<string, Entry>();
  readonly #tagged = new Map<string, Entry[]>();
  readonly #mentions = new Map<string, Mention>();
  readonly #indexed = new Set<bigint>();
  #hasTypes = false;

  constructor(path: string, debugFolders: readonly string[], exported: readonly string[]) {
    this.#units = unitsOf(path, debugFolders);
    this.#exported = new Set(exported);
  }

  /** Indexes the next source file. Gives false when none is left. */
  readUnit(): boolean {
    const { done, value: unit } = this.#units.next();
    if (done) return false;
    this.#index(unit);
    return true;
  }

  #index(unit: Entry): void {
    if (this.#indexed.has(unit.id)) return;
    this.#indexed.add(unit.id);
    const entries = [...unit.children()];
    const hasTypes = entries.some(({ tag }) => TYPE_TAGS.includes(tag));
    const isC = C_LANGUAGES.includes(unit.number(Attribute.language));
    this.#hasTypes ||= hasTypes;
    for (const entry of entries) this.#indexType(entry);
    // With -g1, every function looks like `void f()`. C++ does not mark its prototypes.
    this.#indexFunctions(
      entries,
      (entry) =>
        entry.flag(Attribute.prototyped) ||
        (hasTypes &&
          !entry.isDeclaration &&
          (!isC || childrenOf(entry, Tag.parameter).length === 0)),
    );
    // `dwz` moves what several units have in common into a unit that they import.
    for (const entry of entries.filter(({ tag }) => tag === Tag.importedUnit)) {
      const imported = entry.entry(Attribute.import);
      if (imported) this.#index(imported);
    }
  }

  /** How much the units that have been read tell. */
  get level(): 'none' | 'lines' | 'types' {
    return this.#indexed.size === 0 ? 'none' : this.#hasTypes ? 'types' : 'lines';
  }

  /** The names of the types that `definitions()` can be asked for. */
  get typeNames(): string[] {
    return [...new Set([...this.#typedefs.keys(), ...this.#tagged.keys()])];
  }

  /** The signatures of the exported functions that the debug information describes. */
  functions(): Map<string, CSignature> {
    return new Map([...this.#functions].map(([name, it]) => [name, this.#signature(it, 0)]));
  }

  /** These structs, unions and enums, those that the functions use, and all that they lead to. */
  definitions(names: readonly string[]): CDefinitions {
    for (const name of names)
      this.#type(this.#typedefs.get(name) ?? this.#tagged.get(name)?.[0], 0);
    const [records, enums] = [new Map<string, CRecord>(), new Map<string, CEnum>()];
    // A map visits what is added to it meanwhile. The second pass knows of every definition.
    for (const mention of this.#mentions.values()) {
      if (mention.entry.tag !== Tag.enum) this.#record(mention);
    }
    for (const [name, mention] of this.#mentions) {
      if (mention.entry.tag === Tag.enum) enums.set(name, this.#enum(mention));
      else records.set(name, this.#record(mention));
    }
    return { records, enums };
  }

  #indexType(entry: Entry): void {
    const isTagged = entry.tag === Tag.enum || RECORD_TAGS.includes(entry.tag);
    const name = isTagged || entry.tag === Tag.typedef ? entry.name : undefined;
    if (name === undefined) return;
    if (!isTagged) {
      if (!this.#typedefs.has(name)) this.#typedefs.set(name, entry);
    } else if (!entry.isDeclaration) {
      if (!this.#tagged.get(name)?.push(entry)) this.#tagged.set(name, [entry]);
    }
  }

  #indexFunctions(entries: Iterable<Entry>, isComplete: (entry: Entry) => boolean): void {
    for (const entry of entries) {
      if (entry.tag === Tag.namespace) this.#indexFunctions(entry.children(), isComplete);
      if (entry.tag !== Tag.function || !entry.flag(Attribute.external)) continue;
      // By name, because optimisers merge functions, and split them, and drop their addresses.
      const name = entry.text(Attribute.linkageName) ?? entry.name;
      if (name === undefined || !this.#exported.has(name)) continue;
      const origin = originOf(entry);
      // A caller's declaration lacks the names of the parameters, so it is only a last resort.
      const isBetter = this.#functions.get(name)?.isDeclaration ?? true;
      if (isBetter && isComplete(origin)) this.#functions.set(name, origin);
    }
  }

  #signature(entry: Entry, depth: number): CSignature {
    return {
      params: childrenOf(entry, Tag.parameter).map((param) => {
        const type = param.entry(Attribute.type);
        if (!type) throw damaged('a parameter has no type');
        return { name: param.name, type: this.#type(type, depth + 1) };
      }),
      returns: this.#type(entry.entry(Attribute.type), depth + 1),
      isVariadic: childrenOf(entry, Tag.ellipsis).length > 0,
    };
  }

  #type(start: Entry | undefined, depth: number): CType {
    const names: string[] = [];
    let [entry, isConst] = [start, false];
    let typedef: Entry | undefined;
    for (; entry; entry = entry.entry(Attribute.type)) {
      if (++depth > MAX_DEPTH) throw damaged('a type contains itself');
      if (entry.tag === Tag.const) isConst = true;
      else if (entry.tag === Tag.typedef) names.push((typedef = entry).name ?? '');
      else if (!TRANSPARENT_TAGS.includes(entry.tag)) break;
    }
    if (!entry) return { kind: 'void', names, isConst };
    // With -fdebug-types-section, the entry only leads to the real one.
    entry = entry.entry(Attribute.signature) ?? entry;
    const ownName = entry.name;
    const common = { names: ownName === undefined ? names : [...names, ownName], isConst };

    if (entry.tag === Tag.pointer) {
      return { ...common, kind: 'pointer', to: this.#type(entry.entry(Attribute.type), depth) };
    }
    if (entry.tag === Tag.functionType && !entry.has(Attribute.callingConvention)) {
      return { ...common, kind: 'function', signature: this.#signature(entry, depth) };
    }
    if (entry.tag === Tag.array && !entry.has(Attribute.vector)) {
      const item = this.#type(entry.entry(Attribute.type), depth);
      return { ...childrenOf(entry, Tag.subrange).reduceRight(arrayOf, item), ...common };
    }
    const kind = entry.tag === Tag.base && ENCODINGS[entry.number(Attribute.encoding) ?? 0];
    if (kind) return { ...common, kind, size: entry.number(Attribute.byteSize) ?? 0 };
    const name = names.at(-1) ?? ownName?.replace(/^_/, '');
    if (name !== undefined && (entry.tag === Tag.enum || RECORD_TAGS.includes(entry.tag))) {
      this.#mention(name, entry, typedef);
      return { ...common, kind: entry.tag === Tag.enum ? 'enum' : 'record', name };
    }
    return { ...common, kind: 'other' };
  }

  #mention(name: string, entry: Entry, typedef: Entry | undefined): void {
    const known = this.#mentions.get(name);
    if (known && entry.isDeclaration) return;
    const mention = known ?? { entry, typedef, definitions: new Map<string, Entry>() };
    this.#mentions.set(name, mention);
    const definitions = entry.isDeclaration ? (this.#tagged.get(entry.name ?? '') ?? []) : [entry];
    for (const each of definitions) mention.definitions.set(markOf(each), each);
  }

  #record({ entry, typedef, definitions }: Mention): CRecord {
    const [definition] = definitions.size === 1 ? definitions.values() : [];
    const namedIn = (typedef ?? entry).file;
    const layout = definition && this.#layout(definition);
    return {
      isUnion: entry.tag === Tag.union,
      isSystem: isSystemFile(namedIn),
      isPrivate: isHeader(namedIn) && !isHeader(definition?.file),
      ...(layout && { layout }),
    };
  }

  #layout(entry: Entry): CRecord['layout'] {
    const size = entry.number(Attribute.byteSize);
    const children = [...entry.children()];
    // Such a class may have to be constructed and destroyed, and is not passed as C passes a struct.
    const isClass = children.some(({ tag }) => tag === Tag.function || tag === Tag.inheritance);
    if (size === undefined || isClass) return undefined;
    const fields: CField[] = [];
    for (const member of children.filter((it) => it.tag === Tag.member && !it.isDeclaration)) {
      const offset = member.has(Attribute.memberLocation)
        ? member.number(Attribute.memberLocation)
        : 0;
      if (offset === undefined) return undefined;
      fields.push({
        name: member.name,
        type: this.#type(member.entry(Attribute.type), 0),
        offset,
        isBitField: member.has(Attribute.bitSize),
        alignment: member.number(Attribute.alignment),
      });
    }
    return { size, alignment: entry.number(Attribute.alignment), fields };
  }

  #enum({ entry, typedef, definitions }: Mention): CEnum {
    const [first = entry] = definitions.values();
    const members = definitions.size === 1 ? childrenOf(first, Tag.enumerator) : [];
    return {
      size: first.number(Attribute.byteSize) ?? 0,
      isSystem: isSystemFile((typedef ?? entry).file),
      values: members.map((it) => [it.name ?? '', it.number(Attribute.value) ?? NaN] as const),
    };
  }
}

function arrayOf(of: CType, range: Entry): CType {
  const last = range.number(Attribute.upperBound);
  const count = range.number(Attribute.count) ?? (last === undefined ? undefined : last + 1);
  return { kind: 'array', names: [], isConst: false, of, count };
}
