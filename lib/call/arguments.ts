// Checks the arguments of a C function, and hands them to the addon.
import { wrongCount } from '../support/messages';
import { registers } from '../native/addon';
import { Register } from '../native/enums';
import { eachToNative, releaseCount } from '../gobject/object/gobject';
import type { CheckedSignature, Parameter } from './signature';

export type Call = (this: unknown, ...args: unknown[]) => unknown;

export interface ArgumentOptions {
  /** The function's `this` is its first argument. The same goes for its `async`. */
  readonly method?: boolean;
  /** Nullable arguments at the end may be left out. */
  readonly optional?: boolean;
}

/** The index of the first input that the caller may leave out. */
function firstOptional(inputs: readonly Parameter[], options: ArgumentOptions): number {
  if (!options.optional) return inputs.length;
  return Math.max(inputs.findLastIndex(({ nullable }) => !nullable) + 1, options.method ? 1 : 0);
}

function countChecker(
  { subject, inputs }: CheckedSignature,
  options: ArgumentOptions,
): (count: number) => void {
  const instances = options.method ? 1 : 0;
  const least = firstOptional(inputs, options) - instances;
  const most = inputs.length - instances;
  return (count) => {
    if (count < least || count > most) throw wrongCount(subject, most, count);
  };
}

/** Gives the value of each input, from the `this` and the arguments of a call. */
export function inputCollector(
  signature: CheckedSignature,
  options: ArgumentOptions,
): (instance: unknown, args: unknown[]) => unknown[] {
  const checkCount = countChecker(signature, options);
  const optionalFrom = firstOptional(signature.inputs, options);
  const count = signature.inputs.length;
  return (instance, args) => {
    checkCount(args.length);
    const values = options.method ? [instance, ...args] : args;
    for (let place = optionalFrom; place < count; place++) values[place] ??= null;
    return values;
  };
}

/**
 * Gives the wire form of each input, and leaves in the registers those that travel there. Converting
 * a value can make calls of its own, so no register is written until all values are converted.
 */
export function inputWriter({ inputs }: CheckedSignature): (values: unknown[]) => unknown[] {
  const places = inputs.flatMap(({ inputIsRegister }, place) => (inputIsRegister ? [place] : []));
  return (values) => {
    const wires = eachToNative(inputs, values);
    for (const place of places) registers[Register.firstArgument + place] = wires[place] as number;
    return wires;
  };
}

/** The two steps of `inputWriter` for one input, so that V8 can inline both into the caller. */
interface Steps {
  readonly convert: (value: unknown) => unknown;
  readonly store: (wire: unknown) => void;
}

const nothing = (): undefined => undefined;

function stepsOf(input: Parameter | undefined, place: number, isOptional: boolean): Steps {
  if (input === undefined) return { convert: nothing, store: nothing };
  const { toNative, subject, inputIsRegister } = input;
  const register = Register.firstArgument + place;
  return {
    convert: (value) => toNative(isOptional ? (value ?? null) : value, subject),
    store: inputIsRegister ? (wire) => void (registers[register] = wire as number) : nothing,
  };
}

const FEW = 4;

/** Does what `inputCollector` and `inputWriter` do, with no array, for at most `FEW` inputs. */
function callWithFew(
  raw: Call,
  read: (wire: unknown) => unknown,
  signature: CheckedSignature,
  options: ArgumentOptions,
): Call {
  const { inputs } = signature;
  const checkCount = countChecker(signature, options);
  const optionalFrom = firstOptional(inputs, options);
  const at = (place: number): Steps => stepsOf(inputs[place], place, place >= optionalFrom);
  const { convert: convertA, store: storeA } = at(0);
  const { convert: convertB, store: storeB } = at(1);
  const { convert: convertC, store: storeC } = at(2);
  const { convert: convertD, store: storeD } = at(3);

  const call = (a: unknown, b: unknown, c: unknown, d: unknown): unknown => {
    const releases = releaseCount();
    const wireA = convertA(a);
    const wireB = convertB(b);
    const wireC = convertC(c);
    const wireD = convertD(d);
    // See eachToNative().
    if (releaseCount() !== releases) void [convertA(a), convertB(b), convertC(c), convertD(d)];
    storeA(wireA);
    storeB(wireB);
    storeC(wireC);
    storeD(wireD);
    return read(raw(wireA, wireB, wireC, wireD));
  };
  if (options.method) {
    return function (a, b, c): unknown {
      checkCount(arguments.length);
      return call(this, a, b, c);
    };
  }
  return function (a, b, c, d): unknown {
    checkCount(arguments.length);
    return call(a, b, c, d);
  };
}

/** A function that checks its arguments, calls `raw` with their wire forms, and reads the result. */
export function checkedCall(
  raw: Call,
  read: (wire: unknown) => unknown,
  signature: CheckedSignature,
  options: ArgumentOptions,
): Call {
  if (signature.inputs.length <= FEW) return callWithFew(raw, read, signature, options);
  const collect = inputCollector(signature, options);
  const write = inputWriter(signature);
  return function (...args): unknown {
    return read(raw(...write(collect(this, args))));
  };
}
