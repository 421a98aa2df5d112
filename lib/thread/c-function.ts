// The C function of a GThread or GThreadPool, which GLib calls with pointers and nothing else.
import { signatureOf, symbolOf } from '../call/function';
import type { Parameter } from '../call/signature';
import { HostError } from '../support/errors';
import type { Resource } from '../native/addon';
import { Form, Role } from '../native/enums';
import { kindOfType } from '../gobject/type/gtype';
import { pointerWire } from '../gobject/value/pointer';

/** A function made by `GModule.func`. */
export type CFunction = (...args: never[]) => unknown;
/** A `Pointer`, `GObject`, boxed handle or primitive. */
export type CData = object | null;

export interface CheckedFunction {
  readonly symbol: Resource<'symbol'>;
  readonly params: readonly Parameter[];
  readonly returnsPointer: boolean;
}

const SHAPES = {
  GThread: { arity: 1, text: 'gpointer fn (gpointer data)' },
  GThreadPool: { arity: 2, text: 'void fn (gpointer data, gpointer user_data)' },
};
export type RunnerKind = keyof typeof SHAPES;

function borrowsPointer({ role, isOut, type }: Parameter): boolean {
  const isAddress = type.form === Form.plain || type.form === Form.struct;
  const isBorrowed = role === Role.value && !isOut && !type.isOwned && !type.isInline;
  return isAddress && isBorrowed && ['pointer', 'object', 'boxed'].includes(kindOfType(type.gtype));
}

export function checkCFunction(kind: RunnerKind, fn: unknown): CheckedFunction {
  const { subject, params, returns, throws } = signatureOf(fn);
  const { arity, text } = SHAPES[kind];
  const result = returns.type.form === Form.plain ? kindOfType(returns.type.gtype) : undefined;
  const takesPointers = !throws && params.length <= arity && params.every(borrowsPointer);
  if (!takesPointers || (result !== 'void' && result !== 'pointer')) {
    throw new HostError(
      'ERR_INVALID_VALUE',
      `A ${kind} cannot run ${subject}: it needs the shape '${text}', with borrowed pointers, ` +
        `objects or boxed values as parameters. For any other function, use its .async().`,
    );
  }
  return { symbol: symbolOf(fn), params, returnsPointer: result === 'pointer' };
}

/** Checks `data` against the parameter that is to get it, where that is known. */
export function dataToNative(
  data: unknown,
  param: Parameter | undefined,
  subject: string,
): unknown {
  const value = data ?? null;
  param?.toNative(value, subject);
  return value === null ? null : pointerWire(value, subject);
}
