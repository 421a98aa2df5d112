// Adding an element or a described branch to a pipeline that may be playing.
import { GObject, type UntypedObject } from '../gobject/object';
import { invalidState } from '../support/messages';
import { checkOptions, checkString } from '../support/validate';
import { repeatDelayedLinks } from './delayed-links';
import { checkKind, hasFlag, isKind, nameOf, parentOf, selfAndElementsOf } from './elements';
import { startCleanly } from './late-start';
import { declare, own, unused } from './library';
import {
  getPeer,
  isRequestPad,
  link,
  linksBetween,
  linksOf,
  listPads,
  releasePad,
  sendEos,
  unlinkPads,
} from './pads';
import type { Pipeline } from './pipeline';
import { PrivateBus } from './private-bus';
import { startBlock } from './probes';
import type { StateDriver } from './state';

/** Where `pipeline.attach` links the new part. Each end is an element, its name, or a pad. */
export interface AttachOptions {
  /**
   * What feeds the new part, such as a tee. For a description with several inputs, give an object
   * whose keys are the names of the first elements of those inputs.
   */
  readonly from?: string | GObject | Readonly<Record<string, string | GObject>>;
  /** What the new part feeds, such as a mixer. If `from` is linked to it, the part goes between. */
  readonly to?: string | GObject;
}

const gst = declare('gst_', {
  parse_bin_from_description_full: {
    params: ['gchararray', 'gboolean', unused, 'GstParseFlags'],
    returns: own('GObject'),
    throws: true,
  },
  bin_add: { params: ['GObject', 'GObject'], returns: 'gboolean' },
  bin_remove: { params: ['GObject', 'GObject'], returns: 'gboolean' },
  bin_get_by_name: { params: ['GObject', 'gchararray'], returns: own('GObject') },
  bin_find_unlinked_pad: { params: ['GObject', 'GstPadDirection'], returns: own('GObject') },
  ghost_pad_new: { params: ['gchararray', 'GObject'], returns: own('GObject') },
  element_add_pad: { params: ['GObject', 'GObject'], returns: 'gboolean' },
  element_set_state: { params: ['GObject', 'GstState'], returns: 'GstStateChangeReturn' },
  element_sync_state_with_parent: { params: ['GObject'], returns: 'gboolean' },
});

const SUBJECT = 'pipeline.attach';

/** Throws unless the element can be added to the pipeline. */
export function checkNewElement(pipeline: GObject, element: GObject): void {
  const name = nameOf(element);
  if (element === pipeline || parentOf(element) !== null) {
    throw invalidState(`'${name}' is in a pipeline already. Make another element.`);
  }
  if (gst.bin_get_by_name(pipeline, name)) {
    throw invalidState(`The pipeline has an element '${name}' already. Give it another name.`);
  }
}

export function addElement(pipeline: GObject, element: GObject): void {
  checkNewElement(pipeline, element);
  gst.bin_add(pipeline, element);
}

function parseBranch(description: string): GObject {
  const text = checkString(description, SUBJECT);
  const bin = gst.parse_bin_from_description_full(text, false, null, ['fatal-errors'])!;
  repeatDelayedLinks(bin, text);
  return bin;
}

/** Gives the bin a pad for a free pad inside it, of the element `name` if that is given. */
function exposePad(bin: GObject, direction: 'sink' | 'src', name?: string): GObject {
  const isFree = (pad: GObject): boolean => pad.get('direction') === direction && !getPeer(pad);
  const element = name === undefined ? null : gst.bin_get_by_name(bin, checkString(name, SUBJECT));
  const target =
    name === undefined
      ? gst.bin_find_unlinked_pad(bin, direction)
      : element && listPads(element).find(isFree);
  if (!target) {
    const where = name === undefined ? '' : ` on an element named '${name}'`;
    const advice = direction === 'sink' ? 'Start' : 'End';
    throw invalidState(
      `${SUBJECT}: the description has no free ${direction} pad${where}. ${advice} it with a queue.`,
    );
  }
  const ghost = gst.ghost_pad_new(name === undefined ? direction : `sink_${name}`, target)!;
  gst.element_add_pad(bin, ghost);
  return ghost;
}

interface Plan {
  readonly part: GObject;
  readonly inputs: readonly (readonly [from: GObject, to: GObject])[];
  readonly output: readonly [from: GObject, to: GObject] | undefined;
}

