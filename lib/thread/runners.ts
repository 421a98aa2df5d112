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

/** What has the name, if `fn` is absent or is what it runs. Else what `create` makes. */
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

export interface GThreadOptions {
  /** What debuggers and `ps` show. Linux keeps 15 bytes of it. */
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

  /** The process's one thread of that name. The first call that gives `fn` starts it. */
  static named(name: string, fn?: CFunction, data?: CData, options?: GThreadOptions): GThread {
    const share = openRunner('GThread', name, fn, (checked) => start(checked, fn, data, options));
    return construct(share, () => new GThread(fn!));
  }

  /** The calling thread. It can be passed to C, but not joined, and disposing of it does nothing. */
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

  /** Starts `fn(data)`. The thread does not keep the process alive. */
  constructor(fn: CFunction, data?: CData, options?: GThreadOptions) {
    super(() => new Share('GThread', null, start(null, fn, data, options)));
  }

  /** Blocks until the function has returned, and gives its result. Anyone may join, and again. */
  join(options?: BlockingWaitOptions): Pointer | null {
    const timeout = checkBlockingOptions(options, this.#share.label);
    const result = native().join(this.#joinable(), timeout);
    if (result === undefined) throw timedOut(this.#share, 'its end', timeout);
    return pointerAt(result);
  }

  async joinAsync(options?: WaitOptions): Promise<Pointer | null> {
    const handle = this.#joinable();
    const result = await waitAsync(this.#share, checkWaitOptions(options, this.#share.label), {
      goal: 'its end',
      attempt: () => native().join(handle, 0),
    });
    return pointerAt(result);
  }

  override [Symbol.dispose](): void {
    if (!this.#isSelf) super[Symbol.dispose]();
  }

  #joinable(): Handle {
    if (!this.#isSelf) return this.#share.live;
    throw invalidState('A thread cannot join itself. Join a GThread that you have started.');
  }
}

export interface GThreadPoolOptions {
  /** How many tasks may run at once. The default is 4. */
  maxThreads?: number;
  /** The second argument of every call. */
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

  /** The process's one pool of that name. The first call that gives `fn` makes it. */
  static named(name: string, fn?: CFunction, options?: GThreadPoolOptions): GThreadPool {
    const share = openRunner('GThreadPool', name, fn, (checked) => openPool(checked, fn, options));
    return construct(share, () => new GThreadPool(fn!));
  }

  constructor(fn: CFunction, options?: GThreadPoolOptions) {
    super(() => new Share('GThreadPool', null, openPool(null, fn, options)));
    // named() may have come without one.
    this.#dataParam = fn === undefined ? undefined : checkCFunction('GThreadPool', fn).params[0];
  }

  get maxThreads(): number {
    return native().maxThreads(this.#share.live);
  }

  set maxThreads(count: number) {
    native().setMaxThreads(this.#share.live, checkMaxThreads(count));
  }

  /** The threads that the pool has now, idle ones included. */
  get numThreads(): number {
    return native().numThreads(this.#share.live);
  }

  /** The tasks that have not started. */
  get unprocessed(): number {
    return native().unprocessed(this.#share.live);
  }

  /** Queues `fn(data, userData)`. It runs even if the pool is disposed of first. */
  push(data?: CData): void {
    const wire = dataToNative(data, this.#dataParam, `${this.#share.label}, the data`);
    native().pushTask(this.#share.live, wire);
  }

  /** Blocks until no task is queued or running. */
  drain(options?: BlockingWaitOptions): void {
    const timeout = checkBlockingOptions(options, this.#share.label);
    if (native().drain(this.#share.live, timeout)) return;
    throw timedOut(this.#share, 'its tasks', timeout);
  }

  async drainAsync(options?: WaitOptions): Promise<void> {
    const share = this.#share;
    await waitAsync(share, checkWaitOptions(options, share.label), {
      goal: 'its tasks',
      attempt: () => native().drain(share.handle, 0),
    });
  }
}
