// The parent's end of RemotePlugin.func().
import { checkArray, checkOptions, checkString } from '../support/validate';
import { bytesOf } from '../call/buffers';
import type { Signature } from '../call/typing';
import type { Boxed } from '../gobject/value/boxed';
import { packArguments } from './remote-callbacks';
import type { Session } from './session';
import { copyInto, definitionsIn } from './structs';
import type { RemoteFunction } from './typing';
import { pack, type FunctionWire } from './values';

/** For each child, the number by which it knows each function. */
const known = new WeakMap<Session, Map<string, number>>();

function describe(symbol: string, signature: unknown): FunctionWire {
  const given = checkOptions(signature, symbol, [
    'params',
    'returns',
    'throws',
    'variadicFrom',
    'keepsArguments',
  ]);
  checkArray(given.params ?? [], `${symbol}, params`);
  const plain = (value: unknown): unknown => pack(value, symbol, () => undefined);
  const definitions = definitionsIn(signature).map((each) => ({
    ...each,
    members: Object.fromEntries(
      Object.entries(each.members).map(([key, member]) => [key, plain(member)]),
    ),
    options: plain(each.options) as object,
  }));
  return { symbol, signature: plain(signature), definitions };
}

/** The child checks the rest of the signature at the first call, since only it knows the types. */
export function remoteFunction<S extends Signature>(
  currentSession: () => Session,
  symbol: string,
  signature: S | undefined,
): RemoteFunction<S> {
  const subject = checkString(symbol, 'func');
  const wire = describe(subject, signature);
  const key = JSON.stringify(wire, (_, it: unknown) => (typeof it === 'bigint' ? String(it) : it));

  async function call(args: unknown[], isConcurrent: boolean): Promise<unknown> {
    const session = currentSession();
    const [wires, callbacks] = packArguments(session, args, subject);
    const ids = known.get(session) ?? new Map<string, number>();
    const isNew = !ids.has(key);
    if (isNew) known.set(session, ids.set(key, ids.size));

    const request = [ids.get(key), isNew ? wire : null, wires, callbacks, isConcurrent];
    const options = { subject: `${symbol}()`, isConcurrent };
    const [result, ...changed] = await session.request<unknown[]>('call', request, options);
    changed.forEach((copy, index) => {
      const arg = args[index];
      if (ArrayBuffer.isView(copy)) bytesOf(arg as ArrayBufferView).set(bytesOf(copy));
      else if (copy !== null) copyInto(arg as Boxed, copy as Boxed);
    });
    return result;
  }

  const onMainThread = (...args: unknown[]): Promise<unknown> => call(args, false);
  const onPool = (...args: unknown[]): Promise<unknown> => call(args, true);
  Object.defineProperty(onMainThread, 'name', { value: symbol });
  return Object.assign(onMainThread, { async: onPool }) as RemoteFunction<S>;
}
