// GThread and GThreadPool, which run a C function.
import type { Parameter } from '../call/signature';
import { checkInteger, checkOptions, checkString } from '../support/validate';
import { invalidState, show } from '../support/messages';
import { pointerAt, type Pointer } from '../gobject/value/pointer';
import {
  checkCFunction,
  dataToNative,
  type CData,
  type CFunction,
  type RunnerKind,
} from './c-function';
import { checkName, construct, Primitive, Share, shareOf } from './primitive';
import { PrimitiveKind } from '../native/enums';
import { native, type Handle } from './section';
import {
  checkBlockingOptions,
  checkWaitOptions,
  timedOut,
  waitAsync,
  type BlockingWaitOptions,
  type WaitOptions,
} from './wait';

const MAX_THREADS = 4096;

/**
 * Finds the thread or pool with this name. With `fn`, it makes one if necessary, and checks that it
 * runs `fn`.
 */
function openRunner(
  kind: RunnerKind,
  name: unknown,
  fn: unknown,
  create: (name: string) => Handle,
): Share {
  const checked = checkName(kind, name);
  const handle = fn === undefined ? native().open(PrimitiveKind[kind], checked) : create(checked);
  if (handle === undefined) {
    throw invalidState(
      `There is no ${kind} named ${show(name)} yet. Give ${kind}.named() the function to run.`,
    );
  }
  if (fn !== undefined && !native().runs(handle, checkCFunction(kind, fn).symbol)) {
    throw invalidState(
      `The ${kind} named ${show(name)} runs another function. Choose another name.`,
    );
  }
  return new Share(kind, checked, handle);
}

/** Options for starting a `GThread`. */
export interface GThreadOptions {
  /** The thread's name in debuggers and in `ps`. Linux keeps only the first 15 bytes. */
  label?: string;
}

function start(name: string | null, fn: unknown, data: unknown, options: unknown): Handle {
  const { label = name ?? 'gobject-host' } = checkOptions(options, 'GThread', ['label']);
  const { symbol, params, returnsPointer } = checkCFunction('GThread', fn);
  return native().startThread(
    name,
    checkString(label, 'GThread, label'),
    symbol,
    dataToNative(data, params[0], 'GThread, the data'),
    returnsPointer,
  );
}

let self: GThread | undefined;

/** A thread that runs a C function, `gpointer fn (gpointer data)`. */
export class GThread extends Primitive {
  readonly #share = shareOf(this, 'GThread');
  #isSelf = false;

  /**
   * Returns the thread with this name, which all threads can join. The first call that passes `fn`
   * starts it.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if there is no such thread and `fn` is missing, or the
   *   thread runs another function.
   */
  static named(name: string, fn?: CFunction, data?: CData, options?: GThreadOptions): GThread {
    const share = openRunner('GThread', name, fn, (checked) => start(checked, fn, data, options));
    return construct(share, () => new GThread(fn!));
  }

  /**
   * Returns the calling thread. You can pass it to C, but not join it. Disposing of it does
   * nothing.
   */
  static self(): GThread {
    if (self) return self;
    self = construct(new Share('GThread', null, native().ownThread()), () => new GThread(() => {}));
    self.#isSelf = true;
    return self;
  }

  /** Lets other threads run. */
  static yield(): void {
    native().yieldThread();
  }

  /**
   * Starts a thread that calls `fn(data)`. The thread does not keep the process alive.
   *
   * @param fn A C function from `func()`. For JavaScript code, use a `Worker` instead.
   * @throws {HostError} `ERR_INVALID_VALUE` if `fn` is not such a function, or `data` does not fit.
   */
  constructor(fn: CFunction, data?: CData, options?: GThreadOptions) {
    super(() => new Share('GThread', null, start(null, fn, data, options)));
  }

