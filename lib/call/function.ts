// A C function as a JavaScript function.
import { invalidValue } from '../support/messages';
import {
  disposeResource,
  nativeSection,
  promised,
  registers,
  type Resource,
} from '../native/addon';
import { Form, Register } from '../native/enums';
import {
  checkedCall,
  inputCollector,
  inputWriter,
  type ArgumentOptions,
  type Call,
} from './arguments';
import { bytesOf } from './buffers';
import { checkSignature, type CheckedSignature } from './signature';
import type { TypeScope } from './type-names';
import type { NativeFunction, Signature } from './typing';

export type { NativeFunction, Signature };

export interface BindOptions extends ArgumentOptions {
  readonly scope?: TypeScope;
}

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

/** Turns what the addon has returned, and left in the registers, into what the caller gets. */
function resultReader({ outputs }: CheckedSignature): (wire: unknown) => unknown {
  const [first] = outputs;
  if (first === undefined) return () => undefined;
  if (outputs.length === 1) {
    const { fromNative } = first;
    return first.outputIsRegister ? () => fromNative(registers[Register.result]) : fromNative;
  }
  const isOnlyOne = outputs.filter(({ outputIsRegister }) => !outputIsRegister).length <= 1;
  return (wire) => {
    const results = new Array<unknown>(outputs.length);
    // Converting a value may call the addon, so all registers are read first.
    for (let place = 0; place < results.length; place++) {
      if (outputs[place]!.outputIsRegister) results[place] = registers[Register.result + place];
      else results[place] = isOnlyOne ? wire : (wire as unknown[])[place];
    }
    for (let place = 0; place < results.length; place++)
      results[place] = outputs[place]!.fromNative(results[place]);
    return results;
  };
}

function poolCall(
  onPool: (...wires: never) => void,
  signature: CheckedSignature,
  options: ArgumentOptions,
): Call {
  const { inputs, outputs } = signature;
  const collect = inputCollector(signature, options);
  const write = inputWriter(signature);
  const buffers = inputs.flatMap(({ type }, place) => (type.form === Form.buffer ? [place] : []));
  return async function (...args): Promise<unknown> {
    const values = collect(this, args);
    const wires = await promised<unknown[]>((settle) => (onPool as Call)(settle, ...write(values)));
    // The pool thread had copies, since a worker's memory can go away under it.
    buffers.forEach((place, index) => {
      const changed = wires[outputs.length + index] as Buffer | null;
      if (changed !== null) bytesOf(values[place] as ArrayBufferView).set(changed);
    });
    const results = outputs.map(({ fromNative }, place) => fromNative(wires[place]));
    return results.length > 1 ? results : results[0];
  };
}

/** `userData` is for a function pointer from C. */
export function makeFunction(
  symbol: Resource<'symbol'>,
  signature: CheckedSignature,
  options: BindOptions,
  userData: bigint | null = null,
): NativeFunction {
  const { now, onPool, lease } = native.bind(symbol, signature, userData);
  const call = checkedCall(now, resultReader(signature), signature, options);
  let callOnPool: Call | undefined;
  function async(this: unknown, ...args: unknown[]): unknown {
    return (callOnPool ??= poolCall(onPool, signature, options)).apply(this, args);
  }
  function dispose(): void {
    disposeResource(lease);
    disposeResource(symbol);
  }
  Object.defineProperties(call, { name: { value: signature.subject }, length: { value: 0 } });
  bindings.set(call, { symbol, signature });
  return Object.assign(call, { async, [Symbol.dispose]: dispose }) as NativeFunction;
}

/** Takes over `symbol`, which keeps the library mapped until the function is disposed of. */
export function bindFunction<const S extends Signature>(
  symbol: Resource<'symbol'>,
  name: string,
  signature: S | undefined,
  options: BindOptions = {},
): NativeFunction<S> {
  try {
    return makeFunction(
      symbol,
      checkSignature(signature, name, options.scope),
      options,
    ) as unknown as NativeFunction<S>;
  } catch (error) {
    disposeResource(symbol);
    throw error;
  }
}
