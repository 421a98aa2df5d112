// Calls whose arguments and result travel in the registers.
import { wrongCount } from '../support/messages';
import { registers } from '../native/addon';
import { Register } from '../native/enums';
import { eachToNative } from '../gobject/object/gobject';
import type { CheckedSignature } from './signature';

type Call = (...args: unknown[]) => unknown;

/**
 * Checking an argument can load a class, which can make calls of its own, so no register is written
 * until all are checked. The common counts are spelt out so that V8 can inline the checks.
 */
export function registerCall(
  raw: () => void,
  { subject, inputs: params, outputs }: CheckedSignature,
): Call | undefined {
  const fits =
    params.every((input) => input.inputIsRegister) &&
    outputs.every((output) => output.outputIsRegister);
  if (!fits || outputs.length > 1) return undefined;
  const fromNative = outputs[0]?.fromNative ?? ((): void => {});
  const count = params.length;
  const converters = params.map(
    ({ toNative, subject: name }) =>
      (value: unknown) =>
        toNative(value, name) as number,
  );
  const [firstToNative, secondToNative] = converters;

  if (count === 1 && firstToNative) {
    return (...args) => {
      if (args.length !== 1) throw wrongCount(subject, 1, args.length);
      registers[Register.firstArgument] = firstToNative(args[0]);
      raw();
      return fromNative(registers[Register.result]);
    };
  }
  // An array of flags can have a getter, which is for eachToNative() to deal with.
  if (
    count === 2 &&
    firstToNative &&
    secondToNative &&
    params[1]!.type.numberKind !== 'flags' &&
    !params[1]!.type.summary
  ) {
    return (...args) => {
      if (args.length !== 2) throw wrongCount(subject, 2, args.length);
      const first = firstToNative(args[0]);
      registers[Register.firstArgument + 1] = secondToNative(args[1]);
      registers[Register.firstArgument] = first;
      raw();
      return fromNative(registers[Register.result]);
    };
  }
  return (...args) => {
    if (args.length !== count) throw wrongCount(subject, count, args.length);
    const wires = eachToNative(params, args) as number[];
    for (let index = 0; index < count; index++) {
      registers[Register.firstArgument + index] = wires[index]!;
    }
    raw();
    return fromNative(registers[Register.result]);
  };
}
