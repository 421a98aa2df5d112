// The signal handlers of one object. The wrapper alone holds them, and C only points at them
// weakly, so a handler that captures its own object does not keep it alive.
import { checkBoolean, checkOptions } from '../../support/validate';
import { invalidValue } from '../../support/messages';
import { visibleArguments } from '../../support/arity';
import { Boxed } from '../value/boxed';
import { unchanged } from '../value/codec';
import type { Signal } from './members';
import { Waiting } from '../../native/enums';
import type { RawHandler } from '../../native/sections/signal';
import { signals } from './native';

export type Handler = (this: object, ...params: unknown[]) => unknown;

export interface Listener {
  readonly signal: Signal;
  readonly handler: Handler;
  readonly raw: RawHandler;
  readonly connection: number;
  /** Called if the object is released first. */
  readonly onRelease: (() => void) | undefined;
}

/** Options of `on()` and `once()`. `after` and `observe` cannot be used together. */
export interface HandlerOptions {
  /** Whether the handler runs after the class's own handler. The default is `false`. */
  readonly after?: boolean;
  /**
   * Whether the handler only watches. Its result is then ignored, and it cannot stop the
   * emission. For `wait`, the signal counts as one that has no result. The default is `false`.
   */
  readonly observe?: boolean;
  /**
   * Whether another thread that emits the signal waits until the handler has returned, although
   * the signal has no result. A thread always waits for a result. If this option is left out, the
   * thread waits for a signal of GStreamer, and for one that has a raw pointer among its
   * parameters, unless that wait would deadlock.
   */
  readonly wait?: boolean | undefined;
}

export interface ListenOptions extends HandlerOptions {
  readonly once?: boolean;
  readonly onRelease?: () => void;
}

export function checkHandlerOptions(options: unknown, subject: string): HandlerOptions {
  const known = ['after', 'observe', 'wait'] as const;
  const { after = false, observe = false, wait } = checkOptions(options, subject, known);
  const checked = {
    after: checkBoolean(after, subject),
    observe: checkBoolean(observe, subject),
    wait: wait === undefined ? undefined : checkBoolean(wait, subject),
  };
  if (after && observe) throw invalidValue(subject, "'after' or 'observe', not both", options);
  return checked;
}

function rawHandler(
  target: object,
  { params, result, subject, lentArguments }: Signal,
  handler: Handler,
): RawHandler {
  if (result === null && params.every(({ fromNative }) => fromNative === unchanged))
    return handler.bind(target);
  const resultSubject = `The result of a handler of ${subject}`;
  return (...wires) => {
    const args = params.map(({ fromNative }, index) => fromNative(wires[index]));
    try {
      const answer = handler.apply(target, args);
      return result === null || answer === undefined
        ? undefined
        : result.toNative(answer, resultSubject);
    } finally {
      for (const index of lentArguments) Boxed.of(args[index])?.release();
    }
  };
}

function waitingFor(
  { defaultWaiting }: Signal,
  wait: boolean | undefined,
  observe: boolean,
): number {
  if (wait !== undefined) return wait ? Waiting.always : Waiting.never;
  // An observer that is late does no harm, so it must not cause an error.
  return observe && defaultWaiting === Waiting.always ? Waiting.unlessDeadlocked : defaultWaiting;
}

function isSameSignal(a: Signal, b: Signal): boolean {
  return a.id === b.id && a.detail === b.detail;
}

export class Listeners {
  readonly #target: object;
  readonly #handle: number;
  readonly #all = new Set<Listener>();

  constructor(target: object, handle: number) {
    this.#target = target;
    this.#handle = handle;
  }

  add(
    signal: Signal,
    handler: Handler,
    { after = false, observe = false, wait, once, onRelease }: ListenOptions,
  ): Listener {
    // An argument that the handler cannot see gets no wrapper, which might keep a whole frame alive.
    const params = signal.params.slice(0, visibleArguments(handler));
    const result = observe ? null : signal.result;
    const call = rawHandler(this.#target, { ...signal, params, result }, handler);
    const callOnce: RawHandler = (...wires) => {
      this.remove(listener);
      return call(...wires);
    };
    const raw = once ? callOnce : call;
    const connection = signals.connect(
      this.#handle,
      signal.id,
      signal.detail,
      raw,
      after,
      observe,
      waitingFor(signal, wait, observe),
      params.length,
    );
    const listener = { signal, handler, raw, connection, onRelease };
    this.#all.add(listener);
    return listener;
  }

  of(signal: Signal): Listener[] {
    return [...this.#all].filter((listener) => isSameSignal(listener.signal, signal));
  }

  remove(listener: Listener): void {
    if (this.#all.delete(listener)) signals.disconnect(this.#handle, listener.connection);
  }

  /** The addon disconnects them when it releases the object. */
  forget(): void {
    const all = [...this.#all];
    this.#all.clear();
    for (const { onRelease } of all) onRelease?.();
  }
}
