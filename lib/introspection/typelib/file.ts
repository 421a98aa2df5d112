// The bytes of a typelib. Every read is checked here, so that no other file needs to trust an
// offset. The format is that of gitypelib-internal.h in gobject-introspection, major version 4.
import { HostError } from '../../support/errors';

const MAGIC = 'GOBJ\nMETADATA\r\n\x1a';
const MAJOR_VERSION = 4;
const HEADER_SIZE = 112;
const MAX_NAME_LENGTH = 2048;

/** The size of each kind of record. The header repeats them, in this order. */
export const SIZE = {
  entry: 12,
  function: 20,
  callback: 12,
  signal: 16,
  vfunc: 20,
  argument: 16,
  property: 16,
  field: 16,
  value: 12,
  attribute: 12,
  constant: 24,
  errorDomain: 16,
  signature: 8,
  enum: 24,
  struct: 32,
  object: 60,
  interface: 40,
  union: 40,
} as const;

/** What an entry of the directory describes. */
export const BlobType = {
  function: 1,
  callback: 2,
  struct: 3,
  boxed: 4,
  enum: 5,
  flags: 6,
  object: 7,
  interface: 8,
  constant: 9,
  union: 11,
} as const;

const Header = {
  majorVersion: 16,
  entryCount: 20,
  localCount: 22,
  directory: 24,
  dependencies: 36,
  size: 40,
  namespace: 44,
  version: 48,
  libraries: 52,
  recordSizes: 60,
} as const;

/** An entry of the directory: a member of this namespace, or the name of another's. */
export interface Entry {
  readonly namespace: string;
  readonly name: string;
  /** Zero for a member of another namespace, as is `offset`. */
  readonly blobType: number;
  readonly offset: number;
}

/** Whether bit `index` of `flags` is set, counted from the lowest. */
export function bit(flags: number, index: number): boolean {
  return ((flags >>> index) & 1) === 1;
}

/** One typelib in memory. Whatever does not fit the format throws `ERR_PLUGIN_FORMAT`. */
export class TypelibFile {
  readonly namespace: string;
  readonly version: string;
  readonly localCount: number;
  readonly #bytes: Buffer;
  readonly #view: DataView;
  /** A character for each byte. Slicing names from this is quicker than decoding each. */
  readonly #characters: string;
  readonly #entryCount: number;
  readonly #directory: number;

  constructor(
    readonly path: string,
    bytes: Buffer,
  ) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#checkHeader();
    this.#characters = bytes.toString('latin1');
    this.namespace = this.name(Header.namespace);
    this.version = this.text(Header.version);
    this.#entryCount = this.u16(Header.entryCount);
    this.localCount = this.u16(Header.localCount);
    this.#directory = this.within(this.u32(Header.directory), this.#entryCount * SIZE.entry);
    if (this.localCount > this.#entryCount) throw this.damaged('it miscounts its members');
  }

