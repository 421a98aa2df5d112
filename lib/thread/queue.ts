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

/** A queue between threads. An item is a structured clone of a value, or a `Pointer` as it is. */
export class GAsyncQueue<T = unknown> extends Primitive {
  readonly #share = shareOf(this, 'GAsyncQueue');

  /** The process's one queue of that name. */
  static named<T = unknown>(name: string): GAsyncQueue<T> {
    return openNamed('GAsyncQueue', name, () => new GAsyncQueue<T>());
  }

  constructor(...none: []) {
    super(() => openAnonymous('GAsyncQueue', none));
  }

  /** The number of items. */
  get length(): number {
    return native().queueLength(this.#share.live);
  }

  push(item: T): void {
    this.#push(item, false);
  }

  /** Makes `item` the next to be popped. */
  pushFront(item: T): void {
    this.#push(item, true);
  }

  /** The next item, or undefined if there is none. */
  tryPop(): T | undefined {
    const item = native().pop(this.#share.live, 0);
    return item === undefined ? undefined : (fromItem(item) as T);
  }

  /** Blocks until there is an item. */
  pop(options?: BlockingWaitOptions): T {
    const timeout = checkBlockingOptions(options, this.#share.label);
    if (this.#share.isThreadLocal && this.length === 0) {
      checkReachable(this.#share, timeout, 'popAsync');
    }
    const item = native().pop(this.#share.live, timeout);
    if (item === undefined) throw timedOut(this.#share, 'an item', timeout);
    return fromItem(item) as T;
  }

  /** Resolves to the next item. If it rejects, no item was taken. */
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
