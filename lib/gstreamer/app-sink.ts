// Reading an appsink, for `readable()` and `samples()` alike.
import type { GObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { stateOf } from './elements';
import { appLibrary, declare, own } from './library';
import type { Run } from './run';
import { bufferOf, CapsCache, Loan, type Sample } from './sample';

const app = declare(
  'gst_app_sink_',
  {
    try_pull_sample: { params: ['GObject', 'guint64'], returns: own('GstSample') },
    is_eos: { params: ['GObject'], returns: 'gboolean' },
  },
  appLibrary,
);

// A pool thread waits this long at a time: idle sinks take turns, and none outlasts its worker.
const PULL_TIMEOUT_NS = 200_000_000n;
/** How long a reader or writer that never has to wait may keep the event loop to itself. */
export const TURN_MS = 4;
const QUEUED_BUFFERS = 4;

/** One appsink during one run. It has one reader at a time. */
export class SinkQueue {
  readonly caps = new CapsCache();
  reader: object | undefined;
  readonly #run: Run;
  /** The user's values of the properties that `#configure` changes. */
  readonly #settings: Record<string, unknown>;
  /** Samples that have left the appsink, oldest first. */
  readonly #pulled: Boxed[] = [];
  readonly #subscriptions: (() => void)[];
  #pull: Promise<void> | undefined;
  #turnEnds = 0;
  #hasStarted = false;
  #isDiscarding = false;
  #isFinishing = false;
  #isAbandoned = false;
  #isReadToTheEnd = false;
  #isDisposed = false;

  constructor(
    readonly sink: GObject,
    run: Run,
  ) {
    this.#run = run;
    this.#settings = Object.fromEntries(
      ['drop', 'wait-on-eos', 'max-buffers'].map((name) => [name, sink.get(name)]),
    );
    this.#subscriptions = [
      run.watch(() => this.#followSeeks()),
      run.onStop(async () => {
        this.dispose();
        if (run.ending?.by === 'eos') await this.rescue();
      }),
    ];
  }

  /** Gives the sink its own settings back. The reader still gets what has been rescued. */
  dispose(): void {
    this.#isDisposed = true;
    for (const cancel of this.#subscriptions) cancel();
    for (const [name, value] of Object.entries(this.#settings)) this.sink.set(name, value);
    this.#run.changed();
  }

  open(reader: object): void {
    this.reader = reader;
    this.#isAbandoned = this.#isDiscarding = this.#isReadToTheEnd = false;
    this.#settings['max-buffers'] ||= QUEUED_BUFFERS;
    this.sink.set('buffer-list', false);
    this.#configure();
  }

  /** If the reader leaves early, the sink drops the rest, or the pipeline would wait for ever. */
  close(reader: object): void {
    if (this.reader !== reader) return;
    this.reader = undefined;
    this.#isAbandoned = this.#isDiscarding = !this.#isReadToTheEnd;
    for (const sample of this.#pulled.splice(0)) sample.release();
    this.#configure();
    this.#run.changed();
  }

  /** Lets the end of the stream pass although the reader does not read, as when it waits for it. */
  letFinish(): void {
    this.#isFinishing = true;
    this.#configure();
  }

  /** Takes what is unread at the end of the stream out of the sink, which is about to stop. */
  async rescue(): Promise<void> {
    while (this.#pull) await this.#pull;
    if (!this.reader) return;
    for (let sample; (sample = app.try_pull_sample(this.sink, 0));) {
      this.#pulled.push(sample as Boxed);
    }
  }

  /** The next `GstSample`, or null at the end or once `reader` has been closed. */
  async read(reader: object): Promise<Boxed | null> {
    const sample = await this.#next(reader);
    if (this.reader === reader) this.#isReadToTheEnd = sample === null;
    return sample;
  }

  async #next(reader: object): Promise<Boxed | null> {
    const run = this.#run;
    let wasAtEnd = false;
    while (this.reader === reader) {
      run.throwIfFailed();
      if (this.#pulled.length > 0) return this.#pulled.shift()!;
      if (this.#pull) {
        await this.#pull;
      } else if (run.isStopped || this.#isDisposed) {
        await run.cleanedUp;
        return this.#pulled.shift() ?? null;
      } else if (run.isSeeking || !this.#canPull()) {
        if (run.ending) return null;
        await run.nextChange();
      } else {
        const sample = performance.now() < this.#turnEnds && app.try_pull_sample(this.sink, 0);
        if (sample) return sample as Boxed;
        // A source that fails ends its stream too. One more pull lets its error arrive first.
        const isAtEnd = app.is_eos(this.sink);
        if (isAtEnd && wasAtEnd) return null;
        wasAtEnd = isAtEnd;
        run.pulls.set(this.sink, (this.#pull = this.#pullOnPool()));
      }
    }
    return null;
  }

  #canPull(): boolean {
    const { isStarted, isPlaying, ending } = this.#run;
    // Even a pull that gets nothing throws away the frame that a paused sink shows.
    if (!isStarted || !(isPlaying || ending || this.#isFinishing)) return false;
    // A playbin starts its sinks late, and until then an appsink claims to be at its end.
    return (this.#hasStarted ||= ['paused', 'playing'].includes(stateOf(this.sink).current));
  }

  async #pullOnPool(): Promise<void> {
    try {
      const sample = await app.try_pull_sample.async(this.sink, PULL_TIMEOUT_NS);
      if (sample && this.reader) this.#pulled.push(sample as Boxed);
      else (sample as Boxed | null)?.release();
      this.#turnEnds = performance.now() + TURN_MS;
    } finally {
      this.#pull = undefined;
      this.#run.pulls.delete(this.sink);
    }
  }

  // A program that seeks and then opens a new reader must get the first frame of the new position.
  #followSeeks(): void {
    if (this.#isFinishing && this.#run.isSeeking && this.#run.ends.size === 0) {
      this.#isFinishing = false;
      this.#configure();
    }
    if (!this.#isAbandoned) return;
    const update = (): void => {
      const isDiscarding = this.#isAbandoned && this.#run.pendingSeeks === 0;
      if (isDiscarding === this.#isDiscarding) return;
      this.#isDiscarding = isDiscarding;
      this.#configure();
    };
    if (this.#run.pendingSeeks > 0) update();
    else if (!this.#isDiscarding) setImmediate(update);
  }

  #configure(): void {
    if (this.#isDisposed) return;
    const settings = { ...this.#settings };
    if (this.#isDiscarding) settings.drop = true;
    if (this.#isDiscarding || this.#isFinishing) settings['wait-on-eos'] = false;
    if (this.#isFinishing && !settings.drop) settings['max-buffers'] = 0;
    for (const [name, value] of Object.entries(settings)) this.sink.set(name, value);
  }
}

/** Lends each sample until the next step. */
export class SampleIterator implements AsyncIterableIterator<Sample> {
  readonly #queue: SinkQueue;
  readonly #steps: AsyncGenerator<Sample, undefined>;

  constructor(queue: SinkQueue) {
    this.#queue = queue;
    this.#steps = this.#lend();
    queue.open(this);
  }

  next(): Promise<IteratorResult<Sample>> {
    return this.#steps.next();
  }

  // A generator alone would first wait for a pending step, which may never come.
  return(): Promise<IteratorResult<Sample>> {
    this.#queue.close(this);
    return this.#steps.return(undefined);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async *#lend(): AsyncGenerator<Sample, undefined> {
    const queue = this.#queue;
    try {
      for (let sample; (sample = await queue.read(this));) {
        using loan = this.#loanOf(sample);
        yield loan.sample;
      }
    } finally {
      queue.close(this);
    }
  }

  #loanOf(pulled: Boxed): Loan {
    using sample = pulled;
    const { caps, sink } = this.#queue;
    return new Loan(bufferOf(sample)!, caps.ofSample(sample), 'read', sink);
  }
}
