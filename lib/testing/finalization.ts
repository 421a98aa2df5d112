import { AssertionError } from 'node:assert';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { checkInteger, checkOptions } from '../support/validate';
import { invalidValue } from '../support/messages';
import { isObject, type GObject } from '../gobject/object/gobject';
import { watchLife, type LifeStage } from './diagnostics';

/** Tells whether an object has been finalised, without keeping the object alive. */
export class FinalizationWatch {
  /** The name of the watched object's type. */
  readonly typeName: string;
  readonly #stage: () => LifeStage;

  /** Use `watchFinalization`. */
  constructor(object: GObject) {
    if (!isObject(object)) throw invalidValue('watchFinalization', 'a GObject', object);
    this.typeName = object.gtype.name;
    this.#stage = watchLife(object, 'watchFinalization');
  }

  /** How far the object's destruction has come: not begun, disposed, or finalised. */
  get stage(): LifeStage {
    return this.#stage();
  }

  /** Whether GLib has finalised the object. */
  get isFinalized(): boolean {
    return this.stage === 'finalized';
  }
}

/**
 * Starts to watch an object, so that a test can check later that it was finalised.
 *
 * @throws {HostError} `ERR_INVALID_STATE` if the object has been released.
 * @example
 * ```js
 * const counter = loadPlugin('./libcounter.so').type('DemoCounter').create();
 * const watch = watchFinalization(counter);
 * counter.release();
 * console.log(watch.isFinalized); // Prints: true
 * ```
 */
export function watchFinalization(object: GObject): FinalizationWatch {
  return new FinalizationWatch(object);
}

export function whyNotFinalized({ typeName, stage }: FinalizationWatch): string {
  return stage === 'disposed'
    ? `The ${typeName} was disposed but not finalised: a finalize function does not chain up to ` +
        'its parent class, or a reference outlasted the disposal.'
    : `The ${typeName} was not finalised: something still holds a reference to it.`;
}

let collector: (() => unknown) | undefined;

function collectGarbage(): void {
  if (!collector && !globalThis.gc) setFlagsFromString('--expose-gc');
  collector ??= globalThis.gc ?? (runInNewContext('gc') as () => void);
  collector();
}

/**
 * Waits until an object has been finalised. During the wait, the main loop and the garbage
 * collector run.
 *
 * @param target A watch, or an object. An object is released first.
 * @param options `timeout` is the longest wait in milliseconds. The default is 2,000.
 * @throws {AssertionError} (as a rejection) if the object is not finalised in time.
 * @example
 * ```js
 * const counter = loadPlugin('./libcounter.so').type('DemoCounter').create();
 * await assertFinalized(counter);
 * ```
 */
export async function assertFinalized(
  target: GObject | FinalizationWatch,
  options?: { readonly timeout?: number },
): Promise<void> {
  const subject = 'assertFinalized';
  const { timeout = 2000 } = checkOptions(options, subject, ['timeout']);
  const limit = checkInteger(timeout, `${subject}, timeout`, 0, 2 ** 31 - 1);
  if (!isObject(target) && !(target instanceof FinalizationWatch)) {
    throw invalidValue(subject, 'a GObject or the result of watchFinalization', target);
  }
  const watch = isObject(target) ? watchFinalization(target) : target;
  if (isObject(target)) target.release();

  // Counting pauses, not reading a clock, works under fake timers and on a stalled machine.
  for (let waited = 0, pause = 1; !watch.isFinalized; waited += pause, pause *= 2) {
    if (waited > limit) throw new AssertionError({ message: whyNotFinalized(watch) });
    collectGarbage();
    await setTimeout(Math.min(pause, limit - waited));
  }
}
