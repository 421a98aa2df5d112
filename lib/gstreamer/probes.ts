// Pad probes: functions that a streaming thread calls, and waits for, when data passes a pad.
import { defineStruct, readField } from '../call';
import type { GObject } from '../gobject/object';
import type { Pointer } from '../gobject/value';
import { holdUntilSettled } from '../loop/main-loop';
import { invalidValue } from '../support/messages';
import { checkFunction, checkOptions } from '../support/validate';
import { abortable, signalOf, type AbortOptions } from './abort';
import type { Structure } from './caps';
import { checkKind, isKind, nameOf, parentOf } from './elements';
import { postError } from './errors';
import { declare } from './library';
import { CapsCache, Loan, type Sample } from './sample';

/** What a probe's function may return: `'drop'` the data, or `'remove'` the probe and let it pass. */
export type ProbeResult = 'drop' | 'remove' | undefined | void;

/** An event that passes a pad, in either direction. */
export interface PadEvent {
  /** GStreamer's name for the kind of event, such as `caps`, `segment`, `tag` or `eos`. */
  readonly type: string;
  /** The details of the event, or `null` if it has none. */
  readonly structure: Structure | null;
}

/** The functions of a probe. The stream waits while one of them runs. */
export interface ProbeHandlers {
  /** Gets each buffer. `sample.data` must not be changed, and is emptied when this returns. */
  readonly buffer?: (sample: Sample) => ProbeResult;
  /** Gets each event. */
  readonly event?: (event: PadEvent) => ProbeResult;
}

/** A probe on a pad, from `addProbe` or `blockPad`. */
export interface Probe extends Disposable {
  /** Takes the probe off its pad. A second call does nothing. */
  remove(): void;
}

/** The start of a `GstPadProbeInfo`. `data` is a buffer, a list of buffers or an event. */
const Info = defineStruct('GstPadProbeInfoHead', { mask: 'guint', id: 'gulong', data: 'gpointer' });
type Info = InstanceType<typeof Info>;

const gst = declare('gst_', {
  pad_add_probe: {
    params: [
      'GObject',
      'guint',
      {
        callback: {
          params: ['gpointer', { type: Info, borrowed: true }, 'userData'],
          returns: 'GstPadProbeReturn',
        },
        scope: 'notified',
      },
      'userData',
      'destroyNotify',
    ],
    returns: 'gulong',
  },
  pad_remove_probe: { params: ['GObject', 'gulong'] },
  mini_object_make_writable: { params: ['gpointer'], returns: 'gpointer' },
  buffer_list_remove: { params: ['gpointer', 'guint', 'guint'] },
  buffer_list_length: { params: ['gpointer'], returns: 'guint' },
  buffer_list_get: { params: ['gpointer', 'guint'], returns: 'gpointer' },
  event_type_get_name: { params: ['guint'], returns: 'gchararray' },
  event_get_structure: { params: ['gpointer'], returns: { type: 'GstStructure', nullable: true } },
});

/** `GstPadProbeType`. */
const Mask = { idle: 1, block: 2, buffer: 16, list: 32, downstream: 64, upstream: 128 } as const;
const EVENT_TYPE_OFFSET = 64;

/** `decide` tells whether to drop the data. */
function install(pad: GObject, mask: number, decide: (info: Info) => boolean): Probe {
  let isRemoved = false;
  const call = (_pad: Pointer, info: Info): string => {
    try {
      return !isRemoved && decide(info) ? 'drop' : 'ok';
    } catch (error) {
      const element = elementOf(pad);
      if (element === null) throw error;
      postError(element, error);
      return 'ok';
    }
  };
  const id = gst.pad_add_probe(pad, mask, call);
  const remove = (): void => {
    if (!isRemoved) gst.pad_remove_probe(pad, id);
    isRemoved = true;
  };
  return { remove, [Symbol.dispose]: remove };
}

function elementOf(object: GObject): GObject | null {
  const parent = parentOf(object);
  return parent === null || isKind(parent.gtype, 'GstElement') ? parent : elementOf(parent);
}

