// appsink and appsrc as Node streams.
import { Readable, Writable } from 'node:stream';
import type { GObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { mainLoop, type LoopHold } from '../loop/main-loop';
import { invalidState } from '../support/messages';
import type { Caps } from './caps';
import { allocateChunk } from './chunk';
import { nameOf } from './elements';
import { appLibrary, declare } from './library';
import type { Run } from './run';

const ownBuffer = { type: 'GstBuffer', transfer: 'full' } as const;

const app = declare(
  'gst_app_',
  {
    sink_try_pull_sample: {
      params: ['GObject', 'guint64'],
      returns: { type: 'GstSample', transfer: 'full', nullable: true },
    },
    sink_is_eos: { params: ['GObject'], returns: 'gboolean' },
    src_push_buffer: { params: ['GObject', ownBuffer], returns: 'GstFlowReturn' },
    src_end_of_stream: { params: ['GObject'], returns: 'GstFlowReturn' },
    src_get_current_level_bytes: { params: ['GObject'], returns: 'guint64' },
  },
  appLibrary,
);

const gst = declare('gst_', {
  sample_get_buffer: { params: ['gpointer'], returns: 'gpointer' },
  sample_get_caps: { params: ['gpointer'], returns: { type: 'gpointer', nullable: true } },
  mini_object_ref: { params: ['gpointer'], returns: { type: 'GstCaps', transfer: 'full' } },
  buffer_get_size: { params: ['gpointer'], returns: 'gsize' },
  buffer_extract: { params: ['gpointer', 'gsize', 'buffer', 'gsize'], returns: 'gsize' },
  buffer_new_wrapped_bytes: { params: ['GBytes'], returns: ownBuffer },
});

// A pool thread waits this long at a time: idle sinks take turns, and none outlasts its worker.
const PULL_TIMEOUT_NS = 200_000_000n;
// How long a reader that never has to wait may keep the event loop to itself.
const TURN_MS = 4;
const QUEUED_BUFFERS = 4;
const QUEUED_BYTES = 200_000n;

function failWith(stream: Readable | Writable, run: Run, error: Error): void {
  // An 'error' without a listener would end a process that is handling it through a promise.
  if (run.isAwaited) stream.on('error', () => {});
  stream.destroy(error);
}

/** One chunk for each of the sink's buffers, and a `caps` event before those of each format. */
export class SinkStream extends Readable {
  readonly #sink: GObject;
  readonly #run: Run;
  readonly #unwatch: () => void;
  #isWanted = false;
  #isPulling = false;
  #turnEnds = 0;
  // Holding the caps keeps other caps from getting their address.
  #format: { address: bigint; caps: Caps } | undefined;

  constructor(sink: GObject, run: Run) {
    super({ objectMode: true, highWaterMark: 2 });
    this.#sink = sink;
    this.#run = run;
    if (sink.get('max-buffers') === 0) sink.set('max-buffers', QUEUED_BUFFERS);
    sink.set('buffer-list', false);
    this.#unwatch = run.watch(() => this.#wake());
  }

  override _read(): void {
    this.#isWanted = true;
    this.#wake();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#unwatch();
    if (!this.#run.ending && !this.readableEnded) this.#discardTheRest();
    done(error);
  }

  // Or the pipeline would wait for ever for a reader that has left.
  #discardTheRest(): void {
    const sink = this.#sink;
    const before = { drop: sink.get('drop'), 'wait-on-eos': sink.get('wait-on-eos') };
    sink.set('drop', true);
    sink.set('wait-on-eos', false);
    this.#run.onStop(() => Object.entries(before).forEach((entry) => sink.set(...entry)));
  }

  #wake(): void {
    const { ending, isStarted } = this.#run;
    if (ending?.by === 'error') return failWith(this, this.#run, ending.error);
    if (this.#isPulling || !this.#isWanted || !(isStarted || ending)) return;
    this.#isPulling = true;
    this.#pull().catch((error: Error) => this.destroy(error));
  }

  async #pull(): Promise<void> {
    const sink = this.#sink;
    while (this.#isWanted && !this.destroyed) {
      if (!this.#run.isStarted) return void this.push(null);
      let sample = performance.now() < this.#turnEnds ? app.sink_try_pull_sample(sink, 0) : null;
      if (sample === null) {
        const pull = app.sink_try_pull_sample.async(sink, PULL_TIMEOUT_NS);
        this.#run.pulls.set(sink, pull);
        sample = await pull;
        this.#turnEnds = performance.now() + TURN_MS;
      }
      if (sample !== null) this.#deliver(sample as Boxed);
      else if (!this.#run.isStarted || app.sink_is_eos(sink)) return void this.push(null);
    }
    this.#isPulling = false;
  }

  // The one copy: the chunk is ordinary memory, and GStreamer's buffer goes back to its pool now.
  #deliver(sample: Boxed): void {
    const buffer = gst.sample_get_buffer(sample);
    const size = gst.buffer_get_size(buffer);
    const chunk = allocateChunk(Number(size));
    const copied = gst.buffer_extract(buffer, 0, chunk, size);
    const pointer = gst.sample_get_caps(sample);
    const isNewFormat = pointer !== null && pointer.address !== this.#format?.address;
    if (isNewFormat) {
      this.#format = { address: pointer.address, caps: gst.mini_object_ref(pointer) as Caps };
    }
    sample.release();
    if (copied !== size) {
      throw invalidState(
        `The memory of a buffer in '${nameOf(this.#sink)}' cannot be read. Put an element before ` +
          'the appsink that downloads it.',
      );
    }
    if (isNewFormat) this.emit('caps', this.#format?.caps);
    this.#isWanted = false;
    this.push(chunk);
  }
}

/** One buffer for each chunk. Ending it ends the source's stream. */
export class SourceStream extends Writable {
  readonly #source: GObject;
  readonly #run: Run;
  readonly #limit: bigint;
  readonly #name: string;
  readonly #unwatch: () => void;
  readonly #wake = (): void => this.#tryPending();
  #pending: { action: () => string; done: (error?: Error) => void } | undefined;
  #hold: LoopHold | undefined;

  constructor(source: GObject, run: Run) {
    super();
    this.#source = source;
    this.#name = nameOf(source);
    this.#run = run;
    this.#limit = (source.get('max-bytes') as bigint) || QUEUED_BYTES;
    source.set('block', false);
    source.set('emit-signals', true);
    source.on('need-data', this.#wake);
    this.#unwatch = run.watch(this.#wake);
    // The user has asked for this, so it must not end a process that has no listener.
    run.onStop(() => {
      if (this.writableFinished) return;
      this.on('error', () => {}).destroy(this.#failure('the pipeline was stopped'));
    });
  }

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    const action = (): string => {
      if (chunk.length === 0) return 'ok';
      using buffer = gst.buffer_new_wrapped_bytes(chunk) as Boxed;
      return app.src_push_buffer(this.#source, buffer) as string;
    };
    this.#pending = { action, done };
    this.#tryPending();
  }

  override _final(done: (error?: Error) => void): void {
    if (this.#run.ending?.by === 'eos') return done();
    this.#pending = { action: () => app.src_end_of_stream(this.#source) as string, done };
    this.#tryPending();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#unwatch();
    this.#hold?.release();
    this.#pending = undefined;
    this.#source.off('need-data', this.#wake);
    // An end of stream would pass off what has been written as the whole.
    if (!this.writableFinished) {
      this.#run.end({ by: 'error', error: error ?? this.#failure('its stream was destroyed') });
    }
    done(error);
  }

  #failure(cause: string): Error {
    return invalidState(`The appsrc '${this.#name}' did not get all of its data: ${cause}.`);
  }

  #tryPending(): void {
    const { ending, isStarted } = this.#run;
    if (ending?.by === 'error') return failWith(this, this.#run, ending.error);
    const pending = this.#pending;
    if (pending === undefined || !(isStarted || ending)) return;
    if (!ending && app.src_get_current_level_bytes(this.#source) >= this.#limit) {
      this.#hold ??= mainLoop.hold();
      return;
    }
    this.#hold?.release();
    this.#hold = this.#pending = undefined;
    if (ending) {
      const cause = ending.by === 'eos' ? 'has finished' : 'was stopped';
      return pending.done(this.#failure(`the pipeline ${cause}`));
    }
    const flow = pending.action();
    pending.done(flow === 'ok' ? undefined : this.#failure(`it answered '${flow}'`));
  }
}
