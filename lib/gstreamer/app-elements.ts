import type { Readable, Writable } from 'node:stream';
import type { GObject } from '../gobject/object';
import { invalidState } from '../support/messages';
import { SampleIterator, SinkQueue } from './app-sink';
import { SourceQueue } from './app-source';
import { isKind, nameOf, selfAndElementsOf } from './elements';
import type { Run } from './run';
import type { Sample } from './sample';
import { SinkStream, SourceStream } from './streams';

function getOrMake<Value>(map: Map<GObject, Value>, key: GObject, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key)!;
}

/** The readers and writers of a pipeline's appsinks and appsrcs, during one run. */
export class AppElements {
  readonly #sinks = new Map<GObject, SinkQueue>();
  readonly #sources = new Map<GObject, SourceQueue>();
  readonly #writables = new Map<GObject, Writable>();

  constructor(readonly run: Run) {}

  readable(sink: GObject): Readable {
    return this.#reader(sink, SinkStream);
  }

  samples(sink: GObject): AsyncIterableIterator<Sample> {
    return this.#reader(sink, SampleIterator);
  }

  source(source: GObject): SourceQueue {
    return getOrMake(this.#sources, source, () => new SourceQueue(source, this.run));
  }

  writable(source: GObject): Writable {
    return getOrMake(
      this.#writables,
      source,
      () => new SourceStream(this.source(source), this.run),
    );
  }

  /** Ends the stream of an appsrc after all that has been written to it. */
  async endSource(source: GObject): Promise<void> {
    const writable = this.#writables.get(source);
    if (!writable) await this.source(source).push(null);
    else if (!writable.writableEnded) writable.end();
  }

  /** Keeps the appsinks in `element` from holding up the end of the stream. */
  letSinksFinish(element: GObject): void {
    for (const queue of this.#sinksIn(element)) queue.letFinish();
  }

  /** Keeps what the appsinks in `element` hold for their readers, before `element` is stopped. */
  async rescueSamples(element: GObject): Promise<void> {
    for (const queue of this.#sinksIn(element)) await queue.rescue();
  }

  /** Lets go of the appsinks and appsrcs in an element that has left the pipeline. */
  forget(element: GObject): void {
    for (const each of selfAndElementsOf(element)) {
      this.#sinks.get(each)?.dispose();
      this.#sources.get(each)?.dispose();
      for (const map of [this.#sinks, this.#sources, this.#writables]) map.delete(each);
    }
  }

  #sink(sink: GObject): SinkQueue {
    return getOrMake(this.#sinks, sink, () => new SinkQueue(sink, this.run));
  }

  #sinksIn(element: GObject): SinkQueue[] {
    const sinks = selfAndElementsOf(element).filter(({ gtype }) => isKind(gtype, 'GstAppSink'));
    return sinks.map((sink) => this.#sink(sink));
  }

  #reader<Reader>(sink: GObject, Class: new (queue: SinkQueue, run: Run) => Reader): Reader {
    const queue = this.#sink(sink);
    if (queue.reader === undefined) return new Class(queue, this.run);
    if (queue.reader instanceof Class) return queue.reader;
    throw invalidState(
      `The appsink '${nameOf(sink)}' has a reader already. Use either readable() or samples(), ` +
        'or put a tee before two appsinks.',
    );
  }
}