/** Asks `drops` about each buffer of a probe's data, which is one buffer or a list of them. */
function filterBuffers(info: Info, drops: (buffer: Pointer) => boolean): boolean {
  const data = info.data!;
  if (info.mask & Mask.buffer) return drops(data);
  const verdicts = Array.from({ length: gst.buffer_list_length(data) }, (_, index) =>
    drops(gst.buffer_list_get(data, index)),
  );
  if (!verdicts.includes(true)) return false;
  if (!verdicts.includes(false)) return true;
  const list = (info.data = gst.mini_object_make_writable(data));
  for (let index = verdicts.length - 1; index >= 0; index--) {
    if (verdicts[index]) gst.buffer_list_remove(list, index, 1);
  }
  return false;
}

/** A probe that sees each `GstBuffer` without mapping it. */
export function addBufferFilter(pad: GObject, drops: (buffer: Pointer) => boolean): Probe {
  return install(pad, Mask.buffer | Mask.list, (info) => filterBuffers(info, drops));
}

function readEvent(event: Pointer): PadEvent {
  return Object.freeze({
    type: gst.event_type_get_name(readField(event, EVENT_TYPE_OFFSET, 'guint')!),
    structure: gst.event_get_structure(event) as Structure | null,
  });
}

/**
 * Calls functions for the buffers and events that pass a pad. If one throws, the pipeline fails
 * with that error.
 *
 * @example
 * ```js
 * const pipeline = parseLaunch('videotestsrc num-buffers=2 ! fakesink name=out');
 * addProbe(getPad(pipeline.element('out'), 'sink'), { buffer: ({ pts }) => console.log(pts) });
 * await pipeline.play();
 * await pipeline.finished();
 * await pipeline.stop();
 * // Prints: 0n
 * // Prints: 33333333n
 * ```
 */
export function addProbe(pad: GObject, handlers: ProbeHandlers): Probe {
  checkKind(pad, 'addProbe', 'GstPad');
  const { buffer, event } = checkOptions(handlers, 'addProbe', [
    'buffer',
    'event',
  ]) as ProbeHandlers;
  if (buffer !== undefined) checkFunction(buffer, 'addProbe, buffer');
  if (event !== undefined) checkFunction(event, 'addProbe, event');
  if (!buffer && !event) throw invalidValue('addProbe', "a 'buffer' or 'event' function", handlers);

  const caps = new CapsCache();
  let isDone = false;
  const obey = (result: ProbeResult): boolean => {
    if (result === 'remove') {
      isDone = true;
      probe.remove();
    }
    return result === 'drop';
  };
  const dropsBuffer = (pointer: Pointer): boolean => {
    if (isDone) return false;
    using loan = new Loan(pointer, caps.ofPad(pad), 'read', pad);
    return obey(buffer!(loan.sample));
  };
  const events = Mask.downstream | Mask.upstream;
  const mask = (buffer ? Mask.buffer | Mask.list : 0) | (event ? events : 0);
  const probe = install(pad, mask, (info) =>
    info.mask & events ? obey(event!(readEvent(info.data!))) : filterBuffers(info, dropsBuffer),
  );
  return probe;
}

/** Holds new data back at once. `idle` resolves when the data that was passing has passed. */
export function startBlock(pad: GObject): { probe: Probe; idle: Promise<void> } {
  let probe!: Probe;
  const mask = Mask.idle | Mask.block | Mask.buffer | Mask.list | Mask.downstream;
  const idle = new Promise<void>((resolve) => {
    probe = install(pad, mask, () => (resolve(), false));
  });
  return { probe, idle };
}

/**
 * Stops the data at a source pad until the probe is removed, so that the pad can be unlinked. It
 * resolves when no buffer is passing. In a paused pipeline that may be only after `play()`.
 *
 * @throws `ERR_INVALID_VALUE` for a sink pad. Block the pad that is linked to it.
 */
export async function blockPad(pad: GObject, options?: AbortOptions): Promise<Probe> {
  if (checkKind(pad, 'blockPad', 'GstPad').get('direction') !== 'src') {
    throw invalidValue('blockPad', 'a source pad', nameOf(pad));
  }
  const signal = signalOf(options, 'blockPad');
  const { probe, idle } = startBlock(pad);
  try {
    await holdUntilSettled(pad, abortable(idle, signal));
    return probe;
  } catch (error) {
    probe.remove();
    throw error;
  }
}
