// The tree of entries that DWARF consists of, read through libdw. The numbers are DWARF's own.
import type { Pointer } from '../gobject/value/pointer';
import { HostError } from '../support/errors';
import { openDebugFile, openLibdw, sessionError } from './libdw';

export const Tag = {
  array: 0x01,
  class: 0x02,
  enum: 0x04,
  parameter: 0x05,
  member: 0x0d,
  pointer: 0x0f,
  struct: 0x13,
  functionType: 0x15,
  typedef: 0x16,
  union: 0x17,
  ellipsis: 0x18,
  inheritance: 0x1c,
  subrange: 0x21,
  base: 0x24,
  const: 0x26,
  enumerator: 0x28,
  function: 0x2e,
  volatile: 0x35,
  restrict: 0x37,
  namespace: 0x39,
  importedUnit: 0x3d,
  atomic: 0x47,
} as const;

export const Attribute = {
  name: 0x03,
  byteSize: 0x0b,
  bitSize: 0x0d,
  language: 0x13,
  import: 0x18,
  value: 0x1c,
  prototyped: 0x27,
  upperBound: 0x2f,
  abstractOrigin: 0x31,
  callingConvention: 0x36,
  count: 0x37,
  memberLocation: 0x38,
  line: 0x3b,
  declaration: 0x3c,
  encoding: 0x3e,
  external: 0x3f,
  type: 0x49,
  signature: 0x69,
  linkageName: 0x6e,
  alignment: 0x88,
  vector: 0x2107,
} as const;

const SIGNED_FORMS = [0x0d, 0x21];
const SKELETON_UNIT = 0x04;
/** The sizes of `Dwarf_Die` and `Dwarf_Attribute`, with room to spare. */
const RECORD_SIZE = 32;

const OPTIONAL = { type: 'gpointer', nullable: true } as const;
const TEXT = { type: 'gchararray', nullable: true } as const;
const out = <const Type>(type: Type): { type: Type; out: true } => ({ type, out: true });

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the signatures say it
function bindLibdw() {
  const dw = openLibdw();
  const step = { params: ['buffer', 'buffer'], returns: 'gint' } as const;
  const find = { params: ['buffer', 'guint', 'buffer'], returns: OPTIONAL } as const;
  return {
    dwarfOf: dw.func('dwfl_module_getdwarf', { params: ['gpointer', 'buffer'], returns: OPTIONAL }),
    nextUnit: dw.func('dwarf_get_units', {
      params: ['gpointer', OPTIONAL, out('gpointer'), OPTIONAL, out('guint8'), 'buffer', 'buffer'],
      returns: 'gint',
    }),
    child: dw.func('dwarf_child', step),
    sibling: dw.func('dwarf_siblingof', step),
    tag: dw.func('dwarf_tag', { params: ['buffer'], returns: 'gint' }),
    file: dw.func('dwarf_decl_file', { params: ['buffer'], returns: TEXT }),
    readFiles: dw.func('dwarf_getsrcfiles', { params: ['buffer', 'buffer', 'buffer'] }),
    ownAttribute: dw.func('dwarf_attr', find),
    attribute: dw.func('dwarf_attr_integrate', find),
    form: dw.func('dwarf_whatform', { params: ['buffer'], returns: 'guint' }),
    asEntry: dw.func('dwarf_formref_die', { ...step, returns: OPTIONAL }),
    asText: dw.func('dwarf_formstring', { params: ['buffer'], returns: TEXT }),
    asFlag: dw.func('dwarf_formflag', { params: ['buffer', out('guint8')], returns: 'gint' }),
    asSigned: dw.func('dwarf_formsdata', { params: ['buffer', out('gint64')], returns: 'gint' }),
    asUnsigned: dw.func('dwarf_formudata', { params: ['buffer', out('guint64')], returns: 'gint' }),
    error: dw.func('dwarf_errmsg', { params: ['gint'], returns: 'gchararray' }),
  };
}

let dw: ReturnType<typeof bindLibdw>;
let found: Buffer;

const newRecord = (): Buffer => Buffer.allocUnsafe(RECORD_SIZE).fill(0);

export function damaged(reason: string = dw.error(-1)): HostError {
  return new HostError('ERR_PLUGIN_FORMAT', `Its debug information is damaged: ${reason}.`);
}

/** A function, a type, a parameter or any other thing that debug information describes. */
export class Entry {
  readonly tag: number;
  readonly #die: Buffer;

  constructor(die: Buffer) {
    this.#die = die;
    this.tag = dw.tag(die);
    if (this.tag === 0) throw damaged();
  }

