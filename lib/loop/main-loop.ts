import { nativeSection } from '../native/addon';

// Asking for this section starts the loop.
const native = nativeSection('loop');

/** Keeps a thread's event loop alive. `mainLoop.hold()` returns one. */
export interface LoopHold extends Disposable {
  /** Lets the thread end when it has no other work. A second call does nothing. */
  release(): void;
}

/** GLib's default main context, which runs by itself inside Node's event loop. */
export const mainLoop = Object.freeze({
  /**
   * Keeps this thread alive until you release the hold. GLib's sources, such as timeouts, do not
   * keep Node running by themselves, so take a hold while you expect signals or callbacks from
   * them.
   *
   * @example
   * ```js
   * const hold = mainLoop.hold();
   * setTimeout(() => hold.release(), 10);
   * ```
   */
  hold(): LoopHold {
    let isHeld = true;
    native.hold();
    const release = (): void => {
      if (isHeld) native.releaseHold();
      isHeld = false;
    };
    return { release, [Symbol.dispose]: release };
  },

  /** Whether this thread is the one that currently dispatches the main context's sources. */
  get isDriving(): boolean {
    return native.isDriving();
  },
});

const awaited = new Set<object>();

/**
 * While the promise is pending, keeps the thread alive and `needed` safe from garbage collection.
 */
export async function holdUntilSettled<T>(needed: unknown, promise: Promise<T>): Promise<T> {
  const entry = { needed, hold: mainLoop.hold() };
  awaited.add(entry);
  try {
    return await promise;
  } finally {
    awaited.delete(entry);
    entry.hold.release();
  }
}
