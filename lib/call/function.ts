import { invalidValue, wrongCount } from '../support/messages';
import { disposeResource, nativeSection, promised, type Resource } from '../native/addon';
import { eachToNative } from '../gobject/object/gobject';
import { kindOfType } from '../gobject/type/gtype';
import { registerCall } from './fast-call';
import { checkSignature, type CheckedSignature } from './signature';
import type { NativeFunction, Signature } from './typing';

export type { NativeFunction, Signature };

const native = nativeSection('function');

interface Binding {
  readonly symbol: Resource<'symbol'>;
  readonly signature: CheckedSignature;
}
const bindings = new WeakMap<object, Binding>();

function bindingOf(fn: unknown): Binding {
  const binding = bindings.get(fn as object);
  if (!binding) throw invalidValue('A C function', 'a function made by func()', fn);
  return binding;
}

export function symbolOf(fn: unknown): Resource<'symbol'> {
  return bindingOf(fn).symbol;
}

export function signatureOf(fn: unknown): CheckedSignature {
  return bindingOf(fn).signature;
}

/** Turns `[result, ...outs]` into what the caller gets. */
function resultConverter({ params, returns }: CheckedSignature): (wires: unknown[]) => unknown {
  const all = [returns, ...params.filter(({ role }) => role === 'out')];
  const first = kindOfType(returns.gtype) === 'void' ? 1 : 0;
  return (wires) => {
    const results = all.map(({ fromNative }, index) => fromNative(wires[index])).slice(first);
    return results.length > 1 ? results : results[0];
  };
}

function makeFunction(symbol: Resource<'symbol'>, signature: CheckedSignature): object {
  const { subject, params, returns } = signature;
  const { now, onPool, usesRegisters } = native.bind(symbol, signature);
  const inputs = params.filter(({ role }) => role !== 'out');
  const outCount = params.length - inputs.length;
  const buffers = inputs.flatMap(({ role }, index) => (role === 'buffer' ? [index] : []));
  const allFromNative = resultConverter(signature);

  function allToNative(args: unknown[]): unknown[] {
    if (args.length !== inputs.length) throw wrongCount(subject, inputs.length, args.length);
    return eachToNative(inputs, args);
  }

  function callWithWires(...args: unknown[]): unknown {
    const wire = now(...allToNative(args));
    return outCount === 0 ? returns.fromNative(wire) : allFromNative(wire as unknown[]);
  }

  async function callAsync(...args: unknown[]): Promise<unknown> {
    const wire = await promised((settle) => onPool(settle, ...allToNative(args)));
    const wires = outCount + buffers.length === 0 ? [wire] : (wire as unknown[]);
    // The pool thread worked on copies, because a worker's memory is freed when the worker ends.
    buffers.forEach((position, index) => {
      const changed = wires[1 + outCount + index] as Buffer | null;
      if (changed !== null) (args[position] as Uint8Array).set(changed);
    });
    return allFromNative(wires);
  }

  const call = usesRegisters ? registerCall(now, signature) : callWithWires;
  const dispose = (): void => disposeResource(symbol);
  Object.defineProperty(call, 'name', { value: subject });
  bindings.set(call, { symbol, signature });
  return Object.assign(call, { async: callAsync, [Symbol.dispose]: dispose });
}

/** Takes over `symbol`, which keeps the library mapped until the function is disposed of. */
export function bindFunction<const S extends Signature>(
  symbol: Resource<'symbol'>,
  name: string,
  signature: S | undefined,
): NativeFunction<S> {
  try {
    return makeFunction(symbol, checkSignature(signature, name)) as NativeFunction<S>;
  } catch (error) {
    disposeResource(symbol);
    throw error;
  }
}
