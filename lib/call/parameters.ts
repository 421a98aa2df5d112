// Checks one parameter or the result of a signature.
import { invalidValue } from '../support/messages';
import { checkChoice, checkFunction, checkInteger, checkOptions } from '../support/validate';
import { namesIn } from '../native/enum-names';
import { Form, Limit, Role, Scope } from '../native/enums';
import type { ParameterWire } from '../native/sections/function';
import { GType } from '../gobject/type/gtype';
import { unchanged, withNull, type Codec } from '../gobject/value/codec';
import {
  checkType,
  flagIn,
  isShorthand,
  readSpec,
  refuseSpec,
  type Context,
  type CType,
  type Spec,
} from './c-type';
import { responder } from './callbacks';
import type { CheckedSignature } from './signature';
import { NO_SCOPE, type TypeScope } from './type-names';

export interface Parameter extends Codec, ParameterWire {
  readonly subject: string;
  readonly type: CType;
  readonly nullable: boolean;
  readonly isSkipped?: boolean;
  /** The callback that a 'userData' or a 'destroyNotify' names. */
  readonly named?: number;
  readonly callback?: CheckedSignature;
  /** As the spec has them. */
  readonly typeName?: string;
  readonly transfer?: unknown;
}

/** Where a parameter stands. */
export interface Position {
  readonly scope: TypeScope;
  readonly subject: string;
  /** Whether C is the caller. */
  readonly isOfCallback: boolean;
  readonly isVariadic?: boolean;
  readonly checkCallback: (signature: unknown, subject: string) => CheckedSignature;
}

const addressType = (): CType => checkType({ type: GType.POINTER }, '', { scope: NO_SCOPE });

function checkIndex(index: unknown, subject: string): number | undefined {
  return index === undefined ? undefined : checkInteger(index, subject, 0, Limit.parameters - 1);
}

function valueParameter(given: Spec<'skip'>, subject: string, type: CType): Parameter {
  const { toNative, fromNative } = type;
  const typeName = typeof given.type === 'string' ? given.type : undefined;
  const flags = {
    nullable: flagIn(given, 'nullable', subject),
    isSkipped: flagIn(given, 'skip', subject),
  };
  return {
    subject,
    type,
    toNative,
    fromNative,
    role: Role.value,
    isIn: true,
    isOut: false,
    typeName,
    transfer: given.transfer,
    ...flags,
  };
}

function checkLength(given: Spec<'lengthParam'>, subject: string): number | undefined {
  if (given.lengthParam !== undefined && given.type !== 'array')
    throw refuseSpec(subject, "'lengthParam' is only for an 'array'.");
  return checkIndex(given.lengthParam, `${subject}, lengthParam`);
}

function checkByValue(type: CType, subject: string): CType {
  if (!type.isInline || type.members !== undefined) return type;
  throw refuseSpec(
    subject,
    'only a GValue, or a struct of at most 64 KiB, can be passed by value.',
  );
}

function refuseBuffer(subject: string, spec: unknown): never {
  throw invalidValue(
    subject,
    "'buffer' only as a parameter that C borrows (otherwise an 'array' of 'guint8', or 'gpointer')",
    spec,
  );
}

export function checkResult(spec: unknown, { scope, subject, isOfCallback }: Position): Parameter {
  const given = readSpec(spec ?? GType.NONE, subject, ['lengthParam', 'skip']);
  const length = checkLength(given, subject);
  // A struct that is returned by value is the receiver's, with all that it owns.
  const transfer = given.byValue === true && given.type !== 'GValue' ? 'full' : 'none';
  const type = checkType(given, subject, {
    scope,
    transfer,
    isFromC: !isOfCallback,
    hasLength: length !== undefined,
  });
  if (type.form === Form.buffer) refuseBuffer(subject, spec);
  return { ...valueParameter(given, subject, checkByValue(type, subject)), isIn: false, length };
}

/** What the caller allocates is the caller's to free, whatever the spec says of the items. */
function checkAllocated(given: Spec, subject: string, context: Context, isIn: boolean): CType {
  const { form, gtype } = checkType(given, subject, context);
  if (form === Form.struct || gtype === GType.VALUE)
    return checkType({ ...given, byValue: true, transfer: 'full' }, subject, context);
  const hasSize = form === Form.array && (context.hasLength || given.fixedSize !== undefined);
  if (isIn || !(hasSize || form === Form.GArray || form === Form.GPtrArray)) {
    throw refuseSpec(
      subject,
      "'callerAllocates' is for a struct, a GValue, or as an out parameter a GArray, a GPtrArray or an 'array' with 'fixedSize' or 'lengthParam'.",
    );
  }
  return checkType(
    { ...given, transfer: given.transfer === 'full' ? 'full' : 'container' },
    subject,
    context,
  );
}

