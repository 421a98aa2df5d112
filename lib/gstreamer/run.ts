import { mainLoop } from '../loop/main-loop';
import { abortable } from './abort';
import { MessageQueue, type Message } from './messages';

export type Ending =
  | { readonly by: 'eos'; readonly message: Message }
  | { readonly by: 'stop' }
  | { readonly by: 'error'; readonly error: Error };

/**
 * One pass of a pipeline, from before it starts to `stop()`. An error ends it for good. The end of
 * the stream ends it only until the next seek.
 */
export class Run {
  /** Whether the elements have left the NULL state, and can take and give data. */
  isStarted = false;
  /** Whether the pipeline plays or is on its way there. */
  isPlaying = false;
  isStopped = false;
  /** Settles when all that `onStop` was given has finished. */
  cleanedUp: Promise<unknown> | undefined;
  /** How many calls of `seek()` have not yet resolved. */
  pendingSeeks = 0;
  /** The calls of `end()` that are at work. */
  readonly ends = new Set<Promise<void>>();
  /** How many sources are waiting, with their state locked, to send the end of the stream. */
  pendingEosEvents = 0;
  ending: Ending | undefined;
  /** Whether a promise will tell the user of an error. */
  isAwaited = false;
  /** The last wait for a buffer from each appsink. One that is left over would rob the next run. */
  readonly pulls = new Map<object, Promise<unknown>>();
  readonly #watchers = new Set<() => void>();
  readonly #cleanUps = new Set<() => unknown>();
  // The first reader also gets what came before it.
  #backlog: MessageQueue | undefined = new MessageQueue();
  #queues = [this.#backlog!];
  #seeks = 0;
  /** An end of the stream that counts only if the pending seeks do not undo it. */
  #heldEos: Message | undefined;

  /** Whether a seek has yet to be sent, so that the sinks still hold the old position. */
  get isSeeking(): boolean {
    return this.#seeks > 0;
  }

  /** `watcher` is called after every change, until the result is called. */
  watch(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  changed(): void {
    for (const watcher of [...this.#watchers]) watcher();
  }

  /** Keeps the process alive only if the pipeline has started, since nothing else can end the wait. */
  async nextChange(): Promise<void> {
    const hold = this.isStarted ? mainLoop.hold() : undefined;
    await new Promise<void>((resolve) => {
      const unwatch = this.watch(() => (unwatch(), resolve()));
    });
    hold?.release();
  }

  /** Keeps the process alive until the condition holds or the run ends. Rejects with its error. */
  async until(condition: () => boolean, signal?: AbortSignal): Promise<void> {
    this.isAwaited = true;
    const hold = mainLoop.hold();
    let unwatch: (() => void) | undefined;
    try {
      const met = new Promise<void>((resolve) => {
        const check = (): void => void ((this.ending ?? condition()) && resolve());
        unwatch = this.watch(check);
        check();
      });
      await abortable(met, signal);
    } finally {
      unwatch?.();
      hold.release();
    }
    this.throwIfFailed();
  }

  throwIfFailed(): void {
    if (this.ending?.by === 'error') throw this.ending.error;
  }

  messages(): MessageQueue {
    const backlog = this.#backlog;
    this.#backlog = undefined;
    if (backlog) return backlog;
    const queue = new MessageQueue();
    if (this.ending) queue.end();
    this.#queues = [...this.#queues.filter(({ isEnded }) => !isEnded), queue];
    return queue;
  }

  receive(message: Message): void {
    const { type } = message;
    if (type === 'eos' && this.isSeeking) {
      this.#heldEos = message;
      return;
    }
    // A sink posts this when a seek has flushed it, whoever asked for the seek.
    if (type === 'reset-time') {
      this.#heldEos = undefined;
      this.#reopen();
    }
    for (const queue of this.#queues) queue.push(message);
    if (type === 'eos') this.end({ by: 'eos', message });
    else if (type === 'error') this.end({ by: 'error', error: message.error! });
    else if (['state-changed', 'async-done', 'reset-time'].includes(type)) this.changed();
  }

  /** Runs `seek`, which tells whether it worked. Meanwhile the stream does not count as ended. */
  async whileSeeking(seek: () => Promise<boolean>): Promise<boolean> {
    if (this.ending?.by === 'eos') this.#heldEos = this.ending.message;
    const earlierEos = this.#heldEos;
    this.#seeks++;
    this.#reopen();
    this.changed();
    try {
      const isDone = await seek();
      if (isDone && this.#heldEos === earlierEos) this.#heldEos = undefined;
      return isDone;
    } finally {
      const eos = --this.#seeks === 0 && this.#heldEos;
      if (eos) {
        this.#heldEos = undefined;
        this.receive(eos);
      }
      this.changed();
    }
  }

  /** The elements stop after the promise that `cleanUp` may give. The result cancels `cleanUp`. */
  onStop(cleanUp: () => unknown): () => void {
    this.#cleanUps.add(cleanUp);
    return () => this.#cleanUps.delete(cleanUp);
  }

  stop(): void {
    this.isStarted = false;
    this.isStopped = true;
    this.end({ by: 'stop' });
    this.changed();
    const cleanUps = [...this.#cleanUps];
    this.#cleanUps.clear();
    this.cleanedUp = Promise.allSettled(cleanUps.map(async (cleanUp) => await cleanUp()));
  }

  /** Only the first ending counts. */
  end(ending: Ending): void {
    if (this.ending) return;
    this.ending = ending;
    for (const queue of this.#queues.splice(0)) queue.end();
    this.changed();
  }

  #reopen(): void {
    if (this.ending?.by !== 'eos' || this.isStopped) return;
    this.ending = undefined;
    this.#backlog = new MessageQueue();
    this.#queues = [this.#backlog];
  }
}
