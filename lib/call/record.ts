// The classes of structs and unions: an accessor for each field, and a constructor.
import type { inspect as Inspect, InspectOptions } from 'node:util';
import { HostError } from '../support/errors';
import { findIdentity } from '../support/identity';
import { invalidState, invalidValue, suggest } from '../support/messages';
import { nativeSection, type Resource } from '../native/addon';
import { Form } from '../native/enums';
import { GType } from '../gobject/type/gtype';
import {
  addressOfBoxed,
  Boxed,
  boxedClassOf,
  isBoxed,
  isReleased,
  makeStruct,
  wrapBoxed,
  type BoxedClass,
  type StructMaker,
} from '../gobject/value/boxed';
import { checkType, refuseSpec } from './c-type';
import { accessTo, checkField, refuseWrite, type FieldAccess, type LengthField } from './fields';
import { Layout, type LayoutDefinition } from './layout';
import { withStep } from './paths';
import type { StructClass } from './struct-typing';
import { NO_SCOPE } from './type-names';

// Of plain objects that stand for structs, and that may form a cycle.
const MAX_DEPTH = 64;
let depth = 0;

/** A field that has the name of a member of every struct gets an underscore. */
function keyOf(name: string): string {
  return name in Boxed.prototype || name === 'toJSON' || name === 'then' ? `${name}_` : name;
}

class Members implements StructMaker {
  readonly #accesses = new Map<string, FieldAccess>();
  readonly #writers = new Map<string, FieldAccess['write']>();
  #contents: FieldAccess[] | undefined;
  #prepared: Resource<'c-type'> | undefined;

  constructor(
    readonly layout: Layout,
    readonly isConstructible: boolean,
  ) {}

  get gtype(): GType {
    return this.layout.measures.gtype ?? GType.POINTER;
  }

  get canBeMade(): boolean {
    return this.isConstructible && this.layout.measures.size > 0;
  }

  allocate(): Resource<'argument'> {
    const { Class, definition } = this.layout;
    if (!this.canBeMade)
      throw invalidState(
        `Only C can make a ${definition.name}. Call the library's function for that.`,
      );
    const native = nativeSection('struct');
    this.#prepared ??= native.prepare(
      checkType({ type: Class }, definition.name, { scope: NO_SCOPE }),
    ).type;
    return native.allocate(this.#prepared);
  }