/** C's default argument promotions. The value is still checked against the declared type. */
function promoted(type: CType, subject: string): CType {
  const wider =
    type.numberKind === 'float'
      ? GType.DOUBLE
      : type.numberKind && type.size < 4
        ? GType.INT
        : undefined;
  if (wider === undefined) return type;
  return { ...checkType({ type: wider }, subject, { scope: NO_SCOPE }), toNative: type.toNative };
}

function checkValue(
  spec: unknown,
  { scope, subject, isOfCallback, isVariadic }: Position,
): Parameter {
  const given = readSpec(spec, subject, ['out', 'inout', 'callerAllocates', 'lengthParam', 'skip']);
  const isInout = flagIn(given, 'inout', subject);
  const isOut = flagIn(given, 'out', subject) || isInout;
  const isIn = isInout || !isOut;
  const length = checkLength(given, subject);
  const isFromC = isOfCallback ? isIn : isOut;
  const context = {
    scope,
    isFromC,
    isKept: !isOfCallback || isOut,
    hasLength: length !== undefined,
  };

  const isValue = given.type === 'GValue' || given.type === GType.VALUE;
  const callerAllocates = flagIn(given, 'callerAllocates', subject, isOut && isValue);
  if (callerAllocates && !isOut)
    throw refuseSpec(subject, "'callerAllocates' needs 'out' or 'inout'.");
  let type = callerAllocates
    ? checkAllocated(given, subject, context, isIn)
    : checkType(given, subject, context);
  if (type.size === 0) throw invalidValue(subject, 'a type with values', 'void');
  if (type.form === Form.buffer && (isOfCallback || isOut || type.isOwned))
    refuseBuffer(subject, spec);
  if (type.isInline && isOut && !callerAllocates)
    throw refuseSpec(subject, "write 'callerAllocates' in place of 'byValue'.");
  if (!isOut) type = checkByValue(isVariadic ? promoted(type, subject) : type, subject);
  return { ...valueParameter(given, subject, type), isIn, isOut, callerAllocates, length };
}

function checkCallback(spec: unknown, position: Position): Parameter {
  const { subject } = position;
  const given = checkOptions(spec, subject, ['callback', 'scope', 'nullable']);
  const scope = Scope[checkChoice(given.scope ?? 'call', subject, namesIn(Scope))];
  const nullable = flagIn(given, 'nullable', subject);
  const callback = position.checkCallback(given.callback, `${subject} (a callback)`);
  const respondWith = responder(callback);
  const toNative = (value: unknown): unknown => {
    const user = checkFunction(value, subject) as (...args: unknown[]) => unknown;
    return respondWith((args) => user(...args));
  };
  const codec = withNull({ toNative, fromNative: unchanged }, nullable);
  return {
    ...valueParameter({ nullable }, subject, addressType()),
    ...codec,
    role: Role.callback,
    scope,
    callback,
  };
}

export function checkParameter(spec: unknown, position: Position): Parameter {
  const { subject } = position;
  if (!isShorthand(spec) && 'callback' in (spec as object)) return checkCallback(spec, position);
  const type = isShorthand(spec) ? spec : (spec as Spec).type;
  if (type !== 'userData' && type !== 'destroyNotify') return checkValue(spec, position);
  const given = checkOptions(spec === type ? {} : spec, subject, ['type', 'for']);
  return {
    ...valueParameter({}, subject, addressType()),
    role: Role[type],
    named: checkIndex(given.for, `${subject}, for`),
  };
}

/** A copy of a spec whose indices of other parameters have gone through `move`. */
export function withMovedIndices(spec: unknown, move: (index: number) => number): unknown {
  if (isShorthand(spec)) return spec;
  const copy: Record<string, unknown> = { ...(spec as object) };
  for (const key of ['lengthParam', 'for']) {
    if (Number.isInteger(copy[key]) && (copy[key] as number) >= 0)
      copy[key] = move(copy[key] as number);
  }
  return copy;
}
