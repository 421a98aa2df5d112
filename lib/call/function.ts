// A C function as a JavaScript function.
import { invalidValue, wrongCount } from '../support/messages';
import {
  disposeResource,
  nativeSection,
  promised,
  registers,
  type Resource,
} from '../native/addon';
import { Form, Register } from '../native/enums';
import { eachToNative } from '../gobject/object/gobject';
import { bytesOf } from './buffers';
import { registerCall } from './fast-call';
import { checkSignature, type CheckedSignature } from './signature';
import type { TypeScope } from './type-names';
import type { NativeFunction, Signature } from './typing';

export type { NativeFunction, Signature };

type Call = (...args: unknown[]) => unknown;

export interface BindOptions {
  /** The function's `this` is its first argument. The same goes for its `async`. */
  readonly method?: boolean;
  /** Nullable arguments at the end may be left out. */
  readonly optional?: boolean;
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

/** Converts the arguments, and leaves in the registers those that travel there. */
function argumentWriter({ subject, inputs }: CheckedSignature): (args: unknown[]) => unknown[] {
  const places = inputs.flatMap(({ inputIsRegister }, place) => (inputIsRegister ? [place] : []));
  return (args) => {
    if (args.length !== inputs.length) throw wrongCount(subject, inputs.length, args.length);
    const wires = eachToNative(inputs, args);
    for (const place of places) registers[Register.firstArgument + place] = wires[place] as number;
    return wires;
  };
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

function generalCall(now: Call, signature: CheckedSignature): Call {
  const write = argumentWriter(signature);
  const read = resultReader(signature);
  // V8 calls the addon much faster when it knows the number of arguments.
  switch (signature.inputs.findLastIndex(({ inputIsRegister }) => !inputIsRegister) + 1) {
    case 0:
      return (...args) => (write(args), read(now()));
    case 1:
      return (...args) => read(now(write(args)[0]));
    case 2:
      return (...args) => {
        const wires = write(args);
        return read(now(wires[0], wires[1]));
      };
    default:
      return (...args) => read(now(...write(args)));
  }
}

function poolCall(onPool: (...wires: never) => void, signature: CheckedSignature): Call {
  const { inputs, outputs } = signature;
  const write = argumentWriter(signature);
  const buffers = inputs.flatMap(({ type }, place) => (type.form === Form.buffer ? [place] : []));
  return async (...args) => {
    const wires = await promised<unknown[]>((settle) => (onPool as Call)(settle, ...write(args)));
    // The pool thread had copies, since a worker's memory can go away under it.
    buffers.forEach((place, index) => {
      const changed = wires[outputs.length + index] as Buffer | null;
      if (changed !== null) bytesOf(args[place] as ArrayBufferView).set(changed);
    });
    const results = outputs.map(({ fromNative }, place) => fromNative(wires[place]));
    return results.length > 1 ? results : results[0];
  };
}

function withOptions(
  call: Call,
  { subject, inputs }: CheckedSignature,
  { method, optional }: BindOptions,
): Call {
  const own = method ? inputs.slice(1) : inputs;
  const required = optional ? own.findLastIndex(({ nullable }) => !nullable) + 1 : own.length;
  if (!method && required === own.length) return call;
  function complete(args: unknown[]): unknown[] {
    if (args.length < required || args.length > own.length)
      throw wrongCount(subject, own.length, args.length);
    return own.map((_, place) => (place < required ? args[place] : (args[place] ?? null)));
  }
  if (!method) return (...args) => call(...complete(args));
  return function (this: unknown, ...args): unknown {
    return args.length === required && required === own.length
      ? call(this, ...args)
      : call(this, ...complete(args));
  };
}

/** `userData` is for a function pointer from C. */
export function makeFunction(
  symbol: Resource<'symbol'>,
  signature: CheckedSignature,
  options: BindOptions,
  userData: bigint | null = null,
): NativeFunction {
  const { now, onPool } = native.bind(symbol, signature, userData);
  const call = withOptions(
    registerCall(now, signature) ?? generalCall(now, signature),
    signature,
    options,
  );
  let callOnPool: Call | undefined;
  // eslint-disable-next-line @typescript-eslint/require-await -- so that a wrong count rejects too
  async function async(this: unknown, ...args: unknown[]): Promise<unknown> {
    callOnPool ??= withOptions(poolCall(onPool, signature), signature, options);
    return callOnPool.apply(this, args);
  }
  Object.defineProperty(call, 'name', { value: signature.subject });
  bindings.set(call, { symbol, signature });
  return Object.assign(call, { async, [Symbol.dispose]: () => disposeResource(symbol) });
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