  #lengthField(array: string, name: string): LengthField {
    const { definition } = this.layout;
    const type = definition.fields.has(name) ? this.layout.field(name).type : undefined;
    if (type?.numberKind === undefined || !/int|long/.test(type.numberKind)) {
      throw refuseSpec(
        `${definition.name}.${array}`,
        `'lengthField' must name a field that is an integer, and '${name}' is none.`,
      );
    }
    return { type, access: this.access(name) };
  }

  access(name: string): FieldAccess {
    let access = this.#accesses.get(name);
    if (access === undefined) {
      const field = this.layout.field(name);
      const length =
        field.lengthField === undefined ? undefined : this.#lengthField(name, field.lengthField);
      this.#accesses.set(
        name,
        (access = accessTo(field, field.offset, length, () => this.layout.freedTypeOf(name))),
      );
    }
    return access;
  }

  /** Also refuses what is read-only, and a length that says that an array has more items than it has. */
  writer(name: string): FieldAccess['write'] {
    const { layout } = this;
    const access = this.access(name);
    if (!layout.field(name).isWritable) return (_struct, _value, subject) => refuseWrite(subject);
    const array = layout.usableFields.find(([, { lengthField }]) => lengthField === name)?.[0];
    if (array === undefined) return access.write;
    return (struct, value, subject) => {
      const length = Number(access.read(struct, subject));
      const wanted = typeof value === 'bigint' ? Number(value) : value;
      if (typeof wanted === 'number' && (wanted > length || wanted < 0)) {
        throw invalidValue(subject, `at most ${length}, the length of '${array}'`, value);
      }
      access.write(struct, value, subject);
    };
  }

  fill(struct: Boxed, values: unknown, subject = `new ${this.layout.definition.name}`): void {
    if (values === undefined) return;
    const { name, fields } = this.layout.definition;
    if (!isPlainObject(values))
      throw invalidValue(subject, `a plain object with fields of ${name}`, values);
    // Arrays come first, since each sets its length field.
    const isArray = (key: string): number =>
      Number(fields.has(key) && this.layout.field(key).lengthField !== undefined);
    for (const key of Object.keys(values).sort((a, b) => isArray(b) - isArray(a))) {
      if (!fields.has(key)) {
        throw new HostError(
          'ERR_INVALID_VALUE',
          `${subject}.${key}: ${name} has no such field.${suggest(key, fields.keys())}`,
        );
      }
      try {
        const write = this.#writers.get(key) ?? this.writer(key);
        this.#writers.set(key, write);
        write(struct, values[key], subject);
      } catch (error) {
        throw withStep(error, subject, `.${key}`);
      }
    }
  }

  /** For `contentsOf`. A length field is left out, since its array has it. */
  get contents(): FieldAccess[] {
    if (this.#contents) return this.#contents;
    const fields = this.layout.usableFields;
    const own = fields.filter(
      ([name]) => !fields.some(([, { lengthField }]) => lengthField === name),
    );
    return (this.#contents = own.map(([name, { type, offset }]) => {
      const bytes = { type: 'array', of: 'guint8', fixedSize: type.size };
      return type.isFlat ? accessTo(checkField(bytes, name, NO_SCOPE), offset) : this.access(name);
    }));
  }

  /** The fields that are safe to read without being asked for. */
  valuesOf(struct: Boxed): Record<string, unknown> {
    checkStruct(this.layout, struct, this.layout.definition.name);
    const { usableFields, knowsItsPointers, definition } = this.layout;
    const shown = usableFields.filter(([, { type }]) => knowsItsPointers || type.isFlat);
    return Object.fromEntries(
      shown.map(([name]) => [name, this.access(name).read(struct, definition.name)]),
    );
  }

  /** A struct that it points at counts by its address, since that may lead back here. */
  identityOf(struct: Boxed): unknown {
    const { layout } = this;
    if (isReleased(struct)) return Symbol('released');
    if (!layout.isAllInFields) return addressOfBoxed(struct);
    const values = this.valuesOf(struct);
    const addresses = (value: unknown): unknown =>
      Array.isArray(value) ? value.map(addresses) : isBoxed(value) ? addressOfBoxed(value) : value;
    for (const [name, { type }] of layout.usableFields) {
      const target = type.item ?? type;
      if (target.form === Form.struct && !target.isInline) values[name] = addresses(values[name]);
    }
    return values;
  }
}

const membersByLayout = new WeakMap<Layout, Members>();

function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A new struct with the fields of a plain object. */
export function structFrom(layout: Layout, values: unknown, subject: string): Boxed {
  const members = membersByLayout.get(layout)!;
  const { name } = layout.definition;
  if (!members.canBeMade || !isPlainObject(values)) {
    const expected = members.canBeMade
      ? `a ${name}, or a plain object with its fields`
      : `a ${name}`;
    throw invalidValue(subject, expected, isBoxed(values) ? String(values) : values);
  }
  if (depth >= MAX_DEPTH)
    throw refuseSpec(subject, `plain objects may be nested at most ${MAX_DEPTH} deep.`);
  const struct = wrapBoxed(layout.Class, members.gtype, members.allocate());
  depth++;
  try {
    members.fill(struct, values, subject);
  } finally {
    depth--;
  }
  return struct;
}

export function valuesOfStruct(layout: Layout, struct: Boxed): Record<string, unknown> {
  return membersByLayout.get(layout)!.valuesOf(struct);
}