  #checkHeader(): void {
    const { length } = this.#bytes;
    if (length < HEADER_SIZE || this.#bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) {
      throw this.damaged('it does not start as a typelib does');
    }
    const major = this.u8(Header.majorVersion);
    if (major !== MAJOR_VERSION) throw this.damaged(`its format is ${major}, not ${MAJOR_VERSION}`);
    const size = this.u32(Header.size);
    if (size !== length) throw this.damaged(`it has ${length} bytes, and should have ${size}`);
    Object.entries(SIZE).forEach(([kind, expected], index) => {
      // Records of error domains are no longer written, so their size is of no account.
      if (kind !== 'errorDomain' && this.u16(Header.recordSizes + 2 * index) !== expected) {
        throw this.damaged(`its ${kind} records have the wrong size`);
      }
    });
  }

  /** The error to throw for a fault of this file. */
  damaged(fault: string): HostError {
    return new HostError(
      'ERR_PLUGIN_FORMAT',
      `The typelib ${this.path} is damaged: ${fault}. Install or build it again.`,
    );
  }

  /** Gives `offset` back if that many bytes lie there. */
  within(offset: number, length: number): number {
    if (offset + length <= this.#bytes.length) return offset;
    throw this.damaged(`it refers to byte ${offset + length}, beyond its end`);
  }

  /** The bytes of a value, for a type that has no method here. */
  view(offset: number, length: number): DataView {
    const { buffer, byteOffset } = this.#bytes;
    return new DataView(buffer, byteOffset + this.within(offset, length), length);
  }

  u8(offset: number): number {
    return this.#view.getUint8(this.within(offset, 1));
  }

  i8(offset: number): number {
    return this.#view.getInt8(this.within(offset, 1));
  }

  u16(offset: number): number {
    return this.#view.getUint16(this.within(offset, 2), true);
  }

  u32(offset: number): number {
    return this.#view.getUint32(this.within(offset, 4), true);
  }

  /** The string whose offset is stored at `offset`. It is empty if that offset is zero. */
  text(offset: number): string {
    const start = this.u32(offset);
    if (start === 0) return '';
    const end = this.#bytes.indexOf(0, this.within(start, 1));
    if (end < 0) throw this.damaged(`the string at byte ${start} has no end`);
    return this.#bytes.toString('utf8', start, end);
  }

  /** As `text`, for an identifier. Such a name is safe to print, and to write into declarations. */
  name(offset: number): string {
    const start = this.within(this.u32(offset), 1);
    const name = this.#characters.slice(
      start,
      Math.max(start, this.#characters.indexOf('\0', start)),
    );
    if (name.length <= MAX_NAME_LENGTH && /^[\w+-]+$/.test(name)) return name;
    throw this.damaged(`the name at byte ${start} is not an identifier`);
  }

  /** As `name`, for one that may be absent. */
  optionalName(offset: number): string | undefined {
    return this.u32(offset) === 0 ? undefined : this.name(offset);
  }

  /** The entry with this number. The first has number 1. */
  entry(number: number): Entry {
    if (number < 1 || number > this.#entryCount) {
      throw this.damaged(`it refers to member ${number} of ${this.#entryCount}`);
    }
    const at = this.#directory + (number - 1) * SIZE.entry;
    const name = this.name(at + 4);
    return number <= this.localCount
      ? { namespace: this.namespace, name, blobType: this.u16(at), offset: this.u32(at + 8) }
      : { namespace: this.name(at + 8), name, blobType: 0, offset: 0 };
  }

  /** Where the records of this namespace's members are, by their `BlobType`. */
  memberOffsets(): number[][] {
    const offsets: number[][] = [];
    for (const kind of Object.values(BlobType)) offsets[kind] = [];
    // Start-up runs this loop for two thousand members, so it calls none of the methods above.
    const view = this.#view;
    const last = view.byteLength - 2;
    const end = this.#directory + this.localCount * SIZE.entry;
    for (let at = this.#directory; at < end; at += SIZE.entry) {
      const kind = view.getUint16(at, true);
      const offset = view.getUint32(at + 8, true);
      if (offset > last || view.getUint16(offset, true) !== kind) {
        throw this.damaged(`byte ${at} misplaces a member`);
      }
      const others = offsets[kind];
      if (!others) throw this.damaged(`the member at byte ${offset} is of an unknown kind`);
      others.push(offset);
    }
    return offsets;
  }

  /** The name of that entry with its namespace, such as `Gio.File`. */
  qualifiedName(number: number): string {
    const { namespace, name } = this.entry(number);
    return `${namespace}.${name}`;
  }

  /** The names of the shared libraries. */
  get libraries(): string[] {
    // Anything but control characters. With \p{Cc}, V8 would first load its Unicode tables.
    return this.#list(Header.libraries, ',', /^[ -~\xa0-\uffff]+$/);
  }

  /** The typelibs that this one needs, such as `GLib-2.0`. */
  get dependencies(): string[] {
    return this.#list(Header.dependencies, '|', /^\w+-[\w.]+$/);
  }

  #list(offset: number, separator: string, pattern: RegExp): string[] {
    const items = this.text(offset).split(separator).filter(Boolean);
    if (items.every((item) => pattern.test(item))) return items;
    throw this.damaged(`the list at byte ${this.u32(offset)} is malformed`);
  }
}
