// Taking an element or a branch out of a pipeline that may be playing.
import type { GObject } from '../gobject/object';
import { holdUntilSettled } from '../loop/main-loop';
import { invalidState } from '../support/messages';
import { abortable } from './abort';
import type { AppElements } from './app-elements';
import { forgetPart } from './attach';
import { hasFlag, nameOf, outermost, parentOf } from './elements';
import { declare } from './library';
import { isRequestPad, link, linksOf, releasePad, sendEos, unlinkPads, type Link } from './pads';
import { PrivateBus } from './private-bus';
import { startBlock } from './probes';
import type { StateDriver } from './state';

const gst = declare('gst_', {
  bin_remove: { params: ['GObject', 'GObject'], returns: 'gboolean' },
  element_set_state: { params: ['GObject', 'GstState'], returns: 'GstStateChangeReturn' },
  element_set_locked_state: { params: ['GObject', 'gboolean'], returns: 'gboolean' },
  element_set_clock: {
    params: ['GObject', { type: 'GObject', nullable: true }],
    returns: 'gboolean',
  },
});

const leaving = new WeakSet<GObject>();

/** Runs `action` when no buffer is passing the pad, or at once on an abort. */
async function whenIdle(pad: GObject, signal: AbortSignal, action: () => unknown): Promise<void> {
  const { probe, idle } = startBlock(pad);
  using _block = probe;
  await holdUntilSettled(pad, abortable(idle, signal)).catch(() => {});
  await action();
}

/** Removes a link. A tee or a mixer at its far end gets its pad back. */
async function cut(pads: Link, farEnd: GObject): Promise<void> {
  unlinkPads(pads);
  if (isRequestPad(farEnd)) await releasePad(farEnd);
}

async function cutInput(input: Link, signal: AbortSignal): Promise<void> {
  await whenIdle(input[0], signal, () => cut(input, input[0]));
}

/** Sends the end of the stream through a branch, so that its muxer finishes the file. */
async function drain(
  part: GObject,
  inputs: Link[],
  bus: PrivateBus,
  signal: AbortSignal,
): Promise<void> {
  // A paused sink takes no data, and without a clock a sink does not wait for each buffer's time.
  gst.element_set_clock(part, null);
  await gst.element_set_state.async(part, 'playing');
  // Each input goes at its own pace, since a muxer may hold one up until another has ended.
  const cuts = inputs.map((input) => cutInput(input, signal));
  const sends = inputs.map(async ([, pad], index) => {
    await cuts[index];
    return sendEos(pad);
  });
  await Promise.all(cuts);
  if (!(await abortable(Promise.all(sends), signal)).includes(true)) {
    // The stream had ended before. A sink tells of its end again when it returns to PLAYING.
    await gst.element_set_state.async(part, 'paused');
    await gst.element_set_state.async(part, 'playing');
  }
  await bus.waitForEos(() => signal.throwIfAborted());
}

async function disconnect(
  part: GObject,
  apps: AppElements,
  bus: PrivateBus,
  signal: AbortSignal,
): Promise<void> {
  const inputs = linksOf(part, 'sink');
  const outputs = linksOf(part, 'src');
  const { isStarted, ending } = apps.run;
  if (
    isStarted &&
    ending?.by !== 'eos' &&
    hasFlag(part, 'sink') &&
    inputs.length > 0 &&
    outputs.length === 0
  ) {
    apps.letSinksFinish(part);
    await drain(part, inputs, bus, signal);
    return apps.rescueSamples(part);
  }
  const [input, output] =
    inputs.length === 1 && outputs.length === 1 ? [inputs[0], outputs[0]] : [];
  if (input && output && !(isRequestPad(input[0]) && isRequestPad(output[1]))) {
    return whenIdle(input[0], signal, () => {
      [input, output].forEach(unlinkPads);
      link(input[0], output[1]);
    });
  }
  await Promise.all(inputs.map((each) => cutInput(each, signal)));
  await Promise.all(outputs.map((each) => cut(each, each[1])));
}

export async function remove(
  pipeline: GObject,
  part: GObject,
  driver: StateDriver,
  apps: AppElements,
  userSignal: AbortSignal | undefined,
): Promise<void> {
  const name = nameOf(part);
  if (part === pipeline || outermost(part) !== pipeline || leaving.has(part)) {
    throw invalidState(`pipeline.remove: '${name}' is not in this pipeline, or is leaving it.`);
  }
  const stopped = new AbortController();
  const signal = AbortSignal.any([stopped.signal, ...(userSignal ? [userSignal] : [])]);
  // Earlier changes finish first, but this one takes no turn: it waits for data.
  const removal = driver.inTurn(async () => {}).then(() => takeOut(pipeline, part, apps, signal));
  leaving.add(part);
  const cancel = apps.run.onStop(() => {
    stopped.abort(
      invalidState(`The pipeline was stopped before '${name}' had finished its stream.`),
    );
    return removal;
  });
  try {
    await removal;
  } finally {
    cancel();
    leaving.delete(part);
  }
}

async function takeOut(
  pipeline: GObject,
  part: GObject,
  apps: AppElements,
  signal: AbortSignal,
): Promise<void> {
  // From here on, the pipeline's changes of state pass the part by.
  gst.element_set_locked_state(part, true);
  using bus = new PrivateBus(part, pipeline);
  try {
    await disconnect(part, apps, bus, signal);
  } finally {
    await gst.element_set_state.async(part, 'null');
    gst.bin_remove(parentOf(part)!, part);
    gst.element_set_locked_state(part, false);
    apps.forget(part);
    forgetPart(part);
  }
}
