// Calls whose arguments and result travel in the registers.
import { wrongCount } from '../messages';
import { registers } from '../native';
import { lowerEach } from '../object/gobject';
import { registerLift } from '../value/registers';
import type { CheckedSignature } from './signature';

type Call = (...args: unknown[]) => unknown;

/**
 * Checking an argument can load a class, which can make calls of its own, so no register is written
 * until all are checked. The common counts are spelt out so that V8 can inline the checks.
 */
export function registerCall(
  raw: () => void,
  { subject, params, returns }: CheckedSignature,
): Call {
  const lift = registerLift(returns.gtype)!;
  const count = params.length;
  const lowerers = params.map(
    ({ lower, subject: name }) =>
      (value: unknown) =>
        lower(value, name) as number,
  );
  const [lowerFirst, lowerSecond] = lowerers;

  if (count === 1 && lowerFirst) {
    return (...args) => {
      if (args.length !== 1) throw wrongCount(subject, 1, args.length);
      registers[0] = lowerFirst(args[0]);
      raw();
      return lift(registers[0]);
    };
  }
  // An array of flags can have a getter, which is for lowerEach() to deal with.
  if (count === 2 && lowerFirst && lowerSecond && !params[1]!.gtype.isFlags) {
    return (...args) => {
      if (args.length !== 2) throw wrongCount(subject, 2, args.length);
      const first = lowerFirst(args[0]);
      registers[1] = lowerSecond(args[1]);
      registers[0] = first;
      raw();
      return lift(registers[0]);
    };
  }
  return (...args) => {
    if (args.length !== count) throw wrongCount(subject, count, args.length);
    const wires = lowerEach(params, args) as number[];
    for (let index = 0; index < count; index++) registers[index] = wires[index]!;
    raw();
    return lift(registers[0]!);
  };
}
