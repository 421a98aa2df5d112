import { MAX_PARAMETERS } from '../call/signature';
import { checkArray, checkBoolean, checkChoice, checkOptions } from '../support/validate';
import { invalidValue } from '../support/messages';
import { Accumulator } from '../native/enums';
import { GType } from '../gobject/type/gtype';
import type { Draft, Method, TypeSlot } from './draft';
import type { SignalWire } from './native';

const STAGES = { first: 1, last: 2, cleanup: 4 } as const;
const OPTIONS = { noRecurse: 8, detailed: 16, action: 32, deprecated: 256 } as const;
const keysOf = <T extends object>(table: T): (keyof T)[] => Object.keys(table) as (keyof T)[];

function classHandler(
  draft: Draft,
  subject: string,
  [returns, ...params]: [TypeSlot, ...TypeSlot[]],
  handler: unknown,
): Method {
  const value = ({ type, name }: TypeSlot): object => ({ type: type ?? name, nullable: true });
  const spec = { params: params.map(value), returns: { ...value(returns), transfer: 'full' } };
  // As with any handler, another thread waits only for a result.
  return draft.method(subject, spec, handler, {
    waits: returns.type !== GType.NONE,
    mayAbstain: true,
  });
}

export function checkSignal(draft: Draft, name: string, definition: unknown): SignalWire {
  const subject = `${draft.name}::${name}`;
  const keys = ['params', 'returns', 'handler', 'run', 'accumulator', ...keysOf(OPTIONS)] as const;
  const given = checkOptions(definition, subject, keys);
  const params = checkArray(given.params ?? [], `${subject}, params`, MAX_PARAMETERS - 1).map(
    (type, index) => draft.type(type, `${subject}, parameter ${index + 1}`),
  );
  const returns = draft.type(given.returns ?? GType.NONE, `${subject}, result`);
  const run = checkChoice(given.run ?? 'last', `${subject}, run`, keysOf(STAGES));
  const accumulator = checkChoice(given.accumulator ?? 'last', subject, keysOf(Accumulator));
  if (accumulator === 'true-handled' && returns.type !== GType.BOOLEAN) {
    throw invalidValue(subject, "a result of type 'gboolean' for 'true-handled'", returns.name);
  }
  if (accumulator === 'first' && returns.type === GType.NONE) {
    throw invalidValue(subject, "a result for the accumulator 'first'", returns.name);
  }
  return {
    name,
    flags: keysOf(OPTIONS)
      .filter((key) => checkBoolean(given[key] ?? false, `${subject}, ${key}`))
      .reduce<number>((flags, key) => flags | OPTIONS[key], STAGES[run]),
    params,
    returns,
    accumulator: Accumulator[accumulator],
    handler:
      given.handler === undefined
        ? null
        : classHandler(draft, subject, [returns, ...params], given.handler),
  };
}
