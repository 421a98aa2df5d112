import { fromItem, toItem } from './item';
import { openAnonymous, openNamed, Primitive, shareOf } from './primitive';
import { native } from './section';
import {
  checkBlockingOptions,
  checkReachable,
  checkWaitOptions,
  timedOut,
  waitAsync,
  type BlockingWaitOptions,
  type WaitOptions,
} from './wait';
import { invalidValue } from '../support/messages';

/**
 * A queue that passes items between threads. An item is copied as by `structuredClone()`, except
 * that a `Pointer` keeps its address.
 *
 * @example
 * ```js
 * const jobs = GAsyncQueue.named('jobs');
 * jobs.push({ id: 1 });
 * console.log(await jobs.popAsync()); // Prints: { id: 1 }
 * ```
 */
export class GAsyncQueue<T = unknown> extends Primitive {
  readonly #share = shareOf(this, 'GAsyncQueue');

  /** Returns the queue with this name, which all threads share. The first call makes it. */
  static named<T = unknown>(name: string): GAsyncQueue<T> {
    return openNamed('GAsyncQueue', name, () => new GAsyncQueue<T>());
  }

  /** Makes an empty queue without a name. To share one with a worker, use `named()`. */
  constructor(...none: []) {
    super(() => openAnonymous('GAsyncQueue', none));
  }

  /** The number of items in the queue. */
  get length(): number {
    return native().queueLength(this.#share.live);
  }

  /**
   * Adds an item at the end of the queue.
   *
   * @throws {HostError} `ERR_INVALID_VALUE` if the item is `undefined` or cannot be cloned.
   */
  push(item: T): void {
    this.#push(item, false);
  }

  /**
   * Adds an item at the front of the queue, so that it is popped next.
   *
   * @throws {HostError} `ERR_INVALID_VALUE` if the item is `undefined` or cannot be cloned.
   */
  pushFront(item: T): void {
    this.#push(item, true);
  }

  /** Removes and returns the first item. Returns `undefined` at once if the queue is empty. */
  tryPop(): T | undefined {
    const item = native().pop(this.#share.live, 0);
    return item === undefined ? undefined : (fromItem(item) as T);
  }

  /**
   * Removes and returns the first item. If the queue is empty, it blocks until an item arrives.
   *
   * @throws {HostError} `ERR_TIMEOUT` if `options.timeout` passes first.
   * @throws {HostError} `ERR_INVALID_STATE` if the wait has no limit and nothing could ever push an
   *   item.
   */
  pop(options?: BlockingWaitOptions): T {
    const timeout = checkBlockingOptions(options, this.#share.label);
    if (this.#share.isThreadLocal && this.length === 0) {
      checkReachable(this.#share, timeout, 'popAsync');
    }
    const item = native().pop(this.#share.live, timeout);
    if (item === undefined) throw timedOut(this.#share, 'an item', timeout);
    return fromItem(item) as T;
  }

  /**
   * Waits for an item without blocking, and removes it. If the promise rejects, no item was
   * removed.
   *
   * @throws {HostError} `ERR_TIMEOUT` (as a rejection) if `options.timeout` passes first.
   */
  async popAsync(options?: WaitOptions): Promise<T> {
    const share = this.#share;
    const item = await waitAsync(share, checkWaitOptions(options, share.label), {
      goal: 'an item',
      attempt: () => native().pop(share.handle, 0),
    });
    return fromItem(item) as T;
  }

  #push(value: T, toFront: boolean): void {
    const subject = `${this.#share.label}, the item`;
    if (value === undefined) {
      throw invalidValue(subject, 'any value but undefined, which stands for no item', value);
    }
    const item = toItem(value, subject);
    native().push(this.#share.live, item, toFront);
  }
}
