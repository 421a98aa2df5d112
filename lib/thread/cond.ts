import { invalidState } from '../support/messages';
import { disposeResource } from '../native/addon';
import { Access, type GMutex } from './locks';
import { openAnonymous, openNamed, Primitive, shareOf } from './primitive';
import { native, type Ticket } from './section';
import {
  checkBlockingOptions,
  checkReachable,
  checkTimeout,
  checkWaitOptions,
  timedOut,
  waitAsync,
  type BlockingWaitOptions,
  type WaitOptions,
} from './wait';

// lock() can throw because another thread was kept waiting for JavaScript. Lock again even then.
function relock(access: Access): void {
  try {
    access.lock(undefined);
  } catch (error) {
    access.lock(undefined);
    throw error;
  }
}

/**
 * A condition variable. A wait unlocks the mutex, and locks it again before the wait ends, even if
 * the wait fails. A waiter may wake without a signal, so wait in a loop that tests your condition.
 */
export class GCond extends Primitive {
  readonly #share = shareOf(this, 'GCond');

  /**
   * Returns the condition variable with this name, which all threads share. The first call makes
   * it.
   */
  static named(name: string): GCond {
    return openNamed('GCond', name, () => new GCond());
  }

  /** Makes a condition variable without a name. To share one with a worker, use `named()`. */
  constructor(...none: []) {
    super(() => openAnonymous('GCond', none));
  }

  /** Wakes one waiter, if there is any. */
  signal(): void {
    native().wake(this.#share.live, false);
  }

  /** Wakes all waiters. */
  broadcast(): void {
    native().wake(this.#share.live, true);
  }

  /**
   * Blocks this thread until it is woken by `signal()` or `broadcast()`.
   *
   * @param mutex A mutex that this thread holds.
   * @throws {HostError} `ERR_TIMEOUT` if `options.timeout` passes first.
   * @throws {HostError} `ERR_INVALID_STATE` if this thread does not hold the mutex, or nothing
   *   could ever wake it.
   */
  wait(mutex: GMutex, options?: BlockingWaitOptions): void {
    const timeout = checkBlockingOptions(options, this.#share.label);
    if (!this.timedWait(mutex, timeout)) throw timedOut(this.#share, 'a signal', timeout);
  }

  /**
   * Blocks this thread until it is woken, or until `timeout` milliseconds have passed.
   *
   * @returns `true` if the thread was woken, and `false` if the time ran out.
   * @throws {HostError} `ERR_INVALID_STATE` if this thread does not hold the mutex.
   */
  timedWait(mutex: GMutex, timeout: number): boolean {
    checkTimeout(timeout, `${this.#share.label}, timeout`);
    const access = this.#checkHeld(mutex);
    checkReachable(this.#share, timeout, 'waitAsync');
    const ticket = this.#beginWait(access, true);
    try {
      return native().awaitSignal(ticket, timeout) === true;
    } finally {
      disposeResource(ticket);
      relock(access);
    }
  }

  /**
   * Waits as `wait()` does, but without blocking, and rejects where `wait()` throws. The options
   * limit the wait for a signal; they do not limit the wait to lock the mutex again.
   */
  async waitAsync(mutex: GMutex, options?: WaitOptions): Promise<void> {
    const limits = checkWaitOptions(options, this.#share.label);
    const access = this.#checkHeld(mutex);
    const ticket = this.#beginWait(access, false);
    const done = access.share.use();
    try {
      await waitAsync(this.#share, limits, {
        goal: 'a signal',
        attempt: () => native().awaitSignal(ticket, 0),
        giveUp: () => disposeResource(ticket),
      });
    } finally {
      disposeResource(ticket);
      await access.lockAsync(undefined, true).finally(done);
    }
  }

  #checkHeld(mutex: unknown): Access {
    const access = new Access(shareOf(mutex, 'GMutex', `${this.#share.label}, the mutex`));
    if (access.depth > 0) return access;
    throw invalidState(
      `Cannot wait on ${this.#share.label}: this thread does not hold ${access.share.label}. ` +
        `Lock it first.`,
    );
  }

  // In this order, a signal that comes right after the unlock is not missed.
  #beginWait(access: Access, blocks: boolean): Ticket {
    const ticket = native().takeTicket(this.#share.live, blocks);
    try {
      access.unlock();
    } catch (error) {
      disposeResource(ticket);
      throw error;
    }
    return ticket;
  }
}
