// Blocking waits and promise waits. A promise needs no extra thread: this thread tries again each
// time that the primitive changes, so a lock or an item goes straight to the thread that wants it.
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { checkAbortSignal, checkOptions } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, invalidValue } from '../support/messages';
import { disposeResource } from '../native/addon';
import type { Share } from './primitive';
import { native, type Watch } from './section';

/** Options of a wait that blocks the thread. */
export interface BlockingWaitOptions {
  /**
   * The number of milliseconds after which the wait fails with `ERR_TIMEOUT`. By default there is
   * no limit.
   */
  timeout?: number;
}

/** Options of a wait that returns a promise. */
export interface WaitOptions extends BlockingWaitOptions {
  /** Aborting this signal ends the wait. The promise then rejects with the abort reason. */
  signal?: AbortSignal;
}

export interface Limits {
  readonly timeout: number;
  readonly signal?: AbortSignal;
}

const MAX_TIMEOUT = 2 ** 31 - 1;

export function checkTimeout(value: unknown, subject: string): number {
  if (value === Infinity || (typeof value === 'number' && value >= 0 && value <= MAX_TIMEOUT)) {
    return value;
  }
  throw invalidValue(subject, `0 to ${MAX_TIMEOUT} milliseconds, or Infinity`, value);
}

/**
 * Returns the time limit. A blocking wait takes no `AbortSignal`, since no code could run to abort
 * it.
 */
export function checkBlockingOptions(options: unknown, subject: string): number {
  if (options === undefined) return Infinity;
  const { timeout = Infinity } = checkOptions(options, subject, ['timeout']);
  return checkTimeout(timeout, `${subject}, timeout`);
}

/** Also throws the reason of a signal that is aborted already. */
export function checkWaitOptions(options: unknown, subject: string): Limits {
  const { timeout = Infinity, signal } = checkOptions(options, subject, ['timeout', 'signal']);
  const limits = {
    timeout: checkTimeout(timeout, `${subject}, timeout`),
    signal: checkAbortSignal(signal, `${subject}, signal`),
  };
  limits.signal?.throwIfAborted();
  return limits;
}

/** `goal` completes "waiting for". */
export function timedOut(share: Share, goal: string, timeout: number): HostError {
  return new HostError(
    'ERR_TIMEOUT',
    `${share.label}: gave up waiting for ${goal} after ${timeout} ms. Try again, or allow a longer timeout.`,
  );
}

/** Refuses a blocking wait that only this thread's own JavaScript could end. */
export function checkReachable(share: Share, timeout: number, instead: string): void {
  if (timeout !== Infinity || !share.isThreadLocal) return;
  throw invalidState(
    `This ${share.label} has no name and no C code knows it, so blocking on it would never end. ` +
      `Use ${instead}(), or share it through ${share.kind}.named().`,
  );
}

interface Waiter {
  /** Whether it has a time limit or a signal. */
  readonly isBounded: boolean;
  /** Settles the promise if it can. */
  attempt(): boolean;
  fail(error: unknown): void;
}

const lines = new Map<string, Line>();
let watchesExit = false;

/** The promises of this thread that wait for one primitive, in order of arrival. */
class Line {
  readonly #waiters = new Set<Waiter>();
  readonly #watch: Watch;
  #bounded = 0;
  #holdsProcess = false;

  constructor(
    readonly key: string,
    readonly share: Share,
    shared: boolean,
  ) {
    this.#watch = native().watch(share.handle, shared, () => this.serve());
    lines.set(key, this);
  }

