import { mainLoop } from '../loop/main-loop';
import { MessageQueue, type Message } from './messages';

export type Ending =
  { readonly by: 'eos' | 'stop' } | { readonly by: 'error'; readonly error: Error };

/** One pass of a pipeline, from before it starts to the end of its stream, an error or `stop()`. */
export class Run {
  /** Whether the elements have left the NULL state, and can take and give data. */
  isStarted = false;
  ending: Ending | undefined;
  /** Whether a promise will tell the user of an error. */
  isAwaited = false;
  /** The last wait for a buffer from each appsink. One that is left over would rob the next run. */
  readonly pulls = new Map<object, Promise<unknown>>();
  readonly #watchers = new Set<() => void>();
  readonly #cleanUps: (() => void)[] = [];
  // The first reader also gets what came before it.
  #backlog: MessageQueue | undefined = new MessageQueue();
  #queues = [this.#backlog!];

  /** `watcher` is called after every change, until the result is called. */
  watch(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  changed(): void {
    for (const watcher of [...this.#watchers]) watcher();
  }

  /** Keeps the process alive until the condition holds or the run ends. Rejects with its error. */
  async until(condition: () => boolean): Promise<void> {
    this.isAwaited = true;
    const hold = mainLoop.hold();
    let unwatch: (() => void) | undefined;
    try {
      await new Promise<void>((resolve) => {
        const check = (): void => void ((this.ending ?? condition()) && resolve());
        unwatch = this.watch(check);
        check();
      });
    } finally {
      unwatch?.();
      hold.release();
    }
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
    for (const queue of this.#queues) queue.push(message);
    if (message.type === 'eos') this.end({ by: 'eos' });
    else if (message.type === 'error') this.end({ by: 'error', error: message.error! });
    else if (message.type === 'state-changed' || message.type === 'async-done') this.changed();
  }

  onStop(cleanUp: () => void): void {
    this.#cleanUps.push(cleanUp);
  }

  stop(): void {
    this.isStarted = false;
    this.end({ by: 'stop' });
    this.changed();
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
  }

  /** Only the first ending counts. */
  end(ending: Ending): void {
    if (this.ending) return;
    this.ending = ending;
    for (const queue of this.#queues.splice(0)) queue.end();
    this.changed();
  }
}
