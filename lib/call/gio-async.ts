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
import { isShorthand } from './c-type';
import { signatureOf } from './function';
import { withMovedIndices } from './parameters';
import { MAX_PARAMETERS } from './signature';
import type { ArgumentsOf, NativeFunction, ResultOf, Signature } from './typing';

/** What `asyncFunc` needs of a `GModule`. */
export interface FunctionSource {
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
export interface AsyncSignature extends Pick<Signature, 'params' | 'returns'> {
  /** The name of the finishing function. The default replaces `_async` with `_finish`. */
  readonly finish?: string;
  /** Whether the finishing function takes the source object first. The default is `true`. */
  readonly source?: boolean;
  /**
   * Whether the starting function takes a `GCancellable`. The default is `true`. Vala's functions
   * take none, unless their author has declared one.
   */
  readonly cancellable?: boolean;
  /** Whether the finishing function has a `GError **`. The default is `true`. */
  readonly throws?: boolean;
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

/** The parameters of the two functions. `before` of the finishing function's come before its outs. */
function splitParams(
  given: { params?: unknown; returns?: unknown },
  symbol: string,
  before: number,
): { inputs: Params; outs: Params; returns: Signature['returns'] } {
  const all = checkArray(given.params ?? [], `${symbol}, params`, MAX_PARAMETERS);
  const field = (spec: unknown, key: string): unknown =>
    isShorthand(spec) ? (key === 'type' ? spec : undefined) : checkRecord(spec, symbol)[key];
  // The operation outlives the call that starts it, and may outlive the thread that owns a buffer.
  if (all.some((spec) => field(spec, 'type') === 'buffer')) {
    throw invalidValue(
      symbol,
      "an 'array' of 'guint8', or the variant of the function that takes a 'GBytes'",
      'buffer',
    );
  }
  if (all.some((spec) => field(spec, 'inout') === true))
    throw invalidValue(symbol, 'parameters that are in or out', 'inout');
  const indicesOf = (isOut: boolean): number[] =>
    [...all.keys()].filter((index) => (field(all[index], 'out') === true) === isOut);
  const [inputs, outs] = [indicesOf(false), indicesOf(true)];
  const within = (indices: number[], start: number) => (spec: unknown) =>
    withMovedIndices(spec, (index) => {
      if (indices.includes(index)) return start + indices.indexOf(index);
      throw invalidValue(symbol, 'the index of a parameter of the same function, in or out', index);
    });
  return {
    inputs: inputs.map((index) => all[index]).map(within(inputs, 0)) as Params,
    outs: outs.map((index) => all[index]).map(within(outs, before)) as Params,
    returns: within(outs, before)(given.returns) as Signature['returns'],
  };
}

/** For an operation that cannot be cancelled, and so goes on after the promise has rejected. */
function orAborted<T>(operation: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return operation;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    signal.addEventListener('abort', abort);
    operation
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort))
      .catch(reject);
  });
}

export function bindAsyncFunction<S extends AsyncSignature>(
  module: FunctionSource,
  symbol: string,
  signature: S | undefined,
): AsyncFunction<S> {
  const given = checkOptions(signature, symbol, [
    'params',
    'returns',
    'finish',
    'source',
    'cancellable',
    'throws',
  ]);
  const hasSource = checkBoolean(given.source ?? true, `${symbol}, source`);
  const isCancellable = checkBoolean(given.cancellable ?? true, `${symbol}, cancellable`);
  const { inputs, outs, returns } = splitParams(given, symbol, hasSource ? 2 : 1);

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
  const start = bind(symbol, {
    params: [...inputs, ...(isCancellable ? ['GObject'] : []), READY, NO_DATA],
    keepsArguments: true,
  });
  const count = signatureOf(start).inputs.length - (isCancellable ? 3 : 2);
  const finish = bind((given.finish ?? `${symbol.replace(/_async$/, '')}_finish`) as string, {
    params: [...(hasSource ? [SOURCE] : []), 'GObject', ...outs],
    returns,
    throws: checkBoolean(given.throws ?? true, `${symbol}, throws`),
  });
  // A library that has such functions links to GIO, so its module finds these too.
  const newCancellable = isCancellable
    ? bind('g_cancellable_new', { returns: { type: 'GObject', transfer: 'full' } })
    : undefined;
  const cancel = isCancellable ? bind('g_cancellable_cancel', { params: ['GObject'] }) : undefined;

  let running = 0;
  let isDisposed = false;

  async function run(args: unknown[], signal: AbortSignal | undefined): Promise<unknown> {
    const cancellable = newCancellable?.() as GObject | undefined;
    const abort = (): void => void cancel?.(cancellable);
    signal?.addEventListener('abort', abort);
    running++;
    try {
      const [source, result] = await new Promise<unknown[]>((resolve) => {
        start(
          ...args,
          ...(cancellable ? [cancellable] : []),
          (...ready: unknown[]) => resolve(ready),
          null,
        );
      });
      return hasSource ? finish(source, result) : finish(result);
    } catch (error) {
      throw signal?.aborted ? signal.reason : error;
    } finally {
      signal?.removeEventListener('abort', abort);
      cancellable?.release();
      if (--running === 0 && isDisposed) disposeAll();
    }
  }

  async function call(...args: unknown[]): Promise<unknown> {
    if (isDisposed) throw invalidState(`${symbol} has been disposed of. Call asyncFunc() again.`);
    if (args.length !== count && args.length !== count + 1) {
      throw invalidValue(symbol, `${count} argument(s), then options`, args.length);
    }
    const options = checkOptions(args[count], symbol, ['signal']);
    const signal = checkAbortSignal(options.signal, symbol);
    signal?.throwIfAborted();
    const operation = run(args.slice(0, count), signal);
    return holdUntilSettled(args, isCancellable ? operation : orAborted(operation, signal));
  }

  function dispose(): void {
    isDisposed = true;
    if (running === 0) disposeAll();
  }

  return Object.assign(call, { [Symbol.dispose]: dispose }) as unknown as AsyncFunction<S>;
}
