// GMutex, GRecMutex and GRWLock. A lock belongs to a thread, not to an object or a task.
import { types } from 'node:util';
import { checkFunction } from '../support/validate';
import { invalidState } from '../support/messages';
import { openAnonymous, openNamed, Primitive, shareOf, type Share } from './primitive';
import { native } from './section';
import {
  checkBlockingOptions,
  checkWaitOptions,
  timedOut,
  waitAsync,
  type BlockingWaitOptions,
  type WaitOptions,
} from './wait';

/** One way to hold a lock: exclusively, or shared with other readers. */
export class Access {
  readonly #role: string;

  constructor(
    readonly share: Share,
    readonly shared = false,
  ) {
    this.#role = share.kind !== 'GRWLock' ? '' : shared ? ' as a reader' : ' as the writer';
  }

  get depth(): number {
    return native().holds(this.share.live, this.shared);
  }

  tryLock(): boolean {
    return native().lock(this.share.live, this.shared, 0) === true;
  }

  lock(options: unknown): void {
    const timeout = checkBlockingOptions(options, this.share.label);
    if (this.tryLock()) return;
    this.#refuseDeadlock();
    if (native().lock(this.share.handle, this.shared, timeout)) return;
    throw timedOut(this.share, `the lock${this.#role}`, timeout);
  }

  async lockAsync(options: unknown, outlastsDisposal = false): Promise<void> {
    const { share, shared } = this;
    await waitAsync(share, checkWaitOptions(options, share.label), {
      goal: `the lock${this.#role}`,
      shared,
      outlastsDisposal,
      attempt: () => native().lock(share.handle, shared, 0),
    });
  }

  unlock(handle = this.share.live): void {
    if (native().unlock(handle, this.shared)) return;
    throw invalidState(
      `Cannot unlock ${this.share.label}: this thread does not hold it${this.#role}. ` +
        `Unlock once for each lock, on the thread that locked.`,
    );
  }

  withLock<T>(fn: () => T, options: unknown): T {
    checkFunction(fn, `${this.share.label}, the function to run`);
    this.lock(options);
    const done = this.share.use();
    const leave = (): void => this.#leave(done);
    let result: T;
    try {
      result = fn();
    } catch (error) {
      leave();
      throw error;
    }
    // Letting go at an async function's first await would leave the rest of it unprotected.
    if (types.isPromise(result)) return result.finally(leave) as T;
    leave();
    return result;
  }

  async withLockAsync<T>(fn: () => T, options: unknown): Promise<Awaited<T>> {
    checkFunction(fn, `${this.share.label}, the function to run`);
    const done = this.share.use();
    try {
      await this.lockAsync(options);
    } catch (error) {
      done();
      throw error;
    }
    try {
      return await fn();
    } finally {
      this.#leave(done);
    }
  }

  #leave(done: () => void): void {
    try {
      this.unlock(this.share.handle);
    } finally {
      done();
    }
  }

  #refuseDeadlock(): void {
    const { handle, kind, label } = this.share;
    const writes = native().holds(handle, false) > 0;
    if (!writes && (this.shared || native().holds(handle, true) === 0)) return;
    const role = kind !== 'GRWLock' ? '' : writes ? ' as the writer' : ' as a reader';
    throw invalidState(
      `Cannot lock ${label}${this.#role}: this thread already holds it${role}, so the wait would ` +
        `never end. Unlock it first${kind === 'GMutex' ? ', or use a GRecMutex' : ''}. If another ` +
        `task of this thread holds it, wait with the Async form.`,
    );
  }
}

/** What `GMutex` and `GRecMutex` have in common. */
export abstract class ExclusiveLock extends Primitive {
  readonly #access: Access;

  protected constructor(kind: 'GMutex' | 'GRecMutex', args: readonly unknown[]) {
    super(() => openAnonymous(kind, args));
    this.#access = new Access(shareOf(this, kind));
  }

  /** Whether this thread holds the lock. */
  get isHeld(): boolean {
    return this.#access.depth > 0;
  }

  /**
   * Blocks until this thread has the lock.
   *
   * @throws {HostError} `ERR_TIMEOUT` if `options.timeout` passes first.
   * @throws {HostError} `ERR_INVALID_STATE` if this thread already holds the lock and it is a
   *   `GMutex`.
   */
  lock(options?: BlockingWaitOptions): void {
    this.#access.lock(options);
  }

  /**
   * Waits for the lock without blocking. If the promise rejects, the lock was not taken.
   *
   * @throws {HostError} `ERR_TIMEOUT` (as a rejection) if `options.timeout` passes first.
   */
  lockAsync(options?: WaitOptions): Promise<void> {
    return this.#access.lockAsync(options);
  }

  /** Takes the lock if that needs no wait, and returns whether it did. */
  tryLock(): boolean {
    return this.#access.tryLock();
  }

  /**
   * Unlocks the lock. Call it once for each time that you locked, on the same thread.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if this thread does not hold the lock.
   */
  unlock(): void {
    this.#access.unlock();
  }

  /**
   * Takes the lock as `lock()` does, calls `fn`, and returns its result. The lock is held until
   * `fn` returns or throws. If `fn` returns a promise, the lock is held until the promise settles.
   */
  withLock<T>(fn: () => T, options?: BlockingWaitOptions): T {
    return this.#access.withLock(fn, options);
  }

