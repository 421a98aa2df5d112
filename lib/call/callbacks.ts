// JavaScript as the callee: the function that the addon's Responder calls.
import { GError } from '../support/errors';
import { invalidState, invalidValue, show } from '../support/messages';
import { nativeSection } from '../native/addon';
import { Role, Scope } from '../native/enums';
import { eachToNative } from '../gobject/object/gobject';
import { GType } from '../gobject/type/gtype';
import { codecFor } from '../gobject/value/codec';
import { makeFunction } from './function';
import { checkSignature, type CheckedSignature, type Parameter } from './signature';

type Raw = (...wires: unknown[]) => unknown;
type Address = bigint | null;

/** What C gets for anything that a function has thrown. */
export function toGError(error: unknown): GError {
  if (error instanceof GError) return error;
  const message = error instanceof Error ? String(error.message) : show(error);
  return new GError(
    'gobject-host-error-quark',
    0,
    Buffer.from(message).toString().replaceAll('\0', ' '),
  );
}

let notifyWhenCollected: FinalizationRegistry<{ destroy: bigint; data: Address }> | undefined;

function callDestroyNotify({ destroy, data }: { destroy: bigint; data: Address }): void {
  const symbol = nativeSection('function').symbolAt(destroy);
  makeFunction(symbol, checkSignature({ params: ['userData'] }, 'a destroy notify'), {}, data)();
}

/** A callback that C has passed to JavaScript. `end` makes it refuse further calls. */
function receivedCallback(
  { subject, scope, callback }: Parameter,
  address: bigint,
  data: Address,
  destroy: Address,
): { fn: Raw; end(): void } {
  let bound: Raw | undefined;
  let isSpent = false;
  const fn = (...args: unknown[]): unknown => {
    if (isSpent) {
      const rule = scope === Scope.call ? 'before the function that got it returns' : 'once';
      throw invalidState(`${subject}: this callback can be called only ${rule}.`);
    }
    bound ??= makeFunction(nativeSection('function').symbolAt(address), callback!, {}, data);
    if (scope !== Scope.async) return bound(...args);
    // A wrong argument must not use up the one call.
    if (args.length === callback!.inputs.length) eachToNative(callback!.inputs, args);
    isSpent = args.length === callback!.inputs.length;
    return bound(...args);
  };
  if (destroy !== null)
    (notifyWhenCollected ??= new FinalizationRegistry(callDestroyNotify)).register(fn, {
      destroy,
      data,
    });
  return { fn, end: () => void (isSpent ||= scope === Scope.call) };
}

/** For a signature with callbacks among its parameters: calls `call` with functions for them. */
function withReceivedCallbacks(
  { params, inputs }: CheckedSignature,
  wires: unknown[],
  args: unknown[],
  call: (args: unknown[]) => unknown,
): unknown {
  const hidden = params.filter(({ role }) => role === Role.userData || role === Role.destroyNotify);
  const addressIn = (parameter: Parameter | undefined): Address =>
    parameter ? (wires[inputs.length + hidden.indexOf(parameter)] as Address) : null;
  const allData = hidden.filter(({ role }) => role === Role.userData);
  const received = params.flatMap((parameter, index) => {
    const { role, input, partner } = parameter;
    if (role !== Role.callback || wires[input!] === null) return [];
    const data = allData.find((each) => each.partner === index) ?? allData.at(-1);
    const destroy = partner === undefined ? null : addressIn(params[partner]);
    const callback = receivedCallback(parameter, wires[input!] as bigint, addressIn(data), destroy);
    args[input!] = callback.fn;
    return [callback];
  });
  try {
    return call(args);
  } finally {
    for (const callback of received) callback.end();
  }
}

/**
 * Prepares for one signature, and gives what turns a function into the raw one that the addon calls.
 * With `mayAbstain`, the function may return `undefined` to give no answer.
 */
export function responder(
  signature: CheckedSignature,
  mayAbstain = false,
): (call: (args: unknown[]) => unknown) => Raw {
  const { subject, inputs, outputs, returns, throws } = signature;
  const hasCallbacks = inputs.some(({ role }) => role === Role.callback);
  const isPlain = !throws && outputs.every((output) => output === returns);

  function answerToNative(answer: unknown): unknown {
    if (mayAbstain && answer === undefined) return undefined;
    if (isPlain && outputs.length === 0) return null;
    if (outputs.length > 1 && !(Array.isArray(answer) && answer.length === outputs.length)) {
      throw invalidValue(`${subject}, result`, `an array of ${outputs.length} values`, answer);
    }
    const wires = eachToNative(outputs, outputs.length > 1 ? (answer as unknown[]) : [answer]);
    return isPlain ? wires[0] : [null, ...wires];
  }

  return (call) => {
    const raw: Raw = (...wires) => {
      const args = inputs.map(({ fromNative }, index) => fromNative(wires[index]));
      return answerToNative(
        hasCallbacks ? withReceivedCallbacks(signature, wires, args, call) : call(args),
      );
    };
    if (!throws) return raw;
    return (...wires) => {
      try {
        return raw(...wires);
      } catch (error) {
        return [codecFor(GType.ERROR).toNative(toGError(error), 'A thrown GError')];
      }
    };
  };
}
