// appsink and appsrc as Node streams.
import { Readable, Writable } from 'node:stream';
import type { Boxed } from '../gobject/value';
import type { SinkQueue } from './app-sink';
import type { SourceQueue } from './app-source';
import type { Caps } from './caps';
import type { Run } from './run';
import { bufferOf, copyBytes } from './sample';

type Done = (error?: Error | null) => void;

/** Destroys the stream when the run fails, until the result is called. */
function failWithRun(stream: Readable | Writable, run: Run): () => void {
  return run.watch(() => {
    if (run.ending?.by === 'error') fail(stream, run, run.ending.error);
  });
}

function fail(stream: Readable | Writable, run: Run, error: Error): void {
  // An 'error' without a listener would end a process that is handling it through a promise.
  if (run.isAwaited && run.ending?.by === 'error') stream.on('error', () => {});
  stream.destroy(error);
}

/** One chunk for each of the sink's buffers, and a `caps` event before those of each format. */
export class SinkStream extends Readable {
  readonly #queue: SinkQueue;
  readonly #run: Run;
  readonly #unwatch: () => void;
  #caps: Caps | null = null;

  constructor(queue: SinkQueue, run: Run) {
    super({ objectMode: true, highWaterMark: 2 });
    this.#queue = queue;
    this.#run = run;
    this.#unwatch = failWithRun(this, run);
    queue.open(this);
  }

  override _read(): void {
    this.#queue
      .read(this)
      .then((sample) => this.push(sample && this.#chunkOf(sample)))
      .catch((error: Error) => fail(this, this.#run, error));
  }

  override _destroy(error: Error | null, done: Done): void {
    this.#unwatch();
    this.#queue.close(this);
    done(error);
  }

  // The one copy: the chunk is ordinary memory, and GStreamer's buffer goes back to its pool now.
  #chunkOf(pulled: Boxed): Buffer {
    using sample = pulled;
    const chunk = copyBytes(bufferOf(sample)!, this.#queue.sink);
    const caps = this.#queue.caps.ofSample(sample);
    if (caps && caps !== this.#caps) this.emit('caps', (this.#caps = caps));
    return chunk;
  }
}

/** One buffer for each chunk. Ending it ends the source's stream. */
export class SourceStream extends Writable {
  readonly #queue: SourceQueue;
  readonly #run: Run;
  readonly #unwatch: () => void;

  constructor(queue: SourceQueue, run: Run) {
    super();
    this.#queue = queue;
    this.#run = run;
    this.#unwatch = failWithRun(this, run);
    // The user has asked for this, so it must not end a process that has no listener.
    run.onStop(() => {
      if (this.writableFinished) return;
      this.on('error', () => {}).destroy(queue.failure('the pipeline was stopped'));
    });
  }

  override _write(data: Buffer, _encoding: string, done: Done): void {
    if (data.length === 0) return done();
    const sample = { data, pts: null, dts: null, duration: null, isKeyframe: true, caps: null };
    this.#settle(this.#queue.push(sample), done);
  }

  override _final(done: Done): void {
    this.#settle(this.#queue.push(null), done);
  }

  override _destroy(error: Error | null, done: Done): void {
    this.#unwatch();
    // An end of stream would pass off what has been written as the whole.
    if (!this.writableFinished) {
      this.#run.end({
        by: 'error',
        error: error ?? this.#queue.failure('its stream was destroyed'),
      });
    }
    done(error);
  }

  #settle(push: Promise<void>, done: Done): void {
    push.then(
      () => done(),
      (error: Error) => (fail(this, this.#run, error), done(error)),
    );
  }
}
