// A typelib as a namespace model.
import { defineLazily, withLazy } from '../lazy';
import type { NamespaceModel, Table } from '../model';
import { BlobType, type Entry, type TypelibFile } from './file';
import {
  readCallback,
  readClass,
  readConstant,
  readEnum,
  readFunction,
  readStruct,
} from './members';
import type { Source } from './types';

const KNOWN_BLOB_TYPES: readonly number[] = Object.values(BlobType);
const NOT_TYPES: readonly number[] = [BlobType.function, BlobType.callback, BlobType.constant];

/** Finds a typelib that is named as `GLib-2.0`. */
export type FindDependency = (dependency: string) => Typelib;

/** One typelib, and what it can say of the typelibs that it depends on. */
export class Typelib {
  readonly model: NamespaceModel;
  readonly #file: TypelibFile;
  readonly #find: FindDependency;
  readonly #entries = new Map<string, Entry>();
  readonly #others = new Map<string, Typelib | undefined>();

  constructor(file: TypelibFile, find: FindDependency) {
    this.#file = file;
    this.#find = find;
    for (let number = 1; number <= file.localCount; number++) {
      const entry = file.entry(number);
      if (!KNOWN_BLOB_TYPES.includes(entry.blobType) || file.u16(entry.offset) !== entry.blobType) {
        throw file.damaged(`its directory misplaces ${entry.name}`);
      }
      this.#entries.set(entry.name, entry);
    }
    const { namespace: name, version, libraries, dependencies } = file;
    this.model = withLazy(
      { name, version, libraries, dependencies },
      {
        constants: () => this.#table(readConstant, BlobType.constant),
        enums: () => this.#table(readEnum, BlobType.enum, BlobType.flags),
        structs: () => this.#table(readStruct, BlobType.struct, BlobType.boxed, BlobType.union),
        callbacks: () => this.#table(readCallback, BlobType.callback),
        interfaces: () => this.#table(readClass, BlobType.interface),
        classes: () => this.#table(readClass, BlobType.object),
        functions: () => this.#table(readFunction, BlobType.function),
        typeIndex: () => this.#typeIndex(),
      },
    );
  }

  #table<Member>(read: (source: Source, at: number) => Member, ...kinds: number[]): Table<Member> {
    const source = { file: this.#file, kindOf: (name: string) => this.#kindOf(name) };
    const table = Object.create(null) as Table<Member>;
    for (const { name, blobType, offset } of this.#entries.values()) {
      if (kinds.includes(blobType)) defineLazily(table, name, () => read(source, offset));
    }
    return table;
  }

  #typeIndex(): Table<string> {
    const index = Object.create(null) as Record<string, string>;
    for (const { name, blobType, offset } of this.#entries.values()) {
      const typeName = NOT_TYPES.includes(blobType) ? '' : this.#file.text(offset + 8);
      if (typeName !== '') index[typeName] = name;
    }
    return index;
  }

  #kindOf(qualifiedName: string): number | undefined {
    const [namespace = '', name = ''] = qualifiedName.split('.');
    if (!this.#others.has(namespace)) this.#others.set(namespace, this.#search(namespace));
    const owner = this.#others.get(namespace);
    return owner && owner.#entries.get(name)?.blobType;
  }

  /** This typelib, or the nearest of those that it depends on, that has this name. */
  #search(namespace: string): Typelib | undefined {
    if (namespace === this.model.name) return this;
    // A set visits what is added to it meanwhile, and visits nothing twice.
    const dependencies = new Set(this.model.dependencies);
    for (const each of dependencies) {
      const wanted = [...dependencies].find((it) => it.startsWith(`${namespace}-`));
      if (wanted !== undefined) return this.#find(wanted);
      this.#find(each).model.dependencies?.forEach((further) => dependencies.add(further));
    }
    return undefined;
  }
}
