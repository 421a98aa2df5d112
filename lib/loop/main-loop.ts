import { nativeSection } from '../native/addon';

// Asking for this section starts the loop.
const native = nativeSection('loop');

export interface LoopHold extends Disposable {
  release(): void;
}

/** GLib's default main context, which runs by itself inside Node's event loop. */
export const mainLoop = Object.freeze({
  /** Keeps this thread alive, for sources and signals to come, until the hold is released. */
  hold(): LoopHold {
    let isHeld = true;
    native.hold();
    const release = (): void => {
      if (isHeld) native.releaseHold();
      isHeld = false;
    };
    return { release, [Symbol.dispose]: release };
  },

  /** Whether this thread is the one that runs the context's sources at present. */
  get isDriving(): boolean {
    return native.isDriving();
  },
});

const awaited = new Set<object>();

/** Keeps the thread alive, and `needed` from the collector, while the promise is pending. */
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
