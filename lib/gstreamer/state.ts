// A pipeline's state: what the user wants, what the elements ask for, and the changes in between.
import type { GObject } from '../gobject/object';
import type { Boxed } from '../gobject/value';
import { invalidState } from '../support/messages';
import { abortable } from './abort';
import { elementsOf, isKind, itemsOf, stateOf } from './elements';
import { declare, own } from './library';
import { readMessage, type Message } from './messages';
import { Run } from './run';

const gst = declare('gst_', {
  bin_recalculate_latency: { params: ['GObject'], returns: 'gboolean' },
  element_set_state: { params: ['GObject', 'GstState'], returns: 'GstStateChangeReturn' },
  bin_iterate_sinks: { params: ['GObject'], returns: 'gpointer' },
  element_get_bus: { params: ['GObject'], returns: own('GObject') },
  bus_enable_sync_message_emission: { params: ['GObject'] },
  bus_pop: { params: ['GObject'], returns: own('GstMessage') },
  object_ref: { params: ['GObject'], returns: 'gpointer' },
  object_unref: { params: ['GObject'] },
});

type Target = 'paused' | 'playing';

// A sink reaches a state only with its first buffer, and the program may be waiting for that state
// before it starts whatever sends the data. These sources have no data until then.
const LISTENERS = ['GstAppSrc', 'GstUDPSrc', 'GstTCPServerSrc'];
// These, and all live sources, may have data at once or never. Waiting a little for it lets play()
// report a format that does not fit.
const RECEIVERS = ['GstTCPClientSrc', 'GstSocketSrc', 'GstFdSrc', 'GstShmSrc', 'GstProxySrc'];
const FIRST_BUFFER_TIMEOUT_MS = 1000;

// A running pipeline goes on whether or not its user keeps it.
const running = new Set<StateDriver>();

/** Changes a pipeline's state on other threads, one change after another, and reads its bus. */
export class StateDriver {
  run = new Run();
  /** The run that `stop()` has ended, until the next one is asked to start. */
  stoppedRun: Run | undefined;
  readonly #pipeline: GObject;
  readonly #bus: GObject;
  /** The run that the bus speaks of, which `stop()` has already replaced while it is at work. */
  #activeRun: Run | undefined;
  #target: Target | 'null' = 'null';
  /** The state that GStreamer was last told to go to. */
  #requested: Target | 'null' = 'null';
  #isLive = false;
  #isBuffering = false;
  /** The elements that are busy with a step of their own, as rtspsrc is while it connects. */
  readonly #inProgress = new Set<unknown>();
  #changes: Promise<unknown> = Promise.resolve();

