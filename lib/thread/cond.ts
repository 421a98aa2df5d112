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

// A blocking call also throws if it has kept another thread from getting JavaScript's answer.
function relock(access: Access): void {
  try {
    access.lock(undefined);
  } catch (error) {
    access.lock(undefined);
    throw error;
  }
}

/**
 * A condition variable. Every wait gives up the mutex and has it again when it ends, however it
 * ends. A waiter may wake for no reason, so wait in a loop that tests the condition.
 */
export class GCond extends Primitive {
  readonly #share = shareOf(this, 'GCond');

  /** The process's one condition variable of that name. */
  static named(name: string): GCond {
    return openNamed('GCond', name, () => new GCond());
  }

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

  /** Blocks until woken. */
  wait(mutex: GMutex, options?: BlockingWaitOptions): void {
    const timeout = checkBlockingOptions(options, this.#share.label);
    if (!this.timedWait(mutex, timeout)) throw timedOut(this.#share, 'a signal', timeout);
  }

  /** Blocks until woken (true), or for `timeout` milliseconds (false). */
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

  /** Resolves when woken. The options do not limit the wait to get the mutex back. */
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
