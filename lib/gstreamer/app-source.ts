// Feeding an appsrc, for `writable()` and `push()` alike.
import { setImmediate } from 'node:timers/promises';
import type { GObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { checkBytes } from '../gobject/value/codec';
import { invalidState } from '../support/messages';
import { checkBoolean, checkOptions, checkRecord } from '../support/validate';
import { TURN_MS } from './app-sink';
import { Caps, toCaps, type CapsLike } from './caps';
import { nameOf } from './elements';
import { appLibrary, declare, own } from './library';
import type { Run } from './run';
import { newBuffer, type Sample } from './sample';
import { checkTime, type Time } from './time';

/** What `pipeline.push` takes. A `Sample` from an appsink fits. */
export interface SampleLike {
  /** The bytes. `push` copies them before it returns. */
  readonly data: Uint8Array;
  /** When the buffer is to be shown, in nanoseconds. */
  readonly pts?: Time | null;
  /** When the buffer is to be decoded, in nanoseconds. */
  readonly dts?: Time | null;
  /** How long the buffer lasts, in nanoseconds. */
  readonly duration?: Time | null;
  /** `false` for encoded data that needs earlier buffers to be decoded. */
  readonly isKeyframe?: boolean;
  /** The format from this buffer on. Without it, the appsrc keeps its `caps`. */
  readonly caps?: CapsLike | null;
}

const app = declare(
  'gst_app_src_',
  {
    push_buffer: { params: ['GObject', own('GstBuffer')], returns: 'GstFlowReturn' },
    end_of_stream: { params: ['GObject'], returns: 'GstFlowReturn' },
    get_current_level_bytes: { params: ['GObject'], returns: 'guint64' },
  },
  appLibrary,
);

const QUEUED_BYTES = 200_000n;

export function checkSample(value: unknown, subject: string): Sample {
  const keys = ['data', 'pts', 'dts', 'duration', 'isKeyframe', 'caps'] as const;
  const given = checkOptions(checkRecord(value, subject), subject, keys);
  const { data, isKeyframe = true, caps = null } = given;
  const time = (key: 'pts' | 'dts' | 'duration'): bigint | null =>
    (given[key] ?? null) === null ? null : checkTime(given[key], `${subject}, ${key}`);
  return {
    data: checkBytes(data, `${subject}, data`) as Buffer,
    pts: time('pts'),
    dts: time('dts'),
    duration: time('duration'),
    isKeyframe: checkBoolean(isKeyframe, `${subject}, isKeyframe`),
    caps: caps === null || caps instanceof Caps ? caps : toCaps(caps, `${subject}, caps`),
  };
}

/** One appsrc during one run. */
export class SourceQueue {
  readonly #source: GObject;
  readonly #run: Run;
  readonly #name: string;
  readonly #limit: bigint;
  /** What was pushed before the pipeline started. Null is the end of the stream. */
  readonly #early: ({ buffer: Boxed; caps: Caps | null } | null)[] = [];
  readonly #subscriptions: (() => void)[];
  #isDisposed = false;
  #earlyBytes = 0;
  #caps: Caps | null = null;
  #waiting = 0;
  #turnEnds = 0;

  constructor(source: GObject, run: Run) {
    this.#source = source;
    this.#name = nameOf(source);
    this.#run = run;
    this.#limit = (source.get('max-bytes') as bigint) || QUEUED_BYTES;
    source.set('block', false);
    source.set('emit-signals', true);
    const onRoom = (): void => void (this.#waiting > 0 && run.changed());
    source.on('need-data', onRoom, { wait: false });
    this.#subscriptions = [
      () => source.off('need-data', onRoom),
      run.onStop(() => this.dispose()),
      run.watch(() => this.#sendEarly()),
    ];
  }

  dispose(): void {
    this.#isDisposed = true;
    for (const cancel of this.#subscriptions) cancel();
    this.#run.changed();
  }

  /** Takes the sample at once, and resolves when there is room for more. Null ends the stream. */
  async push(sample: Sample | null): Promise<void> {
    if (sample === null && this.#run.ending?.by === 'eos') return;
    this.#checkRunning();
    this.#sendEarly();
    const item = sample && { buffer: newBuffer(sample), caps: sample.caps };
    if (this.#run.isStarted) {
      this.#send(item);
    } else {
      if (this.#early.at(-1) === null && item) throw this.failure('its stream has been ended');
      this.#early.push(item);
      this.#earlyBytes += sample?.data.length ?? 0;
    }
    if (sample !== null) await this.#room();
  }

  failure(cause: string): Error {
    return invalidState(`The appsrc '${this.#name}' did not get all of its data: ${cause}.`);
  }

  #checkRunning(): void {
    const { ending } = this.#run;
    this.#run.throwIfFailed();
    if (ending) {
      throw this.failure(`the pipeline ${ending.by === 'eos' ? 'has finished' : 'was stopped'}`);
    }
    if (this.#isDisposed) throw this.failure('it was removed from the pipeline');
  }

  #sendEarly(): void {
    if (!this.#run.isStarted) return;
    try {
      for (const item of this.#early.splice(0)) this.#send(item);
    } catch (error) {
      // Their promises have resolved, so only the run can tell of it.
      this.#run.end({ by: 'error', error: error as Error });
    }
  }

  #send(item: { buffer: Boxed; caps: Caps | null } | null): void {
    if (item?.caps && item.caps !== this.#caps) this.#source.set('caps', (this.#caps = item.caps));
    using buffer = item?.buffer;
    const flow = buffer ? app.push_buffer(this.#source, buffer) : app.end_of_stream(this.#source);
    // A seek throws away what is on its way.
    if (flow === 'ok' || (flow === 'flushing' && this.#run.isSeeking)) return;
    throw this.failure(
      flow === 'eos' ? 'its stream has been ended' : `it answered '${String(flow)}'`,
    );
  }

  #isFull(): boolean {
    if (this.#isDisposed) return true;
    const { isStarted } = this.#run;
    return (
      (isStarted ? app.get_current_level_bytes(this.#source) : this.#earlyBytes) >= this.#limit
    );
  }

  async #room(): Promise<void> {
    while (this.#isFull()) {
      this.#checkRunning();
      this.#waiting++;
      await this.#run.nextChange();
      this.#waiting--;
    }
    if (performance.now() < this.#turnEnds) return;
    await setImmediate();
    this.#turnEnds = performance.now() + TURN_MS;
  }
}
