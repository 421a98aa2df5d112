import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Answer, Reply, Request } from './worker';

interface Job {
  readonly limit: number;
  readonly resolve: (answer: Answer) => void;
  readonly reject: (error: Error) => void;
  worker?: Worker;
}

/** Workers that share one plugin. One that dies is replaced, and its jobs go to the others. */
export class Pool {
  readonly workers: Worker[] = [];
  readonly #pluginPath: string;
  readonly #jobs = new Map<number, Job>();
  #lastId = 0;
  #isClosed = false;

  constructor(pluginPath: string, size: number) {
    this.#pluginPath = pluginPath;
    for (let place = 0; place < size; place++) this.#start(place);
  }

  sum(limit: number): Promise<Answer> {
    return new Promise((resolve, reject) => this.#send(++this.#lastId, { limit, resolve, reject }));
  }

  /** Picks up a rebuilt plugin. Jobs in progress finish on the old code. */
  reload(): void {
    for (const worker of this.workers) worker.postMessage('reload' satisfies Request);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  #send(id: number, job: Job): void {
    this.#jobs.set(id, job);
    job.worker = this.workers[id % this.workers.length]!;
    job.worker.postMessage({ id, limit: job.limit } satisfies Request);
  }

  #start(place: number): void {
    const worker = new Worker(join(__dirname, 'worker.js'), { workerData: this.#pluginPath });
    this.workers[place] = worker;
    worker.on('message', (reply: Reply) => {
      const job = this.#jobs.get(reply.id);
      this.#jobs.delete(reply.id);
      if ('answer' in reply) job?.resolve(reply.answer);
      else job?.reject(new Error(reply.error));
    });
    worker.on('exit', () => {
      if (this.#isClosed) return;
      this.#start(place);
      for (const [id, job] of this.#jobs) if (job.worker === worker) this.#send(id, job);
    });
  }
}
