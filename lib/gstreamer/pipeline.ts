import type { Readable, Writable } from 'node:stream';
import type { GObject, UntypedObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { HostError } from '../support/errors';
import { invalidState } from '../support/messages';
import { checkString } from '../support/validate';
import { awaitPadHandlers, checkKind, elementsOf, isKind, nameOf } from './elements';
import { declare, unused } from './library';
import { readMessage, type Message } from './messages';
import { Run } from './run';
import { SinkStream, SourceStream } from './streams';

const ownObject = { type: 'GObject', transfer: 'full', nullable: true } as const;

const gst = declare('gst_', {
  parse_launch_full: {
    params: ['gchararray', unused, 'GstParseFlags'],
    returns: ownObject,
    throws: true,
  },
  pipeline_new: { params: [unused], returns: ownObject },
  bin_add: { params: ['GObject', 'GObject'], returns: 'gboolean' },
  bin_get_by_name: { params: ['GObject', 'gchararray'], returns: ownObject },
  bin_recalculate_latency: { params: ['GObject'], returns: 'gboolean' },
  element_set_state: { params: ['GObject', 'GstState'], returns: 'GstStateChangeReturn' },
  element_get_bus: { params: ['GObject'], returns: ownObject },
  bus_enable_sync_message_emission: { params: ['GObject'] },
  bus_pop: {
    params: ['GObject'],
    returns: { type: 'GstMessage', transfer: 'full', nullable: true },
  },
  object_ref: { params: ['GObject'], returns: 'gpointer' },
  object_unref: { params: ['GObject'] },
});

type State = 'null' | 'paused' | 'playing';

// A running pipeline goes on whether or not its user keeps it.
const running = new Set<Pipeline>();

/** A `GstPipeline`. Its state changes on other threads, one change after another. */
export class Pipeline implements AsyncDisposable {
  /** The `GstPipeline` itself, such as a `playbin`. Leave its state to this class. */
  readonly object: UntypedObject;
  readonly #bus: GObject;
  readonly #streams = new Map<GObject, Readable | Writable>();
  #run = new Run();
  /** The run that the bus speaks of, which `stop()` has already replaced while it is at work. */
  #activeRun: Run | undefined;
  #lastFinished: Run | undefined;
  #state: State | 'ready' = 'null';
  #target: State = 'null';
  #changes: Promise<unknown> = Promise.resolve();
  #disposal: Promise<void> | undefined;

  /** Takes charge of an existing `GstPipeline`. To make a new pipeline, use `parseLaunch`. */
  constructor(pipeline: GObject) {
    this.object = awaitPadHandlers(
      checkKind(pipeline, 'new Pipeline', 'GstPipeline'),
    ) as UntypedObject;
    this.#bus = gst.element_get_bus(pipeline)!;
    // Unlike a watch, this needs no main context, which another thread may be running.
    gst.bus_enable_sync_message_emission(this.#bus);
  }

  /**
   * Finds the element of that name, also inside the bins of the pipeline.
   *
   * @throws `ERR_NO_SUCH_MEMBER` if there is none. The message lists the names that exist.
   */
  element(name: string): UntypedObject {
    this.#checkUsable('element');
    const found = gst.bin_get_by_name(this.object, checkString(name, 'pipeline.element'));
    if (found) return awaitPadHandlers(found);
    const names = elementsOf(this.object).map(nameOf).sort().join(', ') || 'none';
    throw new HostError(
      'ERR_NO_SUCH_MEMBER',
      `The pipeline has no element '${name}'. It has: ${names}. Name one with name=${name}.`,
    );
  }

  /**
   * Adds an element from `makeElement` to a pipeline that is not running.
   *
   * @throws `ERR_INVALID_STATE` if the pipeline runs, the element has a parent, or its name is taken.
   */
  add(element: GObject): void {
    this.#checkUsable('add');
    const name = nameOf(checkKind(element, 'pipeline.add', 'GstElement'));
    if (this.#target !== 'null' || this.#activeRun) {
      throw invalidState(`'${name}' cannot be added to a running pipeline. Await stop() first.`);
    }
    if (element === this.object || element.get('parent') !== null) {
      throw invalidState(`'${name}' is in a pipeline already. Make another element.`);
    }
    if (gst.bin_get_by_name(this.object, name) || !gst.bin_add(this.object, element)) {
      throw invalidState(`The pipeline has an element '${name}' already. Give it another name.`);
    }
  }

  /**
   * Starts the pipeline and resolves when it plays. With an appsrc, it does not wait for data.
   *
   * @throws The `GError` that an element posts on the bus.
   */
  play(): Promise<void> {
    return this.#reach('playing', 'play');
  }

  /**
   * Pauses the pipeline and resolves when each sink has a buffer. With an appsrc, it does not wait
   * for data.
   *
   * @throws The `GError` that an element posts on the bus.
   */
  pause(): Promise<void> {
    return this.#reach('paused', 'pause');
  }

  /** Ends the streams and frees what the elements hold. `play` then starts from the beginning. */
  async stop(): Promise<void> {
    if (this.#disposal) return this.#disposal;
    const run = this.#run;
    this.#run = new Run();
    this.#lastFinished = run.ending || this.#target !== 'null' ? run : this.#lastFinished;
    this.#target = 'null';
    this.#streams.clear();
    run.stop();
    await this.#inTurn(() => this.#shutDown());
  }

  /** Resolves at the end of the stream or on `stop()`, and rejects with the bus's `GError`. */
  finished(): Promise<void> {
    return (this.#lastFinished ?? this.#run).until(() => false);
  }

  /** The bus's messages, up to an `eos` or `error`, or until `stop()`. */
  messages(): AsyncIterableIterator<Message> {
    return (this.#lastFinished ?? this.#run).messages();
  }

  /** The buffers of an appsink, a `Buffer` each. The pipeline waits for a slow reader. */
  readable(appsinkName: string): Readable {
    return this.#stream(appsinkName, 'readable', 'GstAppSink', SinkStream);
  }

  /** Feeds an appsrc, a buffer for each chunk. `end()` ends its stream. */
  writable(appsrcName: string): Writable {
    return this.#stream(appsrcName, 'writable', 'GstAppSrc', SourceStream);
  }

  /** Stops the pipeline and releases it. */
  [Symbol.asyncDispose](): Promise<void> {
    return (this.#disposal ??= this.stop().then(() => {
      this.#lastFinished = this.#run;
      this.#run.stop();
      this.#bus.release();
      this.object.release();
    }));
  }

  #checkUsable(method: string): void {
    if (!this.#disposal) return;
    throw invalidState(`pipeline.${method}: it has been disposed of. Call parseLaunch again.`);
  }

  #stream<Stream extends Readable | Writable>(
    name: string,
    method: string,
    type: string,
    Class: new (element: GObject, run: Run) => Stream,
  ): Stream {
    const element = checkKind(this.element(name), `pipeline.${method}('${name}')`, type);
    if (!this.#streams.has(element)) this.#streams.set(element, new Class(element, this.#run));
    return this.#streams.get(element) as Stream;
  }

  #inTurn<Result>(change: () => Promise<Result>): Promise<Result> {
    const result = this.#changes.then(change);
    this.#changes = result.catch(() => {});
    return result;
  }

  async #reach(state: State, method: string): Promise<void> {
    this.#checkUsable(method);
    const run = this.#run;
    run.isAwaited = true;
    this.#lastFinished = undefined;
    this.#target = state;
    run.changed();
    const isPending = await this.#inTurn(() => this.#change(run, state));
    // An appsrc's first buffer, without which no sink is ready, may be waiting for this promise.
    const needsData = (): boolean =>
      elementsOf(this.object).some(({ gtype }) => isKind(gtype, 'GstAppSrc'));
    await run.until(
      () => !isPending || this.#state === state || this.#target !== state || needsData(),
    );
  }

  /** Tells whether the change goes on by itself. */
  async #change(run: Run, state: State): Promise<boolean> {
    if (run.ending && (run.ending.by === 'error' || run !== this.#run)) return false;
    this.#startUp(run);
    const result = await gst.element_set_state.async(this.object, state);
    if (result !== 'failure') {
      run.isStarted = run === this.#run;
      run.changed();
      return result === 'async';
    }
    const error = invalidState(
      `The pipeline cannot go to the state '${state}', and no element said why. Set GST_DEBUG=2.`,
    );
    run.end({ by: 'error', error });
    // The elements that did start would otherwise keep their files and threads.
    if (run === this.#run) void this.stop();
    return false;
  }

  #startUp(run: Run): void {
    if (this.#activeRun) return;
    this.#activeRun = run;
    running.add(this);
    this.#bus.on('sync-message', this.#onMessage);
    // If a worker ends now, its wrapper must not be what frees a pipeline whose threads are running.
    gst.object_ref(this.object);
  }

  async #shutDown(): Promise<void> {
    if (!this.#activeRun) return;
    await gst.element_set_state.async(this.object, 'null');
    await Promise.allSettled(this.#activeRun.pulls.values());
    this.#bus.off('sync-message', this.#onMessage);
    gst.object_unref(this.object);
    running.delete(this);
    this.#activeRun = undefined;
    this.#state = 'null';
  }

  readonly #onMessage = (boxed: unknown): void => {
    using own = boxed as Boxed;
    const message = readMessage(own);
    // The bus also queues each message, for a reader that there is not.
    for (let queued; (queued = gst.bus_pop(this.#bus) as Boxed | null);) queued.release();

    const run = this.#activeRun;
    if (message.type === 'state-changed' && message.source === this.object) {
      this.#state = message.structure?.fields['new-state'] as State;
    }
    run?.receive(message);
    if (!run || run.ending) return;
    // GStreamer leaves these two to the application.
    if (message.type === 'latency') {
      void this.#inTurn(() => gst.bin_recalculate_latency.async(this.object));
    } else if (message.type === 'clock-lost' && this.#target === 'playing') {
      void this.#inTurn(() => this.#change(run, 'paused').then(() => this.#change(run, 'playing')));
    }
  };
}

/**
 * Makes a pipeline from a description in the syntax of `gst-launch-1.0`.
 *
 * @throws The parser's `GError`, for example if an element does not exist or cannot be linked.
 * @example
 * ```js
 * const pipeline = parseLaunch('videotestsrc num-buffers=10 ! fakesink');
 * await pipeline.play();
 * await pipeline.finished();
 * await pipeline.stop();
 * ```
 */
export function parseLaunch(description: string): Pipeline {
  const text = checkString(description, 'parseLaunch');
  const parsed = gst.parse_launch_full(text, null, ['fatal-errors']);
  if (parsed && isKind(parsed.gtype, 'GstPipeline')) return new Pipeline(parsed);
  const pipeline = new Pipeline(gst.pipeline_new(null)!);
  if (parsed) pipeline.add(parsed);
  return pipeline;
}
