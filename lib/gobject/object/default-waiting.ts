// Whether a thread that emits a signal waits for a handler that was given no `wait` option.
import { Waiting } from '../../native/enums';
import type { SignalDescription } from '../type/descriptions';
import { kindOfType, type GType } from '../type/gtype';

/** Elements from other projects have names of their own, but descend from `GstObject`. */
function isGStreamerType(type: GType | null): boolean {
  return type !== null && (/^Gst[A-Z]/.test(type.name) || isGStreamerType(type.parent));
}

/** The indices of the arguments that point into a frame, which goes on when the emission ends. */
export function lentArguments({ owner, params }: SignalDescription): number[] {
  if (!isGStreamerType(owner)) return [];
  return params.flatMap(({ name }, index) => (name === 'CairoContext' ? [index] : []));
}

/** A value of `Waiting`. With `unlessDeadlocked` the handler may run late, but causes no error. */
export function defaultWaiting(signal: SignalDescription): number {
  const { owner, name, params } = signal;
  // GStreamer goes on with what a handler has done: it has linked a pad, set up a source or chosen
  // the next track. Waiting also keeps the frames of a fast stream from piling up in the queue.
  if (isGStreamerType(owner) && name !== 'deep-notify') {
    const mustNotBeLate = name === 'pad-added' || lentArguments(signal).length > 0;
    return mustNotBeLate ? Waiting.always : Waiting.unlessDeadlocked;
  }
  // What a raw pointer points at cannot be copied, and may be gone once the emission is over.
  const hasPointer = params.some((type) => kindOfType(type) === 'pointer');
  return hasPointer ? Waiting.unlessDeadlocked : Waiting.never;
}
