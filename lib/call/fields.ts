// One field of a struct: its type, and how to read and write it.
import { invalidState, invalidValue } from '../support/messages';
import { checkInteger, checkString } from '../support/validate';
import { nativeSection, registers } from '../native/addon';
import { Form, Register } from '../native/enums';
import type { CTypeWire } from '../native/sections/function';
import type { PreparedType } from '../native/sections/struct';
import { eachToNative } from '../gobject/object/gobject';
import { resourceOfBoxed } from '../gobject/value/boxed';
import { pointerWire } from '../gobject/value/pointer';
import { checkType, fitsRegister, flagIn, readSpec, refuseSpec, type CType } from './c-type';
import { MAX_STRUCT_SIZE } from './containers';
import { NO_SCOPE, type TypeScope } from './type-names';

export interface CheckedField {
  /** As it is written, with its transfer. */
  readonly type: CType;
  /** As it is read: the struct keeps what it owns. */
  readonly readType: CType;
  readonly offset: number | undefined;
  readonly isWritable: boolean;
  readonly lengthField: string | undefined;
}

export function checkField(spec: unknown, subject: string, scope: TypeScope): CheckedField {
  const given = readSpec(spec, subject, ['offset', 'writable', 'lengthField']);
  const lengthField =
    given.lengthField === undefined
      ? undefined
      : checkString(given.lengthField, `${subject}, lengthField`);
  if (lengthField !== undefined && given.type !== 'array')
    throw refuseSpec(subject, "'lengthField' is only for an 'array'.");
  const context = { scope, hasLength: lengthField !== undefined, isInline: given.type === 'array' };
  const readType = checkType(given, subject, { ...context, isBorrowed: true, isFromC: true });
  if (readType.size === 0 || readType.form === Form.buffer)
    throw invalidValue(subject, 'the type of a field', given.type);
  // A struct or a GValue inside another belongs to that one.
  const isPart = readType.isInline && (readType.item?.isInline ?? true);
  const type = checkType(
    { ...given, nullable: true, transfer: isPart ? 'full' : given.transfer },
    subject,
    { ...context, isKept: true },
  );
  const offset =
    given.offset === undefined
      ? undefined
      : checkInteger(given.offset, `${subject}, offset`, 0, MAX_STRUCT_SIZE);
  return {
    type,
    readType,
    offset,
    isWritable: flagIn(given, 'writable', subject, true),
    lengthField,
  };
}

/** `owner` is a struct, an object or a `Pointer`. Errors name `subject`. */
export interface FieldAccess {
  read(this: void, owner: unknown, subject: string): unknown;
  write(this: void, owner: unknown, value: unknown, subject: string): void;
}

function generalAccess(
  { type, readType }: CheckedField,
  offset: number,
  length?: LengthField,
  freedType = (): CTypeWire => type,
): FieldAccess {
  const native = nativeSection('struct');
  const reading = native.prepare(readType);
  const ownsTarget =
    type.isOwned && (type.item !== undefined || (type.form === Form.struct && !type.isInline));
  let writing: PreparedType | undefined;
  let freeing: PreparedType | undefined;
  const lengthIn = (owner: unknown, subject: string): number =>
    Number(length?.access.read(owner, subject) ?? 0);
  return {
    read: (owner, subject) =>
      readType.fromNative(
        native.get(
          pointerWire(owner, subject),
          offset,
          reading.type,
          lengthIn(owner, subject),
          ownsTarget,
        ),
      ),
    write(owner, value, subject): void {
      writing ??= native.prepare(type);
      freeing ??= native.prepare(freedType());
      const [wire] = eachToNative(
        [{ toNative: type.toNative, fromNative: type.fromNative, subject }],
        [value],
      );
      const newLength = (wire as ArrayLike<unknown> | null)?.length ?? 0;
      length?.type.toNative(newLength, `${subject}, its length`);
      native.set(
        pointerWire(owner, subject),
        offset,
        writing.type,
        freeing.type,
        lengthIn(owner, subject),
        wire,
      );
      length?.access.write(owner, newLength, subject);
    },
  };
}

function numberAccess(field: CheckedField, offset: number): FieldAccess {
  const { getNumber, setNumber } = nativeSection('struct');
  const { kind } = nativeSection('struct').prepare(field.type);
  const { toNative, fromNative } = field.type;
  return {
    read(owner, subject): unknown {
      const struct = resourceOfBoxed(owner, subject);
      registers[Register.fieldOffset] = offset;
      registers[Register.fieldKind] = kind;
      getNumber(struct);
      return fromNative(registers[Register.result]);
    },
    write(owner, value, subject): void {
      const wire = toNative(value, subject) as number;
      const struct = resourceOfBoxed(owner, subject);
      registers[Register.fieldOffset] = offset;
      registers[Register.fieldKind] = kind;
      registers[Register.fieldValue] = wire;
      setNumber(struct);
    },
  };
}

export interface LengthField {
  readonly type: CType;
  readonly access: FieldAccess;
}

/** For the field of a struct class. `freedType` says what a write frees of the old value. */
export function accessTo(
  field: CheckedField,
  offset: number,
  length?: LengthField,
  freedType?: () => CTypeWire,
): FieldAccess {
  return fitsRegister(field.type)
    ? numberAccess(field, offset)
    : generalAccess(field, offset, length, freedType);
}

export function refuseWrite(subject: string): never {
  throw invalidState(`${subject} is read-only.`);
}

/** A property for a public field of an object or of an instance. The spec is read on first use. */
export function fieldAccessor(
  subject: string,
  spec: () => unknown,
): { get(this: unknown): unknown; set(this: unknown, value: unknown): void } {
  let known: { field: CheckedField; access: FieldAccess } | undefined;
  function prepare(): NonNullable<typeof known> {
    if (known) return known;
    const field = checkField(spec(), subject, NO_SCOPE);
    if (field.lengthField !== undefined)
      throw refuseSpec(subject, "only a struct's field can have a 'lengthField'.");
    return (known = { field, access: generalAccess(field, field.offset ?? 0) });
  }
  return {
    get(): unknown {
      return prepare().access.read(this, subject);
    },
    set(value): void {
      const { field, access } = prepare();
      if (!field.isWritable) refuseWrite(subject);
      access.write(this, value, subject);
    },
  };
}
