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

/** One way to hold a lock. */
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

  /** Blocks until this thread has the lock. */
  lock(options?: BlockingWaitOptions): void {
    this.#access.lock(options);
  }

  /** Resolves when this thread has the lock. If it rejects, the lock was not taken. */
  lockAsync(options?: WaitOptions): Promise<void> {
    return this.#access.lockAsync(options);
  }

  tryLock(): boolean {
    return this.#access.tryLock();
  }

  unlock(): void {
    this.#access.unlock();
  }

  /** Blocks for the lock, and holds it until `fn` returns or throws, or its promise settles. */
  withLock<T>(fn: () => T, options?: BlockingWaitOptions): T {
    return this.#access.withLock(fn, options);
  }

  /** As `withLock`, but waits without blocking. The options limit only that wait. */
  withLockAsync<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    return this.#access.withLockAsync(fn, options);
  }
}

/** A lock that one thread holds at a time, once. */
export class GMutex extends ExclusiveLock {
  /** The process's one mutex of that name. */
  static named(name: string): GMutex {
    return openNamed('GMutex', name, () => new GMutex());
  }

  constructor(...none: []) {
    super('GMutex', none);
  }
}

/** A lock that the thread which holds it may take again. */
export class GRecMutex extends ExclusiveLock {
  /** The process's one recursive mutex of that name. */
  static named(name: string): GRecMutex {
    return openNamed('GRecMutex', name, () => new GRecMutex());
  }

  constructor(...none: []) {
    super('GRecMutex', none);
  }

  /** How many unlocks this thread's JavaScript owes. */
  get depth(): number {
    return native().holds(shareOf(this, 'GRecMutex').live, false);
  }
}

/** A lock for many readers or one writer. The methods are those of `GMutex`, once for each. */
export class GRWLock extends Primitive {
  readonly #reader = new Access(shareOf(this, 'GRWLock'), true);
  readonly #writer = new Access(shareOf(this, 'GRWLock'));

  /** The process's one read-write lock of that name. */
  static named(name: string): GRWLock {
    return openNamed('GRWLock', name, () => new GRWLock());
  }

  constructor(...none: []) {
    super(() => openAnonymous('GRWLock', none));
  }

  readerLock(options?: BlockingWaitOptions): void {
    this.#reader.lock(options);
  }

  readerLockAsync(options?: WaitOptions): Promise<void> {
    return this.#reader.lockAsync(options);
  }

  readerTryLock(): boolean {
    return this.#reader.tryLock();
  }

  readerUnlock(): void {
    this.#reader.unlock();
  }

  withReaderLock<T>(fn: () => T, options?: BlockingWaitOptions): T {
    return this.#reader.withLock(fn, options);
  }

  withReaderLockAsync<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    return this.#reader.withLockAsync(fn, options);
  }

  writerLock(options?: BlockingWaitOptions): void {
    this.#writer.lock(options);
  }

  writerLockAsync(options?: WaitOptions): Promise<void> {
    return this.#writer.lockAsync(options);
  }

  writerTryLock(): boolean {
    return this.#writer.tryLock();
  }

  writerUnlock(): void {
    this.#writer.unlock();
  }

  withWriterLock<T>(fn: () => T, options?: BlockingWaitOptions): T {
    return this.#writer.withLock(fn, options);
  }

  withWriterLockAsync<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    return this.#writer.withLockAsync(fn, options);
  }
}