  /**
   * Does the same as `withLock()`, but waits for the lock without blocking. The options limit only
   * that wait, and not the time that `fn` takes.
   */
  withLockAsync<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    return this.#access.withLockAsync(fn, options);
  }
}

/**
 * A lock that one thread holds at a time. The thread that holds it cannot take it again.
 *
 * @example
 * ```js
 * const mutex = GMutex.named('settings');
 * console.log(mutex.withLock(() => mutex.isHeld)); // Prints: true
 * ```
 */
export class GMutex extends ExclusiveLock {
  /** Returns the mutex with this name, which all threads share. The first call makes it. */
  static named(name: string): GMutex {
    return openNamed('GMutex', name, () => new GMutex());
  }

  /** Makes a mutex without a name. To share one with a worker, use `named()`. */
  constructor(...none: []) {
    super('GMutex', none);
  }
}

/** A recursive lock: the thread that holds it may take it again, and unlocks it as many times. */
export class GRecMutex extends ExclusiveLock {
  /**
   * Returns the recursive mutex with this name, which all threads share. The first call makes it.
   */
  static named(name: string): GRecMutex {
    return openNamed('GRecMutex', name, () => new GRecMutex());
  }

  /** Makes a recursive mutex without a name. To share one with a worker, use `named()`. */
  constructor(...none: []) {
    super('GRecMutex', none);
  }

  /** How many times this thread's JavaScript has locked the mutex and not yet unlocked it. */
  get depth(): number {
    return native().holds(shareOf(this, 'GRecMutex').live, false);
  }
}

/**
 * A lock that either many readers or one writer can hold.
 *
 * @example
 * ```js
 * const lock = GRWLock.named('cache');
 * console.log(lock.withReaderLock(() => lock.writerTryLock())); // Prints: false
 * ```
 */
export class GRWLock extends Primitive {
  readonly #reader = new Access(shareOf(this, 'GRWLock'), true);
  readonly #writer = new Access(shareOf(this, 'GRWLock'));

  /**
   * Returns the read-write lock with this name, which all threads share. The first call makes it.
   */
  static named(name: string): GRWLock {
    return openNamed('GRWLock', name, () => new GRWLock());
  }

  /** Makes a read-write lock without a name. To share one with a worker, use `named()`. */
  constructor(...none: []) {
    super(() => openAnonymous('GRWLock', none));
  }

  /**
   * Blocks until this thread holds the lock as a reader.
   *
   * @throws {HostError} `ERR_TIMEOUT` if `options.timeout` passes first.
   * @throws {HostError} `ERR_INVALID_STATE` if this thread holds the lock as the writer.
   */
  readerLock(options?: BlockingWaitOptions): void {
    this.#reader.lock(options);
  }

  /**
   * Waits without blocking to hold the lock as a reader. On a rejection, the lock was not taken.
   */
  readerLockAsync(options?: WaitOptions): Promise<void> {
    return this.#reader.lockAsync(options);
  }

  /** Takes the lock as a reader if that needs no wait, and returns whether it did. */
  readerTryLock(): boolean {
    return this.#reader.tryLock();
  }

  /**
   * Gives up one hold of the lock as a reader.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if this thread does not hold the lock as a reader.
   */
  readerUnlock(): void {
    this.#reader.unlock();
  }

  /**
   * Takes the lock as `readerLock()` does, calls `fn`, and returns its result. The lock is held
   * until `fn` returns or throws, or until the promise that it returns settles.
   */
  withReaderLock<T>(fn: () => T, options?: BlockingWaitOptions): T {
    return this.#reader.withLock(fn, options);
  }

  /** Does the same as `withReaderLock()`, but waits for the lock without blocking. */
  withReaderLockAsync<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    return this.#reader.withLockAsync(fn, options);
  }

  /**
   * Blocks until this thread holds the lock as the only writer.
   *
   * @throws {HostError} `ERR_TIMEOUT` if `options.timeout` passes first.
   * @throws {HostError} `ERR_INVALID_STATE` if this thread already holds the lock in either way.
   */
  writerLock(options?: BlockingWaitOptions): void {
    this.#writer.lock(options);
  }

  /** Waits without blocking to hold the lock as the writer. On a rejection, it was not taken. */
  writerLockAsync(options?: WaitOptions): Promise<void> {
    return this.#writer.lockAsync(options);
  }

  /** Takes the lock as the writer if that needs no wait, and returns whether it did. */
  writerTryLock(): boolean {
    return this.#writer.tryLock();
  }

  /**
   * Gives up the lock as the writer.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if this thread does not hold the lock as the writer.
   */
  writerUnlock(): void {
    this.#writer.unlock();
  }

  /**
   * Takes the lock as `writerLock()` does, calls `fn`, and returns its result. The lock is held
   * until `fn` returns or throws, or until the promise that it returns settles.
   */
  withWriterLock<T>(fn: () => T, options?: BlockingWaitOptions): T {
    return this.#writer.withLock(fn, options);
  }

  /** Does the same as `withWriterLock()`, but waits for the lock without blocking. */
  withWriterLockAsync<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    return this.#writer.withLockAsync(fn, options);
  }
}
