// A function that takes a GAsyncReadyCallback and its finishing function, as one with a promise.
import type { GObject } from '../gobject/object/gobject';
import { holdUntilSettled } from '../loop/main-loop';
import type { GModule } from '../module/gmodule';
import { invalidValue } from '../support/messages';
import { checkAbortSignal, checkOptions } from '../support/validate';
import type { Callable } from './functions';
import type { FunctionModel } from './model';
import { factsOf, plainShape, type CallShape } from './shape';

interface Pair {
  readonly subject: string;
  readonly model: FunctionModel;
  readonly shape: CallShape;
  readonly isMethod: boolean;
  readonly start: Callable;
  readonly finish: Callable | undefined;
  /** A library with such functions links to GIO, so its module finds GIO's functions too. */
  readonly module: GModule;
}

function looksLikeOptions(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  return isPlain && Object.keys(value).every((key) => key === 'signal');
}

/** The inputs, with null for those that were left out, and the signal of the options after them. */
export function splitOptions(
  subject: string,
  { inputs, required }: CallShape,
  args: readonly unknown[],
): { values: unknown[]; signal: AbortSignal | undefined } {
  if (args.length < required || args.length > inputs.length + 1) {
    const count = required === inputs.length ? required : `${required} to ${inputs.length}`;
    throw invalidValue(subject, `${count} argument(s), then options`, args.length);
  }
  const hasOptions =
    args.length > inputs.length || (args.length > required && looksLikeOptions(args.at(-1)));
  const given = hasOptions ? args.slice(0, -1) : args;
  const options = checkOptions(hasOptions ? args.at(-1) : undefined, subject, ['signal']);
  return {
    values: inputs.map((_, index) => (index < required ? given[index] : (given[index] ?? null))),
    signal: checkAbortSignal(options.signal, subject),
  };
}

export function promiseFunction({
  subject,
  model,
  shape,
  start,
  finish,
  module,
  isMethod,
}: Pair): Callable {
  const { callback, cancellable: cancellableAt } = shape.promise!;
  const params = (model.params ?? []).map(factsOf);
  const passed = plainShape({ ...model, params }).inputs.map((param) => params.indexOf(param));
  const newCancellable = module.func('g_cancellable_new', {
    returns: { type: 'GObject', transfer: 'full' },
  });
  const cancel = module.func('g_cancellable_cancel', { params: ['GObject'] });

  async function run(instance: unknown, values: unknown[], signal?: AbortSignal): Promise<unknown> {
    const needsOne = signal !== undefined || params[cancellableAt]?.nullable !== true;
    const cancellable = needsOne ? (newCancellable() as GObject) : null;
    const abort = (): void => void cancel(cancellable!);
    signal?.addEventListener('abort', abort);
    try {
      const [source, result] = await new Promise<unknown[]>((resolve) => {
        const ready = (...answer: unknown[]): void => resolve(answer);
        const rest = values.values();
        const argument = (index: number): unknown =>
          index === callback ? ready : index === cancellableAt ? cancellable : rest.next().value;
        start.apply(instance, passed.map(argument));
      });
      // A method's operation may have another source, or none. A constructor's has only that.
      return finish ? finish.call(isMethod ? instance : source, result) : result;
    } catch (error) {
      throw signal?.aborted ? signal.reason : error;
    } finally {
      signal?.removeEventListener('abort', abort);
      cancellable?.release();
    }
  }

  async function call(this: unknown, ...args: unknown[]): Promise<unknown> {
    const { values, signal } = splitOptions(subject, shape, args);
    signal?.throwIfAborted();
    return holdUntilSettled([this, args], run(this, values, signal));
  }
  return Object.defineProperty(call, 'name', { value: subject });
}
