// The records that the directory of a typelib leads to. Each table is decoded when it is first read.
import { lazyTable, withLazy } from '../lazy';
import type {
  ClassModel,
  ConstantModel,
  EnumModel,
  FieldModel,
  FunctionModel,
  MemberModel,
  PropertyModel,
  SignatureModel,
  StructModel,
  Table,
  TypeModel,
  VfuncModel,
} from '../model';
import { factsOf } from '../shape';
import { bit, BlobType, SIZE, type TypelibFile } from './file';
import { layoutFault, type LayoutFault } from './layouts';
import { readSignature } from './signatures';
import { basicType, inPlace, readType, type Source } from './types';

const UNKNOWN_OFFSET = 0xffff;
const UNKNOWN_SIZE = 0xffffffff;
const NO_LAYOUT = 'the typelib does not know the size of one of its fields';

function deprecation(isDeprecated: boolean): MemberModel {
  return isDeprecated ? { deprecated: true } : {};
}

/** The offsets of `count` records that follow each other. */
function offsetsOf(file: TypelibFile, start: number, count: number, size: number): number[] {
  file.within(start, count * size);
  return Array.from({ length: count }, (_, index) => start + index * size);
}

/** A table of the records at `offsets`, each of which has its name `nameAt` bytes from its start. */
function tableOf<Member>(
  file: TypelibFile,
  offsets: readonly number[],
  nameAt: number,
  read: (offset: number, name: string) => Member,
): Table<Member> {
  const records = new Map<string, number>();
  for (const offset of offsets) {
    // The scanner leaves an empty name for a function that is called as its type is.
    if (file.u8(file.u32(offset + nameAt)) !== 0) records.set(file.name(offset + nameAt), offset);
  }
  return lazyTable(records, read);
}

export function readFunction(source: Source, at: number): FunctionModel {
  const { file } = source;
  if (file.u16(at) !== BlobType.function) throw file.damaged(`byte ${at} should start a function`);
  const flags = file.u16(at + 2);
  return {
    symbol: file.name(at + 8),
    ...readSignature(source, file.u32(at + 12), 'function', bit(flags, 5)),
    ...deprecation(bit(flags, 0)),
  };
}

export function readCallback(source: Source, at: number): SignatureModel {
  return readSignature(source, source.file.u32(at + 8), 'callback');
}

/** Makers of the two tables into which the functions of a type fall. */
function functionTables(
  source: Source,
  offsets: () => number[],
): Record<'methods' | 'functions', () => Table<FunctionModel>> {
  const { file } = source;
  const isMethod = (at: number): boolean => !bit(file.u16(at + 2), 3) && !bit(file.u16(at + 16), 0);
  const table = (all: number[]): Table<FunctionModel> =>
    tableOf(file, all, 4, (at) => readFunction(source, at));
  return {
    methods: () => table(offsets().filter(isMethod)),
    functions: () => table(offsets().filter((at) => !isMethod(at))),
  };
}

export function readConstant(source: Source, at: number): ConstantModel {
  const { file } = source;
  const { type } = readType(source, at + 8).facts;
  const size = file.u32(at + 12);
  const bytes = (needed: number): DataView => {
    if (size !== needed) throw file.damaged(`the constant at byte ${at} has the wrong size`);
    return file.view(file.u32(at + 16), size);
  };
  switch (type) {
    case 'gchararray':
    case 'filename':
      return file.text(at + 16);
    case 'gboolean':
      return bytes(4).getInt32(0, true) !== 0;
    case 'gint8':
      return bytes(1).getInt8(0);
    case 'guint8':
      return bytes(1).getUint8(0);
    case 'gint16':
      return bytes(2).getInt16(0, true);
    case 'guint16':
      return bytes(2).getUint16(0, true);
    case 'gint':
      return bytes(4).getInt32(0, true);
    case 'guint':
      return bytes(4).getUint32(0, true);
    case 'gint64':
      return bytes(8).getBigInt64(0, true);
    case 'guint64':
      return bytes(8).getBigUint64(0, true);
    case 'gfloat':
      return bytes(4).getFloat32(0, true);
    case 'gdouble':
      return bytes(8).getFloat64(0, true);
    default:
      // The compiler of typelibs writes no value for any other type, such as flags.
      return null;
  }
}

