// A typelib as a namespace model.
import { lazyTable, withLazy } from '../lazy';
import type { NamespaceModel, Table } from '../model';
import { BlobType, type TypelibFile } from './file';
import {
  readCallback,
  readClass,
  readConstant,
  readEnum,
  readFunction,
  readStruct,
} from './members';
import type { Kind, Source } from './types';

const NOT_TYPES: readonly number[] = [BlobType.function, BlobType.callback, BlobType.constant];

/** Finds a typelib that is named as `GLib-2.0`. */
export type FindDependency = (dependency: string) => Typelib;

/** One typelib, and what it can say of the typelibs that it depends on. */
export class Typelib {
  readonly model: NamespaceModel;
  readonly #file: TypelibFile;
  readonly #find: FindDependency;
  /** Where the records of each `BlobType` are. */
  readonly #offsets: readonly (readonly number[])[];
  readonly #others = new Map<string, Typelib | undefined>();
  #typeRecords: ReadonlyMap<string, number> | undefined;

  constructor(file: TypelibFile, find: FindDependency) {
    this.#file = file;
    this.#find = find;
    this.#offsets = file.memberOffsets();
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

  /** The offset of each member of these kinds. Every record has its name four bytes from its start. */
  #records(kinds: readonly number[]): Map<string, number> {
    const records = new Map<string, number>();
    for (const kind of kinds) {
      for (const offset of this.#offsets[kind]!) records.set(this.#file.name(offset + 4), offset);
    }
    return records;
  }

  #table<Member>(read: (source: Source, at: number) => Member, ...kinds: number[]): Table<Member> {
    const source = { file: this.#file, kindOf: (name: string) => this.#kindOf(name) };
    return lazyTable(this.#records(kinds), (offset) => read(source, offset));
  }

  /** The offset of each member that has a `GType`, by that type's name. */
  get #types(): ReadonlyMap<string, number> {
    if (this.#typeRecords) return this.#typeRecords;
    const file = this.#file;
    const records = new Map<string, number>();
    for (const kind of Object.values(BlobType)) {
      if (NOT_TYPES.includes(kind)) continue;
      for (const at of this.#offsets[kind]!)
        if (file.u32(at + 8) !== 0) records.set(file.name(at + 8), at);
    }
    return (this.#typeRecords = records);
  }

  /**
   * A type belongs to the lowest typelib that describes it. Since GLib 2.80, GObject repeats the
   * boxed types of GLib, and GioUnix repeats types of Gio, in both cases without their methods.
   */
  #typeIndex(): Table<string> {
    const records = new Map(this.#types);
    // A set visits what is added to it meanwhile, and visits nothing twice.
    const dependencies = new Set(this.model.dependencies);
    for (const each of dependencies) {
      const lower = this.#find(each);
      if (lower.model.name === this.model.name) continue;
      for (const typeName of lower.#types.keys()) records.delete(typeName);
      lower.model.dependencies?.forEach((further) => dependencies.add(further));
    }
    return lazyTable(records, (at) => this.#file.name(at + 4));
  }

  #kindOf(qualifiedName: string): Kind {
    const [namespace = '', name = ''] = qualifiedName.split('.');
    if (!this.#others.has(namespace)) this.#others.set(namespace, this.#search(namespace));
    const model = this.#others.get(namespace)?.model;
    return model && (['structs', 'callbacks'] as const).find((table) => name in model[table]!);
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
