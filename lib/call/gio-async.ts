// GIO's pairs of functions, one that starts an operation and one that finishes it, as promises.
import {
  checkAbortSignal,
  checkArray,
  checkBoolean,
  checkOptions,
  checkRecord,
} from '../support/validate';
import { holdUntilSettled } from '../loop/main-loop';
import { invalidState, invalidValue } from '../support/messages';
import type { GObject } from '../gobject/object/gobject';
import type { ArgumentsOf, NativeFunction, ResultOf, Signature } from './typing';

/** What `asyncFunc` needs of a `GModule`. */
interface FunctionSource {
  func<const S extends Signature>(name: string, signature: S): NativeFunction<S>;
}

/**
 * Describes a pair of GIO functions for `asyncFunc()`: one starts an operation, and one finishes
 * it.
 *
 * `params` lists the parameters of the starting function that come before its `GCancellable`, and
 * then the out parameters of the finishing function. `returns` is the result of the finishing
 * function.
 */
export interface AsyncSignature extends Omit<Signature, 'throws'> {
  /** The name of the finishing function. The default replaces `_async` with `_finish`. */
  readonly finish?: string;
  /** Whether the finishing function takes the source object first. The default is `true`. */
  readonly source?: boolean;
}

/**
 * A pair of GIO functions as one function that returns a promise. `asyncFunc()` makes it. Dispose
 * of it to let the library close.
 */
export interface AsyncFunction<S extends AsyncSignature = AsyncSignature> extends Disposable {
  /**
   * Starts the operation, and resolves to its result. Aborting `options.signal` cancels the
   * operation, and the promise then rejects with the abort reason.
   *
   * @throws {GError} (as a rejection) if the operation fails.
   * @throws {HostError} `ERR_INVALID_STATE` (as a rejection) if the function has been disposed of.
   */
  (...args: [...ArgumentsOf<S>, options?: { signal?: AbortSignal }]): Promise<ResultOf<S>>;
}

const NO_DATA = { type: 'gpointer', nullable: true } as const;
const SOURCE = { type: 'GObject', nullable: true } as const;
const READY = { callback: { params: [SOURCE, 'GObject', NO_DATA] }, scope: 'async' } as const;

type Params = NonNullable<Signature['params']>;

function splitParams(params: unknown, symbol: string): { inputs: Params; outs: Params } {
  const all = checkArray(params ?? [], `${symbol}, params`) as Params;
  const field = (spec: unknown, key: string): unknown =>
    typeof spec === 'string' ? (key === 'type' ? spec : undefined) : checkRecord(spec, symbol)[key];
  // The operation outlives the call that starts it, and may outlive the thread that owns a buffer.
  if (all.some((spec) => field(spec, 'type') === 'buffer')) {
    throw invalidValue(symbol, "the variant of the function that takes a 'GBytes'", 'buffer');
  }
  const isOut = (spec: unknown): boolean => field(spec, 'out') === true;
  return { inputs: all.filter((spec) => !isOut(spec)), outs: all.filter(isOut) };
}

export function bindAsyncFunction<S extends AsyncSignature>(
  module: FunctionSource,
  symbol: string,
  signature: S | undefined,
): AsyncFunction<S> {
  const given = checkOptions(signature, symbol, ['params', 'returns', 'finish', 'source']);
  const { inputs, outs } = splitParams(given.params, symbol);
  const hasSource = checkBoolean(given.source ?? true, `${symbol}, source`);

  const bound: NativeFunction[] = [];
  const disposeAll = (): void => bound.forEach((each) => each[Symbol.dispose]());
  function bind(name: string, parts: Signature): NativeFunction {
    try {
      return bound[bound.push(module.func(name, parts)) - 1]!;
    } catch (error) {
      disposeAll();
      throw error;
    }
  }
  const start = bind(symbol, { params: [...inputs, 'GObject', READY, NO_DATA] });
  const finish = bind((given.finish ?? `${symbol.replace(/_async$/, '')}_finish`) as string, {
    params: [...(hasSource ? [SOURCE] : []), 'GObject', ...outs],
    returns: given.returns as Signature['returns'],
    throws: true,
  });
  // A library that has such functions links to GIO, so its module finds these too.
  const newCancellable = bind('g_cancellable_new', {
    returns: { type: 'GObject', transfer: 'full' },
  });
  const cancel = bind('g_cancellable_cancel', { params: ['GObject'] });

  let running = 0;
  let isDisposed = false;

  async function run(args: unknown[], signal: AbortSignal | undefined): Promise<unknown> {
    const cancellable = newCancellable() as GObject;
    const abort = (): void => void cancel(cancellable);
    signal?.addEventListener('abort', abort);
    running++;
    try {
      const [source, result] = await new Promise<unknown[]>((resolve) => {
        start(...args, cancellable, (...ready: unknown[]) => resolve(ready), null);
      });
      return hasSource ? finish(source, result) : finish(result);
    } catch (error) {
      throw signal?.aborted ? signal.reason : error;
    } finally {
      signal?.removeEventListener('abort', abort);
      cancellable.release();
      if (--running === 0 && isDisposed) disposeAll();
    }
  }

  async function call(...args: unknown[]): Promise<unknown> {
    if (isDisposed) throw invalidState(`${symbol} has been disposed of. Call asyncFunc() again.`);
    if (args.length !== inputs.length && args.length !== inputs.length + 1) {
      throw invalidValue(symbol, `${inputs.length} argument(s), then options`, args.length);
    }
    const options = checkOptions(args[inputs.length], symbol, ['signal']);
    const signal = checkAbortSignal(options.signal, symbol);
    signal?.throwIfAborted();
    return holdUntilSettled(args, run(args.slice(0, inputs.length), signal));
  }

  function dispose(): void {
    isDisposed = true;
    if (running === 0) disposeAll();
  }

  return Object.assign(call, { [Symbol.dispose]: dispose }) as unknown as AsyncFunction<S>;
}
