import { AssertionError } from 'node:assert';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { checkInteger, checkOptions } from '../support/validate';
import { invalidValue } from '../support/messages';
import { isObject, type GObject } from '../gobject/object/gobject';
import { watchLife, type LifeStage } from './diagnostics';

/** Follows an object to its end without keeping it alive. */
export class FinalizationWatch {
  readonly typeName: string;
  readonly #stage: () => LifeStage;

  /** Use `watchFinalization`. */
  constructor(object: GObject) {
    if (!isObject(object)) throw invalidValue('watchFinalization', 'a GObject', object);
    this.typeName = object.gtype.name;
    this.#stage = watchLife(object, 'watchFinalization');
  }

  get stage(): LifeStage {
    return this.#stage();
  }

  get isFinalized(): boolean {
    return this.stage === 'finalized';
  }
}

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
 * Waits until an object has been finalised, and rejects if it is not. Given the object itself, it
 * releases that first. Meanwhile the main loop runs and unreachable wrappers are collected.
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
