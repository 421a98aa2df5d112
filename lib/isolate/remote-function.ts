import type { CallbackSpec, ArgumentSpec, Signature } from '../call/typing';
import { checkArray, checkOptions, checkString } from '../support/validate';
import type { Callback, Session } from './session';
import type { RemoteFunction } from './typing';
import { pack, unpack, type Reference } from './values';

type Spec = Partial<ArgumentSpec & CallbackSpec> | null | undefined;

function givesResult({ returns = 'void' }: CallbackSpec['callback'] = {}): boolean {
  return returns !== 'void' && (returns as Spec)?.type !== 'void';
}

/** The child checks the rest of the signature at the first call, since only it knows the types. */
export function remoteFunction<S extends Signature>(
  currentSession: () => Session,
  symbol: string,
  signature: S | undefined,
): RemoteFunction<S> {
  const subject = checkString(symbol, 'func');
  checkOptions(signature, subject, ['params', 'returns', 'throws']);
  const wire = pack(signature, subject, () => undefined);
  const copy = unpack(wire, () => undefined) as Signature | undefined;
  const specs = checkArray(copy?.params ?? [], `${subject}, params`) as Spec[];
  const inputs = specs.filter((spec) => !spec?.out);

  async function call(args: unknown[], isConcurrent: boolean): Promise<unknown> {
    const session = currentSession();
    const callbacks: Reference[] = [];
    const forThisCall: number[] = [];
    const sendable = args.map((arg, index) => {
      const { callback, scope = 'call' } = inputs[index] ?? {};
      if (typeof arg !== 'function' || !callback) return arg;
      const id = session.addCallback((...params) => {
        if (scope === 'async') session.removeCallback(id);
        return (arg as Callback)(...params);
      });
      if (scope === 'call') forThisCall.push(id);
      callbacks.push({ is: 'callback', id, needsAnswer: givesResult(callback) });
      return callbacks.at(-1);
    });
    try {
      const request = [symbol, wire, session.pack(sendable, subject, callbacks), isConcurrent];
      const options = { subject: `${symbol}()`, isConcurrent };
      const [result, ...buffers] = await session.request<unknown[]>('call', request, options);
      buffers.forEach((filled, index) => {
        if (filled) (args[index] as Uint8Array).set(filled as Buffer);
      });
      return result;
    } finally {
      for (const id of forThisCall) session.removeCallback(id);
    }
  }

  const onMainThread = (...args: unknown[]): Promise<unknown> => call(args, false);
  const onPool = (...args: unknown[]): Promise<unknown> => call(args, true);
  Object.defineProperty(onMainThread, 'name', { value: symbol });
  return Object.assign(onMainThread, { async: onPool }) as RemoteFunction<S>;
}
