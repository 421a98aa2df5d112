// One life of an instance, from g_object_new() to its finalisation. Runs in the probe.
import { setImmediate, setTimeout } from 'node:timers/promises';
import { readField } from '../call/field';
import { handleOf, isObject, type GObject } from '../gobject/object/gobject';
import type { GType } from '../gobject/type/gtype';
import type { Pointer } from '../gobject/value/pointer';
import { tellParent } from '../isolate/serve';
import { nativeSection } from '../native/addon';
import { hostFunction } from '../plugin/conventions/host-library';
import { HostError } from '../support/errors';
import { watchLife, type LifeStage } from '../testing/diagnostics';
import type { ProbeEvent } from './steps';

export const census = nativeSection('census');

const QUICK_TURNS = 20;
const POLL_INTERVAL = 5;
/** How long the given objects stay alive for an instance that a pending source still holds. */
const LOAN_PATIENCE = 100;
/** An object that is given to the plugin has these extra references, so a wrong unref frees nothing. */
const SPARE_REFERENCES = 16;
// In struct GObject, after the pointer to the class.
const REF_COUNT_OFFSET = 8;

const ref = (object: GObject): Pointer =>
  hostFunction(null, 'g_object_ref', { params: ['GObject'], returns: 'gpointer' })(object);
const unref = (pointer: Pointer): void =>
  hostFunction(null, 'g_object_unref', { params: ['gpointer'] })(pointer);

/** Lets the main loop run until `isDone()`, but for no longer than `patience` milliseconds. */
export async function waitUntil(isDone: () => boolean, patience: number): Promise<boolean> {
  // An idle source needs only a turn or two.
  for (let turn = 0; turn < QUICK_TURNS && patience > 0; turn++) {
    if (isDone()) return true;
    await setImmediate();
  }
  // By the clock, because a short timer takes 16 ms on Windows.
  const end = performance.now() + patience;
  while (!isDone()) {
    if (performance.now() >= end) return false;
    await setTimeout(POLL_INTERVAL);
  }
  return true;
}

/** False if the property's own rules do not allow the value. */
export function isAllowed(write: () => void): boolean {
  try {
    write();
    return true;
  } catch (error) {
    if (error instanceof HostError && error.code === 'ERR_INVALID_VALUE') return false;
    throw error;
  }
}

/** Objects that the plugin has been given, and that we keep alive until the instance is gone. */
export class Loans {
  readonly #pointers: Pointer[] = [];

  add<T>(value: T): T {
    if (!isObject(value)) return value;
    this.#pointers.push(Array.from({ length: SPARE_REFERENCES }, () => ref(value))[0]!);
    return value;
  }

  /** Drops the extra references. False if the plugin has dropped some of them. */
  end(): boolean {
    const counts = this.#pointers.splice(0).map((pointer) => {
      const count = Math.min(readField(pointer, REF_COUNT_OFFSET, 'guint')!, SPARE_REFERENCES);
      for (let left = count; left > 0; left--) unref(pointer);
      return count;
    });
    return counts.every((count) => count === SPARE_REFERENCES);
  }
}

/** A new instance, for which the census reports the sources and handlers that outlive it. */
export function createWatched(type: GType, properties?: Record<string, unknown>): GObject {
  const object = type.create(properties);
  census.watchDanglers(handleOf(object));
  return object;
}

/** Call it before the main loop runs again, or a dangling source may crash the process. */
export function reportDanglers(): void {
  for (const dangling of census.takeDanglers()) tellParent({ dangling } satisfies ProbeEvent);
}

export interface Ending {
  /** That of the instance that got least far. */
  readonly stage: LifeStage;
  /** Whether the plugin has dropped a reference to a given object that it never took. */
  readonly isOverReleased: boolean;
}

/** Drops the instances. The main loop then runs for a while, since a pending source may hold one. */
export async function endLives(
  objects: readonly GObject[],
  patience: number,
  loans = new Loans(),
): Promise<Ending> {
  const stages = objects.map((object) => watchLife(object, 'check'));
  const unfinished = (): LifeStage | undefined =>
    stages.map((stage) => stage()).find((stage) => stage !== 'finalized');
  const isOver = (): boolean => {
    reportDanglers();
    return unfinished() === undefined;
  };
  for (const object of objects) object.release();
  const early = Math.min(patience, LOAN_PATIENCE);
  await waitUntil(isOver, early);
  // From here on, a given object that holds the instance lets go of it.
  const isOverReleased = !loans.end();
  await waitUntil(isOver, patience - early);
  return { stage: unfinished() ?? 'finalized', isOverReleased };
}