/** What the records of all types start with. */
function readTypeHeader(file: TypelibFile, at: number): TypeModel {
  const typeName = file.optionalName(at + 8);
  const getType = file.optionalName(at + 12);
  return {
    ...(typeName !== undefined && { typeName }),
    // This word marks a type that GObject registers by itself.
    ...(getType !== undefined && getType !== 'intern' && { getType }),
    ...deprecation(bit(file.u16(at + 2), 0)),
  };
}

export function readEnum(source: Source, at: number): EnumModel {
  const { file } = source;
  const valueCount = file.u16(at + 16);
  const isFlags = file.u16(at) === BlobType.flags;
  const values = Object.create(null) as Record<string, number>;
  for (const each of offsetsOf(file, at + SIZE.enum, valueCount, SIZE.value)) {
    const bits = file.u32(each + 8);
    const nick = file.text(each + 4).replace(/[^A-Za-z0-9+]/g, '-');
    values[nick] = isFlags || bit(file.u32(each), 1) ? bits : bits | 0;
  }
  const errorDomain = file.text(at + 20);
  const firstFunction = at + SIZE.enum + valueCount * SIZE.value;
  const { functions } = functionTables(source, () =>
    offsetsOf(file, firstFunction, file.u16(at + 18), SIZE.function),
  );
  const known = {
    ...readTypeHeader(file, at),
    ...(isFlags && { flags: true }),
    ...(errorDomain !== '' && { errorDomain }),
    storage: basicType(file, (file.u16(at + 2) >>> 2) & 31),
    values,
  };
  return withLazy(known, { functions });
}

/** Where each field's record is, and where the last ends. A callback follows its field in line. */
function fieldRecords(file: TypelibFile, start: number, count: number): [number[], end: number] {
  const offsets: number[] = [];
  let end = start;
  while (offsets.length < count) {
    offsets.push(end);
    end += SIZE.field + (bit(file.u8(end + 4), 2) ? SIZE.callback : 0);
  }
  return [offsets, end];
}

function readField(source: Source, at: number, siblings: readonly number[]): FieldModel {
  const { file } = source;
  const flags = file.u8(at + 4);
  const place = { offset: file.u16(at + 6), ...(!bit(flags, 1) && { readonly: true }) };
  if (bit(flags, 2)) return { callback: readCallback(source, at + SIZE.field), ...place };
  const stored = readType(source, at + 12);
  if (stored.kind === 'number' && stored.isPointer) return { type: 'gpointer', ...place };
  const { lengthParam, ...facts } = inPlace(source, stored);
  if (lengthParam === undefined) return { ...facts, ...place };
  const length = siblings[lengthParam];
  if (length === undefined) throw file.damaged(`the array at byte ${at} has its length nowhere`);
  return { ...facts, lengthField: file.name(length), ...place };
}

export function readStruct(source: Source, at: number): StructModel {
  const { file } = source;
  const isUnion = file.u16(at) === BlobType.union;
  const flags = file.u16(at + 2);
  const size = file.u32(at + 16);
  const header = readTypeHeader(file, at);
  const records = (): [number[], number] =>
    fieldRecords(file, at + (isUnion ? SIZE.union : SIZE.struct), file.u16(at + 20));
  const tables = functionTables(source, () =>
    offsetsOf(file, records()[1], file.u16(at + 22), SIZE.function),
  );

  function fault(): LayoutFault | null {
    const known = size === 0 ? null : layoutFault(file, file.name(at + 4), isUnion);
    if (known || size !== UNKNOWN_SIZE) return known;
    const [offsets] = records();
    const soundFields = offsets.filter((each) => file.u16(each + 6) !== UNKNOWN_OFFSET).length;
    return { cause: NO_LAYOUT, soundFields };
  }

  function fields(): Table<FieldModel> {
    const [offsets] = records();
    const { cause, soundFields } = fault() ?? { soundFields: Infinity };
    return tableOf(file, offsets, 0, (each) => ({
      ...readField(source, each, offsets),
      ...(offsets.indexOf(each) >= soundFields && {
        unusable: `the struct's layout is wrong: ${cause}`,
      }),
    }));
  }

  function free(): string | undefined {
    if (header.typeName !== undefined) return undefined;
    const method = model.methods?.unref ?? model.methods?.free;
    return file.optionalName(at + 28) ?? (method?.params?.length === 0 ? method.symbol : undefined);
  }

  const known = {
    ...header,
    ...(isUnion ? { union: true } : bit(flags, 2) && { isClassStruct: true }),
    ...(size !== 0 && size !== UNKNOWN_SIZE && { size, alignment: (flags >>> 3) & 63 }),
  };
  const wrongLayout = (): string | undefined => fault()?.cause;
  const model: StructModel = withLazy(known, { ...tables, fields, free, wrongLayout });
  return model;
}