  constructor(pipeline: GObject) {
    this.#pipeline = pipeline;
    this.#bus = gst.element_get_bus(pipeline)!;
    // Unlike a watch, this needs no main context, which another thread may be running.
    gst.bus_enable_sync_message_emission(this.#bus);
  }

  /** Whether the pipeline has been asked to start, and not yet to stop. */
  get isWanted(): boolean {
    return this.#target !== 'null';
  }

  /** Whether all elements are in the NULL state and will stay there. */
  get isIdle(): boolean {
    return !this.isWanted && !this.#activeRun;
  }

  /** Whether the elements know their stream, so that they can answer a query or seek. */
  get isPrerolled(): boolean {
    return this.run.isStarted && ['paused', 'playing'].includes(stateOf(this.#pipeline).current);
  }

  /** Runs `change` when all earlier changes are done. It must not wait for data. */
  inTurn<Result>(change: () => Promise<Result>): Promise<Result> {
    const result = this.#changes.then(change);
    this.#changes = result.catch(() => {});
    return result;
  }

  /** Starts the change. `waitFor` tells how it ends. */
  request(target: Target): void {
    const { run } = this;
    this.stoppedRun = undefined;
    this.#target = target;
    run.isPlaying = target === 'playing';
    this.#update(run);
    run.changed();
  }

  async reach(target: Target, signal: AbortSignal | undefined): Promise<void> {
    const { run } = this;
    this.request(target);
    const isReached = (): boolean => {
      const { current, isChanging } = stateOf(this.#pipeline);
      return current === target && !isChanging && !run.isSeeking;
    };
    await this.waitFor(
      run,
      () => this.#target !== target || isReached() || this.#has(LISTENERS),
      signal,
    );
  }

  /** Waits for the earlier changes, and then for a condition that needs data in the sinks. */
  async waitFor(
    run: Run,
    condition: () => boolean,
    signal: AbortSignal | undefined,
  ): Promise<void> {
    run.isAwaited = true;
    await abortable(this.#changes, signal);
    let isOverdue = false;
    const timer = setTimeout(() => {
      isOverdue = true;
      run.changed();
    }, FIRST_BUFFER_TIMEOUT_MS);
    const mayGetNoData = (): boolean => this.#isLive || this.#has([...LISTENERS, ...RECEIVERS]);
    try {
      await run.until(
        () => this.#inProgress.size === 0 && (condition() || (isOverdue && mayGetNoData())),
        signal,
      );
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * Keeps the pipeline playing until `end` has settled. A paused sink would not take the end of the
   * stream, and the source that was sending it would then block every change of state.
   */
  playDuring(end: () => Promise<void>): Promise<void> {
    const { run } = this;
    this.request('playing');
    const ending = end().finally(() => {
      run.ends.delete(ending);
      this.#update(run);
    });
    run.ends.add(ending);
    return ending;
  }

  async stop(): Promise<void> {
    const { run } = this;
    this.run = new Run();
    if (run.ending || this.isWanted) this.stoppedRun = run;
    this.#target = 'null';
    run.stop();
    await this.inTurn(async () => {
      await run.cleanedUp;
      await this.#shutDown();
    });
  }

  /** Call after `stop()`. */
  release(): void {
    this.stoppedRun = this.run;
    this.run.stop();
    this.#bus.release();
  }

  #has(types: readonly string[]): boolean {
    return elementsOf(this.#pipeline).some(({ gtype }) => types.some((it) => isKind(gtype, it)));
  }

  #nextState(): Target {
    // Only the change to PAUSED tells whether the pipeline is live.
    if (this.#requested === 'null') return 'paused';
    if (this.run.ends.size > 0) return 'playing';
    if (this.#target !== 'playing') return 'paused';
    // A live source would lose data during a pause.
    return this.#isBuffering && !this.#isLive ? 'paused' : 'playing';
  }

  /** Brings the pipeline to the state that it should be in now. `first` comes before that. */
  #update(run: Run, first?: Target): void {
    const canChange = (): boolean => run === this.run && run.ending?.by !== 'error';
    this.inTurn(async () => {
      if (first && canChange()) await this.#change(run, first);
      while (canChange() && this.#nextState() !== this.#requested) {
        await this.#change(run, this.#nextState());
      }
      run.isStarted = run === this.run && this.#requested !== 'null';
      run.changed();
    }).catch((error: Error) => run.end({ by: 'error', error }));
  }

  async #change(run: Run, state: Target): Promise<void> {
    this.#startUp(run);
    this.#requested = state;
    const result = await gst.element_set_state.async(this.#pipeline, state);
    if (result !== 'failure') {
      if (state === 'paused') this.#isLive = result === 'no-preroll';
      return;
    }
    const error = invalidState(
      `The pipeline cannot go to the state '${state}', and no element said why. Set GST_DEBUG=2.`,
    );
    run.end({ by: 'error', error });
    // The elements that did start would otherwise keep their files and threads.
    if (run === this.run) void this.stop();
  }

  #startUp(run: Run): void {
    if (this.#activeRun) return;
    this.#activeRun = run;
    running.add(this);
    this.#bus.on('sync-message', this.#onMessage, { wait: false });
    // If a worker ends now, its wrapper must not be what frees a pipeline whose threads are running.
    gst.object_ref(this.#pipeline);
  }

  async #shutDown(): Promise<void> {
    if (!this.#activeRun) return;
    // On its way down the pipeline pauses first, which would block those sources for ever.
    if (this.#activeRun.pendingEosEvents > 0) {
      for (const sink of itemsOf(gst.bin_iterate_sinks(this.#pipeline))) {
        await gst.element_set_state.async(sink, 'null');
      }
    }
    await gst.element_set_state.async(this.#pipeline, 'null');
    await Promise.allSettled(this.#activeRun.pulls.values());
    this.#bus.off('sync-message', this.#onMessage);
    gst.object_unref(this.#pipeline);
    running.delete(this);
    this.#activeRun = undefined;
    this.#requested = 'null';
    this.#isLive = this.#isBuffering = false;
    this.#inProgress.clear();
  }

  readonly #onMessage = (boxed: unknown): void => {
    using own = boxed as Boxed;
    const message = readMessage(own);
    // The bus also queues each message, for a reader that there is not.
    for (let queued; (queued = gst.bus_pop(this.#bus) as Boxed | null);) queued.release();

    const run = this.#activeRun;
    run?.receive(message);
    if (run === this.run && run.ending?.by !== 'error') this.#obey(run, message);
  };

  /** Does what GStreamer leaves to the application, as gst-launch-1.0 does it. */
  #obey(run: Run, { type, source, structure }: Message): void {
    switch (type) {
      case 'latency':
        return void this.inTurn(async () => {
          if (run === this.run) await gst.bin_recalculate_latency.async(this.#pipeline);
        });
      case 'clock-lost':
        // Going to PLAYING picks a new clock.
        return this.#update(run, 'paused');
      case 'buffering':
        this.#isBuffering = (structure!.fields['buffer-percent'] as number) < 100;
        return this.#update(run);
      case 'progress':
        if (['start', 'continue'].includes(structure!.fields.type as string)) {
          this.#inProgress.add(source);
        } else {
          this.#inProgress.delete(source);
        }
        return run.changed();
      case 'request-state': {
        const state = structure!.fields['new-state'];
        if (state === 'paused' || state === 'playing') this.request(state);
        else if (state === 'ready' || state === 'null') void this.stop();
      }
    }
  }
}
