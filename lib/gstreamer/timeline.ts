// Where a pipeline is in its stream: asking, seeking, and going to the end.
import type { GObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { invalidState, invalidValue } from '../support/messages';
import { checkBoolean, checkOptions } from '../support/validate';
import { abortable, signalOf, type AbortOptions } from './abort';
import type { AppElements } from './app-elements';
import { elementsOf, isKind, itemsOf, stateOf } from './elements';
import { declare, own } from './library';
import type { StateDriver } from './state';
import { checkTime, timeOrNull } from './time';

/** The options of `pipeline.seek`. */
export interface SeekOptions extends AbortOptions {
  /** The speed from there on: 2 is twice as fast, and -1 plays backwards. The default is 1. */
  readonly rate?: number;
  /** Asks for the exact position even if the search is slow, as it is in a file with no index. */
  readonly accurate?: boolean;
}

const query = {
  params: ['GObject', 'GstFormat', { type: 'gint64', out: true }],
  returns: 'gboolean',
} as const;

const gst = declare('gst_', {
  element_query_position: query,
  element_query_duration: query,
  element_seek: {
    params: [
      'GObject',
      'gdouble',
      'GstFormat',
      'GstSeekFlags',
      'GstSeekType',
      'gint64',
      'GstSeekType',
      'gint64',
    ],
    returns: 'gboolean',
  },
  element_send_event: { params: ['GObject', own('GstEvent')], returns: 'gboolean' },
  event_new_eos: { returns: own('GstEvent') },
  bin_iterate_sources: { params: ['GObject'], returns: 'gpointer' },
});

export function queryTime(pipeline: GObject, what: 'position' | 'duration'): bigint | null {
  const [isKnown, time] = gst[`element_query_${what}`](pipeline, 'time');
  return isKnown ? timeOrNull(time) : null;
}

export async function seek(
  pipeline: GObject,
  driver: StateDriver,
  position: unknown,
  options: unknown,
): Promise<void> {
  const subject = 'pipeline.seek';
  const time = checkTime(position, subject);
  const given = checkOptions(options, subject, ['rate', 'accurate', 'signal']);
  const { rate = 1, accurate = false } = given;
  if (typeof rate !== 'number' || !Number.isFinite(rate) || rate === 0) {
    throw invalidValue(`${subject}, rate`, 'a finite number other than 0', rate);
  }
  const flags = checkBoolean(accurate, `${subject}, accurate`) ? ['flush', 'accurate'] : ['flush'];
  const signal = signalOf({ signal: given.signal }, subject);
  // Backwards, the stream plays from the end of the range to its start.
  const [start, stop] = rate > 0 ? [time, -1n] : [0n, time];

  const { run } = driver;
  // The flush of a seek would throw the end of the stream away.
  while (run.ends.size > 0) await abortable(Promise.allSettled(run.ends), signal);
  if (run.isStopped) return;
  if (!driver.isWanted) driver.request('paused');
  const send = async (): Promise<boolean> =>
    !run.isStopped &&
    !signal?.aborted &&
    gst.element_seek.async(pipeline, rate, 'time', flags, 'set', start, 'set', stop);
  run.pendingSeeks++;
  try {
    const sending = run.whileSeeking(async () => {
      await driver.waitFor(run, () => driver.isPrerolled, signal);
      return driver.inTurn(send);
    });
    if (!(await abortable(sending, signal)) && !run.isStopped) {
      run.throwIfFailed();
      throw invalidState(
        `${subject}: the pipeline refused to seek to ${time} ns at the rate ${rate}. A live source, ` +
          'a pipe and some formats cannot seek, and many formats cannot play backwards.',
      );
    }
    await driver.waitFor(run, () => !run.isSeeking && !stateOf(pipeline).isChanging, signal);
  } finally {
    run.pendingSeeks--;
    run.changed();
  }
}

const isAppSrc = ({ gtype }: GObject): boolean => isKind(gtype, 'GstAppSrc');

/**
 * Sending the event to the bin would do the same, but under the bin's state lock. If a source then
 * had to wait for a blocked sink, `stop()` could not get in to free it.
 */
async function endSources(bin: GObject, apps: AppElements): Promise<void> {
  const ends = itemsOf(gst.bin_iterate_sources(bin)).map(async (source) => {
    // An appsrc ends after the data that it has been given.
    if (isAppSrc(source)) return apps.endSource(source);
    if (isKind(source.gtype, 'GstBin') && elementsOf(source).some(isAppSrc)) {
      return endSources(source, apps);
    }
    using eos = gst.event_new_eos() as Boxed;
    apps.run.pendingEosEvents++;
    await gst.element_send_event.async(source, eos).finally(() => apps.run.pendingEosEvents--);
  });
  await Promise.all(ends);
}

export async function endStream(
  pipeline: GObject,
  driver: StateDriver,
  apps: AppElements,
  signal: AbortSignal | undefined,
): Promise<void> {
  const { run } = driver;
  if (!driver.isWanted) return driver.stoppedRun?.throwIfFailed();
  if (run.ending) return run.throwIfFailed();
  const finish = async (): Promise<void> => {
    await driver.waitFor(run, () => driver.isPrerolled && !run.isSeeking, signal);
    if (run.ending) return;
    const sending = endSources(pipeline, apps);
    apps.letSinksFinish(pipeline);
    // Even after an abort, the pipeline must play until the sources have taken the event.
    await Promise.race([sending, run.until(() => false)]);
    await run.until(() => false, signal);
  };
  await abortable(driver.playDuring(finish), signal);
}
