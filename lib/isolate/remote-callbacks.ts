// The parent's end of the functions that are arguments of a call in the child.
import { isPromise } from 'node:util/types';
import { toGError } from '../call/callbacks';
import { invalidValue } from '../support/messages';
import type { Callback, Session } from './session';
import { isDataStruct } from './structs';
import type { CallbackMode, CallbackReply, LentFunctions } from './values';

const isFunction = (arg: unknown): arg is Callback => typeof arg === 'function';

/** Only the child knows the callback's signature, so it says with each call what it wants. */
function lendFunction(session: Session, user: Callback): number {
  const id = session.addCallback((given, ...params): CallbackReply => {
    const mode = given as CallbackMode;
    if (mode.isGone || mode.isLast) session.removeCallback(id);
    if (mode.isGone) return {};
    try {
      const answer = user(...params);
      const result = mode.needsResult ? answer : undefined;
      if (isPromise(result))
        throw invalidValue(
          'The result of a handler or callback',
          'a value, since C is waiting',
          result,
        );
      return { result, structs: params.map((param) => (isDataStruct(param) ? param : null)) };
    } catch (error) {
      if (mode.throws) return { error: toGError(error) };
      throw error;
    }
  });
  return id;
}

/** The packed arguments, with null for each function, and the functions that are lent for them. */
export function packArguments(
  session: Session,
  args: readonly unknown[],
  subject: string,
): [wires: unknown, callbacks: LentFunctions] {
  const wires = session.pack(
    args.map((arg) => (isFunction(arg) ? null : arg)),
    subject,
  );
  return [wires, args.map((arg) => (isFunction(arg) ? lendFunction(session, arg) : null))];
}
