// From an address in a file to its function, source file and line.
import { isAbsolute, join } from 'node:path';
import type { Pointer } from '../gobject/value/pointer';
import { openDebugFile, openLibdw } from './libdw';

export interface SourcePlace {
  /** A C++ name may be mangled. */
  readonly function: string | null;
  readonly file: string | null;
  readonly line: number | null;
}

/** The bytes of a `Dwarf_Die`, an entry of the debug information. */
type Entry = Buffer;

// The sizes of Dwarf_Die, Dwarf_Attribute and GElf_Sym are at most this.
const STRUCT_SIZE = 32;
const SYMBOL_SIZE_OFFSET = 16;
const TAG = { inlinedSubroutine: 0x1d, namespace: 0x39 } as const;
const ATTRIBUTE = { compilationFolder: 0x1b, callFile: 0x58, callLine: 0x59 } as const;
/** What GCC appends to the name of a function that it has split or specialised. */
const CLONE_SUFFIX = /(\.(cold|part|isra|constprop|lto_priv)(\.\d+)?)+$|@.*/;

const maybe = { type: 'gpointer', nullable: true } as const;
const text = { type: 'gchararray', nullable: true } as const;
const number = { type: 'guint64', out: true } as const;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the signatures say it
function bindLibdw() {
  const libdw = openLibdw();
  const step = { params: ['buffer', 'buffer'], returns: 'gint' } as const;
  return {
    copy: libdw.func('memcpy', { params: ['buffer', 'gpointer', 'gsize'] }),
    symbolAt: libdw.func('dwfl_module_addrinfo', {
      params: ['gpointer', 'guint64', 'buffer', 'buffer', maybe, maybe, maybe],
      returns: text,
    }),
    unitAt: libdw.func('dwfl_module_addrdie', {
      params: ['gpointer', 'guint64', number],
      returns: maybe,
    }),
    nextUnit: libdw.func('dwfl_module_nextcu', {
      params: ['gpointer', maybe, number],
      returns: maybe,
    }),
    holds: libdw.func('dwarf_haspc', { params: ['buffer', 'guint64'], returns: 'gint' }),
    child: libdw.func('dwarf_child', step),
    sibling: libdw.func('dwarf_siblingof', step),
    tag: libdw.func('dwarf_tag', { params: ['buffer'], returns: 'gint' }),
    name: libdw.func('dwarf_diename', { params: ['buffer'], returns: text }),
    attribute: libdw.func('dwarf_attr', { params: ['buffer', 'guint', 'buffer'], returns: maybe }),
    asNumber: libdw.func('dwarf_formudata', { params: ['buffer', number], returns: 'gint' }),
    asText: libdw.func('dwarf_formstring', { params: ['buffer'], returns: text }),
    rowAt: libdw.func('dwarf_getsrc_die', { params: ['buffer', 'guint64'], returns: maybe }),
    lineOfRow: libdw.func('dwarf_lineno', {
      params: ['gpointer', { type: 'gint', out: true }],
      returns: 'gint',
    }),
    fileOfRow: libdw.func('dwarf_linesrc', { params: ['gpointer', maybe, maybe], returns: text }),
    files: libdw.func('dwarf_getsrcfiles', {
      params: ['buffer', { type: 'gpointer', out: true }, maybe],
      returns: 'gint',
    }),
    fileNumbered: libdw.func('dwarf_filesrc', {
      params: [maybe, 'gsize', maybe, maybe],
      returns: text,
    }),
  };
}

let bound: ReturnType<typeof bindLibdw> | undefined;

export class SourceLines {
  readonly #dw = (bound ??= bindLibdw());
  readonly #module: Pointer;

  /** @throws {HostError} If there is no libdw, or it cannot read the file. */
  constructor(path: string) {
    this.#module = openDebugFile(path);
  }