  add(waiter: Waiter): void {
    this.#waiters.add(waiter);
    if (waiter.isBounded) this.#bounded++;
    if (this.#waiters.size === 1) this.serve();
    else this.#updateHold();
  }

  remove(waiter: Waiter): void {
    this.#waiters.delete(waiter);
    if (waiter.isBounded) this.#bounded--;
    this.#updateHold();
    if (this.#waiters.size > 0) return;
    lines.delete(this.key);
    disposeResource(this.#watch);
  }

  serve(): void {
    if (this.#waiters.size === 0) return;
    try {
      native().arm(this.#watch);
      for (const waiter of this.#waiters) if (!waiter.attempt()) break;
      if (this.#waiters.size === 0) return;
      native().sendScout(this.#watch);
      this.#updateHold();
    } catch (error) {
      this.#failAll(error);
    }
  }

  /** For when the thread has nothing else left to do. */
  failIfStuck(): void {
    const before = this.#waiters.size;
    this.serve();
    if (this.#holdsProcess || this.#waiters.size < before) return;
    this.#failAll(
      invalidState(
        `Deadlock: this thread awaits a ${this.share.label} that it holds itself, and has nothing ` +
          `left to run that could let go of it. Let go before you wait for it again.`,
      ),
    );
  }

  #failAll(error: unknown): void {
    for (const waiter of this.#waiters) waiter.fail(error);
  }

  // Tasks of one thread may well take turns at a lock. But if the holder is the one that waits,
  // the event loop runs dry, and that is when to tell it.
  #updateHold(): void {
    const isWaiting = this.#waiters.size > 0;
    const holds = isWaiting && (this.#bounded > 0 || !native().isBlockedByOwnThread(this.#watch));
    if (holds !== this.#holdsProcess) native().holdProcess((this.#holdsProcess = holds));
    if (isWaiting && !holds && !watchesExit) {
      watchesExit = true;
      process.on('beforeExit', failStuckLines);
    }
  }
}

// Only one line of waiters is rejected in each turn, because that may let the others continue.
function failStuckLines(): void {
  if (lines.size > 0) setImmediate(() => [...lines.values()].at(-1)?.failIfStuck());
}

// One listener for a signal however many wait on it, since Node warns of more than ten.
const abortActions = new WeakMap<AbortSignal, Set<() => void>>();

function actionsOnAbort(signal: AbortSignal): Set<() => void> {
  const known = abortActions.get(signal);
  if (known) return known;
  const actions = new Set<() => void>();
  abortActions.set(signal, actions);
  signal.addEventListener('abort', () => actions.forEach((action) => action()), { once: true });
  return actions;
}

export interface Wish<T> {
  /** Completes "waiting for". */
  readonly goal: string;
  /** For a GRWLock, whether as a reader. */
  readonly shared?: boolean;
  /** Goes on after the share is disposed of. The caller is inside `share.use()`. */
  readonly outlastsDisposal?: boolean;
  /** Takes the lock, item or result if it is available. Otherwise it returns undefined. */
  attempt(): T | undefined;
  /** Called the moment that the wait fails, before any other JavaScript runs. */
  giveUp?(): void;
}

export function waitAsync<T>(share: Share, limits: Limits, wish: Wish<T>): Promise<T> {
  const { timeout, signal } = limits;
  const { shared = false } = wish;
  const key = `${native().identify(wish.outlastsDisposal ? share.handle : share.live)} ${shared}`;
  const immediate = lines.has(key) ? undefined : wish.attempt();
  if (immediate !== undefined) return Promise.resolve(immediate);

  return new Promise((resolve, reject) => {
    const line = lines.get(key) ?? new Line(key, share, shared);
    const abortWith = signal && actionsOnAbort(signal);
    let isPending = true;
    const leave = (): void => {
      isPending = false;
      clearTimeout(timer);
      abortWith?.delete(onAbort);
      share.onDispose.delete(onDispose);
      line.remove(waiter);
    };
    const waiter: Waiter = {
      isBounded: timeout !== Infinity || signal !== undefined,
      attempt() {
        const outcome = wish.attempt();
        if (outcome === undefined) return false;
        resolve(outcome);
        leave();
        return true;
      },
      fail(error) {
        if (!isPending) return;
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a signal's reason is any value
        reject(error);
        leave();
        wish.giveUp?.();
      },
    };
    const onAbort = (): void => waiter.fail(signal?.reason);
    const onDispose = (): void => waiter.fail(share.disposedError());
    const onTimeout = (): void => {
      line.serve(); // word of a change may be queued behind this timer
      if (isPending) waiter.fail(timedOut(share, wish.goal, timeout));
    };
    const timer = timeout === Infinity ? undefined : setTimeout(onTimeout, timeout);
    abortWith?.add(onAbort);
    if (!wish.outlastsDisposal) share.onDispose.add(onDispose);
    line.add(waiter);
  });
}