function readProperty(source: Source, at: number): PropertyModel {
  const flags = source.file.u32(at + 4);
  return {
    ...readType(source, at + 12).facts,
    readable: bit(flags, 1),
    writable: bit(flags, 2),
    constructOnly: bit(flags, 4),
  };
}

function whyNoVfunc(signature: SignatureModel, field: FieldModel | undefined): string | undefined {
  if (!field) return 'the typelib does not say where its class keeps it';
  if (typeof field.callback !== 'object') return field.unusable;
  // Only the field has all of C's parameters. The scanner takes even a `Self **` for the instance.
  const params = (field.callback.params ?? []).map(factsOf);
  const isStatic = params.length === signature.params?.length || params[0]?.out || params[0]?.inout;
  return isStatic ? 'it is static, which means that it takes no instance' : field.unusable;
}

/** A typelib stores no offset for a virtual function, so the field of that name has to give it. */
function readVfunc(source: Source, at: number, field: FieldModel | undefined): VfuncModel {
  const { file } = source;
  const signature = readSignature(source, file.u32(at + 16), 'function', bit(file.u16(at + 4), 4));
  const unusable = whyNoVfunc(signature, field);
  return { ...signature, offset: field?.offset ?? 0, ...(unusable !== undefined && { unusable }) };
}

/** The tables of a class or an interface, in the order in which they are stored. */
const SECTIONS = ['property', 'function', 'signal', 'vfunc', 'constant'] as const;

export function readClass(source: Source, at: number): ClassModel {
  const { file } = source;
  const isClass = file.u16(at) === BlobType.object;
  const flags = file.u16(at + 2);
  const [size, structAt, countsAt] = isClass ? [SIZE.object, 18, 24] : [SIZE.interface, 16, 20];
  const interfaceCount = file.u16(at + structAt + 2);

  function section(wanted: (typeof SECTIONS)[number]): number[] {
    // The list of interfaces is padded to a multiple of four bytes.
    let start = at + size + 2 * (interfaceCount + (interfaceCount % 2));
    if (isClass) [, start] = fieldRecords(file, start, file.u16(at + 22));
    const index = SECTIONS.indexOf(wanted);
    SECTIONS.slice(0, index).forEach((kind, before) => {
      start += file.u16(at + countsAt + 2 * before) * SIZE[kind];
    });
    return offsetsOf(file, start, file.u16(at + countsAt + 2 * index), SIZE[wanted]);
  }

  function classFields(): Table<FieldModel> | undefined {
    const number = file.u16(at + structAt);
    const entry = number === 0 ? undefined : file.entry(number);
    return entry?.blobType === BlobType.struct
      ? readStruct(source, entry.offset).fields
      : undefined;
  }

  const parent = isClass ? file.u16(at + 16) : 0;
  const known = {
    ...readTypeHeader(file, at),
    typeName: file.name(at + 8),
    ...(parent !== 0 && { parent: file.qualifiedName(parent) }),
    ...(isClass && bit(flags, 1) && { abstract: true }),
    ...(isClass && bit(flags, 2) && { fundamental: true }),
  };
  return withLazy(known, {
    ...functionTables(source, () => section('function')),
    interfaces: () =>
      offsetsOf(file, at + size, interfaceCount, 2).map((it) => file.qualifiedName(file.u16(it))),
    properties: () => tableOf(file, section('property'), 0, (it) => readProperty(source, it)),
    signals: () =>
      tableOf(file, section('signal'), 4, (it) =>
        readSignature(source, file.u32(it + 12), 'signal'),
      ),
    vfuncs: () =>
      tableOf(file, section('vfunc'), 0, (it, name) =>
        readVfunc(source, it, classFields()?.[name]),
      ),
    constants: () => tableOf(file, section('constant'), 4, (it) => readConstant(source, it)),
  });
}