/** Each field's value, or its bytes if it has no pointer: not all bytes are values that we accept. */
export function contentsOf(layout: Layout, struct: Boxed): unknown[] {
  return membersByLayout
    .get(layout)!
    .contents.map((access) => access.read(struct, layout.definition.name));
}

export function restoreContents(layout: Layout, struct: Boxed, contents: unknown[]): void {
  const accesses = membersByLayout.get(layout)!.contents;
  accesses.forEach((access, index) =>
    access.write(struct, contents[index], layout.definition.name),
  );
}

/** A method or an accessor can be applied to anything, whose memory would be another. */
function checkStruct({ Class, definition }: Layout, struct: unknown, subject: string): void {
  if (!(struct instanceof Class)) throw invalidValue(subject, `a ${definition.name}`, struct);
}

function accessor(members: Members, name: string): PropertyDescriptor {
  const { layout } = members;
  const subject = `${layout.definition.name}.${name}`;
  let access: FieldAccess | undefined;
  let writer: FieldAccess['write'] | undefined;
  return {
    configurable: true,
    get(this: unknown): unknown {
      checkStruct(layout, this, subject);
      return (access ??= members.access(name)).read(this, subject);
    },
    set(this: unknown, value: unknown): void {
      checkStruct(layout, this, subject);
      (writer ??= members.writer(name))(this, value, subject);
    },
  };
}

/** Gives `Class` the fields and the constructor of a struct. */
export function makeRecord(
  definition: LayoutDefinition,
  Class: BoxedClass,
  isConstructible: boolean,
): StructClass {
  const layout = new Layout(definition, Class);
  const members = new Members(layout, isConstructible);
  membersByLayout.set(layout, members);
  const { name } = definition;
  const method = (value: (this: Boxed, ...args: never) => unknown): PropertyDescriptor => ({
    configurable: true,
    writable: true,
    value,
  });
  Object.defineProperties(Class, {
    size: { configurable: true, get: () => layout.measures.size },
    [makeStruct]: { configurable: true, value: members },
  });
  for (const field of definition.fields.keys())
    Object.defineProperty(Class.prototype, keyOf(field), accessor(members, field));
  Object.defineProperties(Class.prototype, {
    toJSON: method(function () {
      return members.valuesOf(this);
    }),
    [findIdentity]: method(function () {
      return members.identityOf(this);
    }),
    [Symbol.for('nodejs.util.inspect.custom')]: method(function (
      levels: number,
      options: InspectOptions,
      inspect: typeof Inspect,
    ) {
      if (!isBoxed(this) || levels < 0) return `[${name}]`;
      if (isReleased(this)) return `${name} { released }`;
      return `${name} ${inspect(members.valuesOf(this), { ...options, depth: levels })}`;
    }),
  });
  return Class as unknown as StructClass;
}

export function newStructClass(name: string): BoxedClass {
  return Object.defineProperty(class extends Boxed {}, 'name', { value: name });
}

export interface RecordDefinition {
  readonly name: string;
  /** 0 if the struct is opaque. */
  readonly size: number;
  readonly alignment: number;
  /** With a boxed type, the class is that of all its values, wherever they come from. */
  readonly gtype?: GType;
  readonly free?: Resource<'symbol'> | (() => Resource<'symbol'>);
  readonly isUnion?: boolean;
  /** False if zeroed memory is no valid value, as with a reference count. */
  readonly constructible?: boolean;
  /** Each spec has an `offset`. */
  readonly fields?: Readonly<Record<string, () => unknown>>;
}

/** The class of a struct whose layout is known from elsewhere, such as a typelib. */
export function defineRecord(record: RecordDefinition): StructClass {
  const { name, size, alignment, gtype, free, isUnion = false, constructible = true } = record;
  const fields = new Map(Object.entries(record.fields ?? {}));
  const definition = {
    name,
    size,
    alignment: alignment || 1,
    gtype,
    free,
    isUnion,
    fields,
    isExplicit: true,
  };
  return makeRecord(definition, gtype ? boxedClassOf(gtype) : newStructClass(name), constructible);
}
