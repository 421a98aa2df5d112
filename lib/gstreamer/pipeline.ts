import type { Readable, Writable } from 'node:stream';
import type { GObject, UntypedObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { HostError } from '../support/errors';
import { invalidState } from '../support/messages';
import { checkString } from '../support/validate';
import { signalOf, type AbortOptions } from './abort';
import { AppElements } from './app-elements';
import { checkSample, type SampleLike } from './app-source';
import { addElement, attach, type AttachOptions } from './attach';
import { repeatDelayedLinks } from './delayed-links';
import { checkKind, elementsOf, isKind, nameOf, outermost } from './elements';
import { declare, own, unused } from './library';
import type { Message } from './messages';
import { remove } from './remove';
import { copySample, type Sample } from './sample';
import { StateDriver } from './state';
import type { Time } from './time';
import { endStream, queryTime, seek, type SeekOptions } from './timeline';

const gst = declare('gst_', {
  parse_launch_full: {
    params: ['gchararray', unused, 'GstParseFlags'],
    returns: own('GObject'),
    throws: true,
  },
  pipeline_new: { params: [unused], returns: own('GObject') },
  bin_get_by_name: { params: ['GObject', 'gchararray'], returns: own('GObject') },
  debug_bin_to_dot_data: { params: ['GObject', 'guint'], returns: own('gchararray') },
});

const GST_DEBUG_GRAPH_SHOW_ALL = 15;

/**
 * A `GstPipeline`. Its state changes on other threads, one change after another. A method that
 * takes the name of an element also takes the element itself.
 */
export class Pipeline implements AsyncDisposable {
  /** The `GstPipeline` itself, such as a `playbin`. Leave its state to this class. */
  readonly object: UntypedObject;
  readonly #driver: StateDriver;
  #latestApps: AppElements | undefined;
  #disposal: Promise<void> | undefined;

  /** Takes charge of an existing `GstPipeline`. To make a new pipeline, use `parseLaunch`. */
  constructor(pipeline: GObject) {
    this.object = checkKind(pipeline, 'new Pipeline', 'GstPipeline') as UntypedObject;
    this.#driver = new StateDriver(pipeline);
  }

  /** How far the stream has played, in nanoseconds, or `null` if that is unknown. */
  get position(): bigint | null {
    return this.#driver.isPrerolled ? queryTime(this.object, 'position') : null;
  }

  /** How long the stream is, in nanoseconds, or `null` if that is unknown. */
  get duration(): bigint | null {
    return this.#driver.isPrerolled ? queryTime(this.object, 'duration') : null;
  }

  /**
   * Finds the element of that name, also inside the bins of the pipeline.
   *
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` if there is none. The message lists the names.
   */
  element(name: string | GObject): UntypedObject {
    return this.#find(name, 'element', 'GstElement');
  }

  /**
   * Starts the pipeline and resolves when it plays. It does not wait for the first data of an
   * appsrc or a network receiver.
   *
   * @throws {GError} The `ElementError` that an element posts on the bus.
   */
  async play(options?: AbortOptions): Promise<void> {
    await this.#driver.reach('playing', this.#signalFor('play', options));
  }

  /**
   * Pauses the pipeline and resolves when each sink has a buffer. It waits for data only as far as
   * `play` does.
   *
   * @throws {GError} The `ElementError` that an element posts on the bus.
   */
  async pause(options?: AbortOptions): Promise<void> {
    await this.#driver.reach('paused', this.#signalFor('pause', options));
  }

  /**
   * Goes to a time in the stream, and resolves when the sinks have the data of that time. It also
   * works after the end of the stream. A pipeline that is stopped is paused first.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the stream cannot seek. The pipeline goes on.
   * @example
   * ```js
   * const pipeline = parseLaunch('videotestsrc ! fakesink');
   * await pipeline.seek(2n * SECOND);
   * console.log(pipeline.position); // Prints: 2000000000n
   * await pipeline.stop();
   * ```
   */
  async seek(time: Time, options?: SeekOptions): Promise<void> {
    this.#checkUsable('seek');
    await seek(this.object, this.#driver, time, options);
  }

  /**
   * Ends the stream at its sources, and resolves when the end has reached every sink. Only then has
   * a muxer finished its file. A paused pipeline is set to play for that. Call `stop` afterwards.
   *
   * @throws {GError} The `ElementError` that an element posts on the bus.
   */
  async end(options?: AbortOptions): Promise<void> {
    await endStream(this.object, this.#driver, this.#apps, this.#signalFor('end', options));
  }

  /** Stops at once and frees what the elements hold. `play` then starts from the beginning. */
  stop(): Promise<void> {
    return this.#disposal ?? this.#driver.stop();
  }

  /** Resolves at the end of the stream or on `stop()`, and rejects with the bus's `ElementError`. */
  finished(): Promise<void> {
    return (this.#driver.stoppedRun ?? this.#driver.run).until(() => false);
  }

  /** The bus's messages, up to an `eos` or `error`, or until `stop()`. */
  messages(): AsyncIterableIterator<Message> {
    return (this.#driver.stoppedRun ?? this.#driver.run).messages();
  }

  /**
   * The buffers of an appsink with their times and format. `data` is GStreamer's own memory: do not
   * change it, and copy what you keep, because the next step empties it. The pipeline waits for a
   * slow reader.
   *
   * @example
   * ```js
   * const pipeline = parseLaunch('videotestsrc num-buffers=2 ! appsink name=out');
   * await pipeline.play();
   * for await (const { pts } of pipeline.samples('out')) console.log(pts);
   * await pipeline.stop();
   * // Prints: 0n
   * // Prints: 33333333n
   * ```
   */
  samples(appsink: string | GObject): AsyncIterableIterator<Sample> {
    return this.#apps.samples(this.#find(appsink, 'samples', 'GstAppSink'));
  }

  /**
   * A copy of the frame that a sink shows now, also while the pipeline is paused and while a reader
   * is open. It is `null` if the sink has none.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the sink has `enable-last-sample=false`.
   */
  currentSample(sink: string | GObject): Sample | null {
    const element = this.#find(sink, 'currentSample', 'GstBaseSink');
    if (!element.get('enable-last-sample')) {
      throw invalidState(
        `'${nameOf(element)}' keeps no frame. Set its enable-last-sample to true.`,
      );
    }
    using sample = element.get('last-sample') as Boxed | null;
    return sample && copySample(sample, element);
  }

  /**
   * Gives an appsrc a copy of `sample.data` with its times, and resolves when the appsrc has room
   * for more. `null` ends the stream. For times to count, the appsrc needs `format=time`.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the stream has ended or the pipeline was stopped.
   */
  async push(appsrc: string | GObject, sample: SampleLike | null): Promise<void> {
    const source = this.#find(appsrc, 'push', 'GstAppSrc');
    const checked = sample === null ? null : checkSample(sample, 'pipeline.push');
    const { stoppedRun } = this.#driver;
    stoppedRun?.throwIfFailed();
    if (stoppedRun)
      throw invalidState('pipeline.push: the pipeline was stopped. Call play() first.');
    this.#driver.run.isAwaited = true;
    await this.#apps.source(source).push(checked);
  }

  /** The buffers of an appsink, each copied to a `Buffer`. The pipeline waits for a slow reader. */
  readable(appsink: string | GObject): Readable {
    return this.#apps.readable(this.#find(appsink, 'readable', 'GstAppSink'));
  }

  /** Feeds an appsrc, a buffer for each chunk. `end()` ends its stream. */
  writable(appsrc: string | GObject): Writable {
    return this.#apps.writable(this.#find(appsrc, 'writable', 'GstAppSrc'));
  }

  /**
   * Adds an element from `makeElement` to a pipeline that is not running.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the pipeline runs, or if the element has a parent or
   * its name is taken.
   */
  add(element: GObject): void {
    this.#checkUsable('add');
    const name = nameOf(checkKind(element, 'pipeline.add', 'GstElement'));
    if (!this.#driver.isIdle) {
      throw invalidState(
        `add() cannot start '${name}' in a running pipeline. Use await pipeline.attach(element).`,
      );
    }
    addElement(this.object, element);
  }

  /**
   * Adds an element or a description to the pipeline, links it and starts it, also while the
   * pipeline plays. Resolves to the element, or to the bin that holds what was described.
   *
   * @throws {GError} The parser's error, or the `ElementError` of a part that cannot start.
   * @throws {HostError} `ERR_INVALID_STATE` if it cannot be linked. The pipeline stays as it was.
   * @example
   * ```js
   * const pipeline = parseLaunch('audiotestsrc is-live=true ! tee name=split ! queue ! fakesink');
   * await pipeline.play();
   * const branch = await pipeline.attach('queue ! wavenc ! filesink location=tone.wav', {
   *   from: 'split',
   * });
   * await new Promise((resolve) => setTimeout(resolve, 200));
   * await pipeline.remove(branch);
   * await pipeline.stop();
   * ```
   */
  async attach(part: string | GObject, options?: AttachOptions): Promise<UntypedObject> {
    this.#checkUsable('attach');
    return attach(this, this.#driver, part, options);
  }

  /**
   * Takes an element or an attached branch out, also while the pipeline plays. A branch that ends in
   * a sink first gets the end of the stream, so that its file is complete. A filter's neighbours
   * are linked to each other. After an abort or an error, the part is removed all the same.
   *
   * @throws {GError} The `ElementError` that the branch posts while it finishes.
   */
  async remove(part: string | GObject, options?: AbortOptions): Promise<void> {
    const element = this.#find(part, 'remove', 'GstElement');
    await remove(
      this.object,
      element,
      this.#driver,
      this.#apps,
      signalOf(options, 'pipeline.remove'),
    );
  }

  /** The elements, their links and the formats between them, as text for Graphviz's `dot`. */
  toDot(): string {
    this.#checkUsable('toDot');
    return gst.debug_bin_to_dot_data(this.object, GST_DEBUG_GRAPH_SHOW_ALL)!;
  }

  /** Stops the pipeline and releases it. */
  [Symbol.asyncDispose](): Promise<void> {
    return (this.#disposal ??= this.stop().then(() => {
      this.#latestApps = undefined;
      this.#driver.release();
      this.object.release();
    }));
  }

  get #apps(): AppElements {
    const { run } = this.#driver;
    if (this.#latestApps?.run !== run) this.#latestApps = new AppElements(run);
    return this.#latestApps;
  }

  #checkUsable(method: string): void {
    if (!this.#disposal) return;
    throw invalidState(`pipeline.${method}: it has been disposed of. Call parseLaunch again.`);
  }

  #signalFor(method: string, options: unknown): AbortSignal | undefined {
    this.#checkUsable(method);
    return signalOf(options, `pipeline.${method}`);
  }

  #find(name: unknown, method: string, type: string): UntypedObject {
    this.#checkUsable(method);
    const subject = `pipeline.${method}`;
    if (typeof name === 'string') {
      const found = this.#named(checkString(name, subject));
      return checkKind(found, `${subject}('${name}')`, type) as UntypedObject;
    }
    const element = checkKind(name, subject, type);
    // It may be in no pipeline yet: a playbin takes its sinks in only when it plays.
    const root = outermost(element);
    if (root === this.object || !isKind(root.gtype, 'GstPipeline')) return element as UntypedObject;
    throw invalidState(`${subject}: '${nameOf(element)}' is in another pipeline.`);
  }

  #named(name: string): GObject {
    const found = gst.bin_get_by_name(this.object, name);
    if (found) return found;
    const names = elementsOf(this.object).map(nameOf).sort().join(', ') || 'none';
    throw new HostError(
      'ERR_NO_SUCH_MEMBER',
      `The pipeline has no element '${name}'. It has: ${names}. Name one with name=${name}.`,
    );
  }
}

/**
 * Makes a pipeline from a description in the syntax of `gst-launch-1.0`.
 *
 * @throws {GError} The parser's error, for example if an element does not exist.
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
  if (parsed) repeatDelayedLinks(parsed, text);
  if (parsed && isKind(parsed.gtype, 'GstPipeline')) return new Pipeline(parsed);
  const pipeline = new Pipeline(gst.pipeline_new(null)!);
  if (parsed) pipeline.add(parsed);
  return pipeline;
}