  /**
   * Blocks until the thread's function has returned, and returns its result. Any thread may call
   * this, any number of times.
   *
   * @throws {HostError} `ERR_TIMEOUT` if `options.timeout` passes first.
   * @throws {HostError} `ERR_INVALID_STATE` if this object came from `GThread.self()`.
   */
  join(options?: BlockingWaitOptions): Pointer | null {
    const timeout = checkBlockingOptions(options, this.#share.label);
    const result = native().join(this.#joinable(), timeout);
    if (result === undefined) throw timedOut(this.#share, 'its end', timeout);
    return pointerAt(result);
  }

  /** Waits as `join()` does, but without blocking, and rejects where `join()` throws. */
  async joinAsync(options?: WaitOptions): Promise<Pointer | null> {
    const handle = this.#joinable();
    const result = await waitAsync(this.#share, checkWaitOptions(options, this.#share.label), {
      goal: 'its end',
      attempt: () => native().join(handle, 0),
    });
    return pointerAt(result);
  }

  /** Rejects this object's pending waits and drops its reference. The thread keeps running. */
  override [Symbol.dispose](): void {
    if (!this.#isSelf) super[Symbol.dispose]();
  }

  #joinable(): Handle {
    if (!this.#isSelf) return this.#share.live;
    throw invalidState('A thread cannot join itself. Join a GThread that you have started.');
  }
}

/** Options for making a `GThreadPool`. */
export interface GThreadPoolOptions {
  /** How many tasks may run at once. The default is 4. */
  maxThreads?: number;
  /** The value that the pool's function receives as its second argument in every call. */
  userData?: CData;
}

function checkMaxThreads(value: unknown): number {
  return checkInteger(value, 'GThreadPool, maxThreads', 1, MAX_THREADS);
}

function openPool(name: string | null, fn: unknown, options: unknown): Handle {
  const given = checkOptions(options, 'GThreadPool', ['maxThreads', 'userData']);
  const { maxThreads = 4, userData } = given;
  const { symbol, params } = checkCFunction('GThreadPool', fn);
  return native().openPool(
    name,
    symbol,
    dataToNative(userData, params[1], 'GThreadPool, userData'),
    checkMaxThreads(maxThreads),
  );
}

/** Threads that run a C function, `void fn (gpointer data, gpointer user_data)`, for each task. */
export class GThreadPool extends Primitive {
  readonly #share = shareOf(this, 'GThreadPool');
  readonly #dataParam: Parameter | undefined;

  /**
   * Returns the pool with this name, which all threads share. The first call that passes `fn` makes
   * it.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if there is no such pool and `fn` is missing, or the
   *   pool runs another function.
   */
  static named(name: string, fn?: CFunction, options?: GThreadPoolOptions): GThreadPool {
    const share = openRunner('GThreadPool', name, fn, (checked) => openPool(checked, fn, options));
    return construct(share, () => new GThreadPool(fn!));
  }

  /**
   * Makes a pool without a name.
   *
   * @param fn The C function, from `func()`, that the pool calls for each task.
   * @throws {HostError} `ERR_INVALID_VALUE` if `fn` is not such a function, or an option does not
   *   fit.
   */
  constructor(fn: CFunction, options?: GThreadPoolOptions) {
    super(() => new Share('GThreadPool', null, openPool(null, fn, options)));
    // named() may have come without one.
    this.#dataParam = fn === undefined ? undefined : checkCFunction('GThreadPool', fn).params[0];
  }

  /** How many tasks may run at once. You can set it to an integer from 1 to 4096. */
  get maxThreads(): number {
    return native().maxThreads(this.#share.live);
  }

  set maxThreads(count: number) {
    native().setMaxThreads(this.#share.live, checkMaxThreads(count));
  }

  /** The number of threads that the pool has now, including idle ones. */
  get numThreads(): number {
    return native().numThreads(this.#share.live);
  }

  /** The number of tasks that have not started yet. */
  get unprocessed(): number {
    return native().unprocessed(this.#share.live);
  }

  /**
   * Queues a task that calls `fn(data, userData)`. It runs even if you dispose of the pool first.
   */
  push(data?: CData): void {
    const wire = dataToNative(data, this.#dataParam, `${this.#share.label}, the data`);
    native().pushTask(this.#share.live, wire);
  }

  /**
   * Blocks until no task is queued or running.
   *
   * @throws {HostError} `ERR_TIMEOUT` if `options.timeout` passes first.
   */
  drain(options?: BlockingWaitOptions): void {
    const timeout = checkBlockingOptions(options, this.#share.label);
    if (native().drain(this.#share.live, timeout)) return;
    throw timedOut(this.#share, 'its tasks', timeout);
  }

  /** Waits as `drain()` does, but without blocking, and rejects where `drain()` throws. */
  async drainAsync(options?: WaitOptions): Promise<void> {
    const share = this.#share;
    await waitAsync(share, checkWaitOptions(options, share.label), {
      goal: 'its tasks',
      attempt: () => native().drain(share.handle, 0),
    });
  }
}
