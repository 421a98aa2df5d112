import { AsyncLocalStorage } from 'node:async_hooks';
import { types } from 'node:util';
import { checkFunction } from '../support/validate';
import { invalidState, invalidValue } from '../support/messages';
import { fromItem, toItem } from './item';
import { openAnonymous, openNamed, Primitive, shareOf } from './primitive';
import { nameOf } from '../native/enum-names';
import { OnceStatus } from '../native/enums';
import { native } from './section';
import {
  checkBlockingOptions,
  checkWaitOptions,
  timedOut,
  waitAsync,
  type BlockingWaitOptions,
  type WaitOptions,
} from './wait';

/**
 * The state of a `GOnce`: no function has finished and none runs (`'notcalled'`), a function is
 * running (`'progress'`), or the result is stored (`'ready'`).
 */
export type GOnceStatus = 'notcalled' | 'progress' | 'ready';
const GOAL = 'another caller to finish it';

// The functions that run on this thread, by GOnce. Each has a context, which tells a call from
// inside it, even after an await, from the call of another task.
const running = new Map<bigint, AsyncLocalStorage<true>>();

/**
 * Runs a function once, and gives every caller a copy of its result, as `structuredClone()` makes
 * it. If the function throws or its thread ends, the next caller's function runs instead.
 *
 * @example
 * ```js
 * const once = GOnce.named('set-up');
 * once.run(() => 'first');
 * console.log(once.run(() => 'second')); // Prints: first
 * ```
 */
export class GOnce extends Primitive {
  readonly #share = shareOf(this, 'GOnce');

  /** Returns the `GOnce` with this name, which all threads share. The first call makes it. */
  static named(name: string): GOnce {
    return openNamed('GOnce', name, () => new GOnce());
  }

  /** Makes a `GOnce` without a name. To share one with a worker, use `named()`. */
  constructor(...none: []) {
    super(() => openAnonymous('GOnce', none));
  }

  /** Whether the function has not run yet, is running, or has finished. */
  get status(): GOnceStatus {
    return nameOf(OnceStatus, native().onceStatus(this.#share.live));
  }

  /**
   * Calls `fn` unless a result is already stored, and returns a copy of the result. If another
   * thread is running its function, this call blocks until that function ends.
   *
   * @throws {HostError} `ERR_TIMEOUT` if `options.timeout` passes during that wait.
   * @throws {HostError} `ERR_INVALID_STATE` if the function is already running on this thread.
   * @throws {HostError} `ERR_INVALID_VALUE` if `fn` returns a promise, or a value that cannot be
   *   cloned.
   */
  run<T>(fn: () => T, options?: BlockingWaitOptions): T {
    const { label, live } = this.#share;
    checkFunction(fn, `${label}, the function to run`);
    const timeout = checkBlockingOptions(options, label);
    if (this.#runsHere()) {
      throw invalidState(
        `${label} is already running on this thread, so the wait would never end. Do not call it ` +
          `from its own function; from another task, use runAsync().`,
      );
    }
    if (!native().enterOnce(live, timeout)) throw timedOut(this.#share, GOAL, timeout);
    const done = this.#share.use();
    try {
      if (this.#runsHere()) {
        try {
          this.#finish(this.#refusePromise(this.#callInContext(fn)));
        } finally {
          this.#leave();
        }
      }
      return fromItem(native().onceResult(live)) as T;
    } finally {
      done();
    }
  }

  /**
   * Does the same as `run()`, but waits without blocking, and `fn` may be async. The options limit
   * only the wait for another caller's function.
   */
  async runAsync<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    const { label, live } = this.#share;
    checkFunction(fn, `${label}, the function to run`);
    const limits = checkWaitOptions(options, label);
    if (running.get(native().identify(live))?.getStore()) {
      throw invalidState(
        `${label} was called from inside its own function, so the wait would never end. ` +
          `Move the call out of that function.`,
      );
    }
    const done = this.#share.use();
    try {
      const turn = await waitAsync(this.#share, limits, {
        goal: GOAL,
        attempt: () => native().enterOnce(live, 0) && { isOurs: this.#runsHere() },
      });
      if (turn.isOurs) {
        try {
          this.#finish(await this.#callInContext(fn));
        } finally {
          this.#leave();
        }
      }
      return fromItem(native().onceResult(live)) as Awaited<T>;
    } finally {
      done();
    }
  }

  #runsHere(): boolean {
    return native().holds(this.#share.handle, false) > 0;
  }

  #callInContext<T>(fn: () => T): T {
    const context = new AsyncLocalStorage<true>();
    running.set(native().identify(this.#share.handle), context);
    return context.run(true, fn);
  }

  #refusePromise(result: unknown): unknown {
    if (!types.isPromise(result)) return result;
    const expected = 'a value (for an async function, use runAsync())';
    throw invalidValue(`${this.#share.label}, the function's result`, expected, result);
  }

  #finish(result: unknown): void {
    const item = toItem(result, `${this.#share.label}, the function's result`);
    native().finishOnce(this.#share.handle, item);
  }

  // Without a result, this passes the turn to the next caller.
  #leave(): void {
    native().abandon(this.#share.handle);
    const id = native().identify(this.#share.handle);
    running.get(id)?.disable(); // while enabled, it slows down every promise
    running.delete(id);
  }
}