  /** The function at this address, and then each function into which it was inlined. */
  at(address: number): SourcePlace[] {
    const outermost = this.#symbolAt(address);
    const found = this.#unitAt(BigInt(address));
    if (!found) return [{ function: outermost, file: null, line: null }];

    const { unit, pc } = found;
    const row = this.#dw.rowAt(unit, pc);
    let file = row && this.#dw.fileOfRow(row, null, null);
    let line = row ? this.#dw.lineOfRow(row)[1] : 0;
    const places: SourcePlace[] = [];
    for (const scope of this.#scopesAt(unit, pc).reverse()) {
      if (this.#dw.tag(scope) !== TAG.inlinedSubroutine) continue;
      places.push(this.#place(unit, this.#dw.name(scope), file, line));
      const [, files] = this.#dw.files(unit, null);
      file = this.#dw.fileNumbered(files, this.#number(scope, ATTRIBUTE.callFile), null, null);
      line = this.#number(scope, ATTRIBUTE.callLine);
    }
    return [...places, this.#place(unit, outermost, file, line)];
  }

  #symbolAt(address: number): string | null {
    const [offset, symbol] = [Buffer.alloc(8), Buffer.alloc(STRUCT_SIZE)];
    const name = this.#dw.symbolAt(this.#module, address, offset, symbol, null, null, null);
    // In a stripped file, libdw falls back on the nearest symbol without a size, however far it is.
    const hasSize = symbol.readBigUInt64LE(SYMBOL_SIZE_OFFSET) > 0n;
    return name !== null && hasSize ? name.replace(CLONE_SUFFIX, '') : null;
  }

  /** The compilation unit that holds the address, and the address in that unit's terms. */
  #unitAt(address: bigint): { unit: Entry; pc: bigint } | undefined {
    const match = ([pointer, bias]: readonly [Pointer | null, bigint]):
      { unit: Entry; pc: bigint } | undefined => {
      if (pointer === null) return undefined;
      const [unit, pc] = [Buffer.alloc(STRUCT_SIZE), BigInt.asUintN(64, address - bias)];
      this.#dw.copy(unit, pointer, STRUCT_SIZE);
      return this.#dw.holds(unit, pc) > 0 ? { unit, pc } : undefined;
    };
    let found = match(this.#dw.unitAt(this.#module, address));
    // That lookup needs an index, which clang does not write.
    let next = this.#dw.nextUnit(this.#module, null);
    for (; !found && next[0] !== null; next = this.#dw.nextUnit(this.#module, next[0])) {
      found = match(next);
    }
    return found;
  }

  /** The functions and blocks around the address, outermost first. */
  #scopesAt(parent: Entry, pc: bigint): Entry[] {
    const entry = Buffer.alloc(STRUCT_SIZE);
    for (let end = this.#dw.child(parent, entry); end === 0; end = this.#dw.sibling(entry, entry)) {
      if (this.#dw.holds(entry, pc) > 0) return [entry, ...this.#scopesAt(entry, pc)];
      const inner = this.#dw.tag(entry) === TAG.namespace ? this.#scopesAt(entry, pc) : [];
      if (inner.length > 0) return inner;
    }
    return [];
  }

  #attribute(entry: Entry, name: number): Buffer | undefined {
    const attribute = Buffer.alloc(STRUCT_SIZE);
    return this.#dw.attribute(entry, name, attribute) ? attribute : undefined;
  }

  #number(entry: Entry, name: number): number {
    const attribute = this.#attribute(entry, name);
    return attribute ? Number(this.#dw.asNumber(attribute)[1]) : 0;
  }

  /** Line 0 means that the code belongs to no line. */
  #place(unit: Entry, name: string | null, file: string | null, line: number): SourcePlace {
    if (file === null || line === 0) return { function: name, file: null, line: null };
    const attribute = this.#attribute(unit, ATTRIBUTE.compilationFolder);
    const folder = (attribute && this.#dw.asText(attribute)) ?? '';
    const isRelative = !isAbsolute(file) && isAbsolute(folder);
    return { function: name, file: isRelative ? join(folder, file) : file, line };
  }
}