  /** The same for all objects that stand for one entry. */
  get id(): bigint {
    return this.#die.readBigUInt64LE(0);
  }

  get name(): string | undefined {
    return this.text(Attribute.name);
  }

  /** Whether this entry only announces something that is defined elsewhere. */
  get isDeclaration(): boolean {
    return dw.ownAttribute(this.#die, Attribute.declaration, found) !== null;
  }

  /** The source file that declares it, if that is known. */
  get file(): string | undefined {
    return dw.file(this.#die) ?? undefined;
  }

  *children(): Generator<Entry> {
    let die = newRecord();
    let status = dw.child(this.#die, die);
    while (status === 0) {
      yield new Entry(die);
      status = dw.sibling(die, (die = newRecord()));
    }
    if (status < 0) throw damaged();
  }

  /** This and the methods below also look in the declaration that an entry completes. */
  has(attribute: number): boolean {
    return dw.attribute(this.#die, attribute, found) !== null;
  }

  flag(attribute: number): boolean {
    return this.has(attribute) && dw.asFlag(found)[1] !== 0;
  }

  text(attribute: number): string | undefined {
    if (!this.has(attribute)) return undefined;
    const text = dw.asText(found);
    if (text === null) throw damaged();
    return text;
  }

  /** Nothing if the attribute is absent, or is an expression that needs a running program. */
  number(attribute: number): number | undefined {
    if (!this.has(attribute)) return undefined;
    const isSigned = SIGNED_FORMS.includes(dw.form(found));
    const [status, value] = isSigned ? dw.asSigned(found) : dw.asUnsigned(found);
    return status === 0 ? Number(value) : undefined;
  }

  entry(attribute: number): Entry | undefined {
    if (!this.has(attribute)) return undefined;
    const die = newRecord();
    if (dw.asEntry(found, die) === null) throw damaged();
    return new Entry(die);
  }
}

/** `dwz` moves what several libraries share into one more file. Without it, names are missing. */
function checkSharedFile(dwarf: Pointer): void {
  const library = openLibdw();
  const [length, name, wantedId] = library.func('dwelf_dwarf_gnu_debugaltlink', {
    params: ['gpointer', out('gchararray'), out('gpointer')],
    returns: 'gssize',
  })(dwarf);
  if (length <= 0n) return;
  const follow = { params: ['gpointer'], returns: OPTIONAL } as const;
  const shared = library.func('dwarf_getalt', follow)(dwarf);
  if (shared !== null) {
    const [idLength, id] = library.func('dwelf_elf_gnu_build_id', {
      params: [OPTIONAL, out('gpointer')],
      returns: 'gssize',
    })(library.func('dwarf_getelf', follow)(shared));
    const compare = library.func('memcmp', {
      params: ['gpointer', 'gpointer', 'gsize'],
      returns: 'gint',
    });
    if (idLength === length && compare(id, wantedId, length) === 0) return;
  }
  throw new HostError(
    'ERR_PLUGIN_FORMAT',
    `A part of its debug information is in ${name}, which is missing or is from another build.`,
  );
}

/**
 * The entry of each source file of a library. Nothing if the library has no debug information.
 *
 * @throws {HostError} `ERR_PLUGIN_FORMAT` if the debug information is damaged or incomplete.
 */
export function* unitsOf(path: string, debugFolders: readonly string[]): Generator<Entry> {
  const module = openDebugFile(path, debugFolders);
  dw ??= bindLibdw();
  found ??= newRecord();
  const dwarf = dw.dwarfOf(module, newRecord());
  if (dwarf === null) {
    const reason = sessionError();
    if (/no DWARF|no such file|does not match/i.test(reason)) return;
    throw damaged(reason);
  }
  checkSharedFile(dwarf);
  for (let unit: Pointer | null = null; ;) {
    const [die, splitDie] = [newRecord(), newRecord()];
    const step: [number, Pointer, number] = dw.nextUnit(dwarf, unit, null, die, splitDie);
    const [status, next, kind] = step;
    if (status < 0) throw damaged();
    if (status > 0) return;
    if (kind === SKELETON_UNIT && splitDie.every((byte) => byte === 0)) {
      throw new HostError(
        'ERR_PLUGIN_FORMAT',
        'It was built with -gsplit-dwarf, and one of its .dwo files is missing.',
      );
    }
    // Without this, dwarf_decl_file of elfutils 0.188 fails an assertion in a split unit.
    if (kind === SKELETON_UNIT) dw.readFiles(splitDie, newRecord(), newRecord());
    yield new Entry(kind === SKELETON_UNIT ? splitDie : die);
    unit = next;
  }
}