function plan(pipeline: Pipeline, what: unknown, options: unknown): Plan {
  const { from, to } = checkOptions(options, SUBJECT, ['from', 'to']);
  const endAt = (end: unknown): GObject =>
    typeof end === 'string'
      ? pipeline.element(end)
      : checkKind(end, SUBJECT, 'GstElement', 'GstPad');
  if (typeof what !== 'string') {
    const part = checkKind(what, SUBJECT, 'GstElement');
    return {
      part,
      inputs: from === undefined ? [] : [[endAt(from), part]],
      output: to === undefined ? undefined : [part, endAt(to)],
    };
  }
  const part = parseBranch(what);
  const isTable = typeof from === 'object' && from !== null && !(from instanceof GObject);
  const sources: [string | undefined, unknown][] = isTable
    ? Object.entries(from)
    : [[undefined, from]];
  return {
    part,
    inputs:
      from === undefined
        ? []
        : sources.map(([name, end]) => [endAt(end), exposePad(part, 'sink', name)]),
    output: to === undefined ? undefined : [exposePad(part, 'src'), endAt(to)],
  };
}

/** Opens the part's files and devices, where a failure cannot harm the pipeline. */
async function open(pipeline: GObject, part: GObject): Promise<void> {
  using bus = new PrivateBus(part, pipeline);
  if ((await gst.element_set_state.async(part, 'ready')) !== 'failure') return;
  const error = bus.takeError();
  await gst.element_set_state.async(part, 'null');
  throw error ?? invalidState(`${SUBJECT}: '${nameOf(part)}' does not start. Set GST_DEBUG=2.`);
}

async function takeOutAgain(pipeline: GObject, part: GObject, keep: GObject[]): Promise<void> {
  const peers = listPads(part).flatMap((pad) => getPeer(pad) ?? []);
  gst.bin_remove(pipeline, part);
  for (const peer of peers) if (isRequestPad(peer) && !keep.includes(peer)) await releasePad(peer);
  await gst.element_set_state.async(part, 'null');
}

async function insert(
  pipeline: GObject,
  driver: StateDriver,
  { part, inputs, output }: Plan,
): Promise<void> {
  const { run } = driver;
  checkNewElement(pipeline, part);
  if (run.isStarted) await open(pipeline, part);
  // Or the whole pipeline would wait for the new sinks to get a buffer, which a paused tee never
  // sends. A bin's async-handling is no remedy: with it, a pipeline that resumes too soon spins.
  for (const each of selfAndElementsOf(part)) {
    if (isKind(each.gtype, 'GstBaseSink')) each.set('async', false);
  }
  addElement(pipeline, part);

  // A buffer that is passing now may still go the old way, so there is no need to wait for it.
  const [replaced] = output && inputs.length === 1 ? linksBetween(inputs[0]![0], output[1]) : [];
  using _block = replaced && startBlock(replaced[0]).probe;
  const ends = [
    ...inputs.map(([from]) => from),
    ...(output ? [output[1]] : []),
    ...(replaced ?? []),
  ];
  if (replaced) unlinkPads(replaced);
  try {
    // Nothing may push into a pad that is unlinked, or whose element has not started.
    if (output) link(output[0], replaced?.[1] ?? output[1]);
    if (run.isStarted) {
      const pads = inputs.map(([, pad]) => pad);
      const undo = startCleanly(part, pads, !output);
      const cancel = run.onStop(() => forgetPart(part));
      undoes.set(part, () => (cancel(), undo()));
    }
    if (!(await gst.element_sync_state_with_parent.async(part))) {
      run.throwIfFailed();
      throw invalidState(`${SUBJECT}: '${nameOf(part)}' does not start. Set GST_DEBUG=2.`);
    }
    for (const [from, to] of inputs) link(replaced?.[0] ?? from, to);
    // A stream that has ended sends nothing more, so the pipeline would wait for this part for ever.
    for (const [from, to] of linksOf(part, 'sink')) if (hasFlag(from, 'eos')) void sendEos(to);
  } catch (error) {
    forgetPart(part);
    await takeOutAgain(pipeline, part, ends);
    if (replaced) link(...replaced);
    throw error;
  }
}

const undoes = new WeakMap<GObject, () => void>();

/** Lets go of a part that has left its pipeline. */
export function forgetPart(part: GObject): void {
  undoes.get(part)?.();
  undoes.delete(part);
}

export async function attach(
  pipeline: Pipeline,
  driver: StateDriver,
  what: unknown,
  options: unknown,
): Promise<UntypedObject> {
  const planned = plan(pipeline, what, options);
  await driver.inTurn(() => insert(pipeline.object, driver, planned));
  return planned.part as UntypedObject;
}
