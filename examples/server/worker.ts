// Every worker loads the same plugin. It is initialised once, by whichever comes first.
import { parentPort, threadId, workerData } from 'node:worker_threads';
import { loadPlugin, type Plugin } from 'gobject-host';

export type Request = { id: number; limit: number } | 'reload';

export interface Answer {
  sum: number;
  version: number;
  /** How often this version's entry point has run. */
  inits: number;
  worker: number;
}

export type Reply = { id: number; answer: Answer } | { id: number; error: string };

function bind(plugin: Plugin): (limit: number) => Promise<Answer> {
  const Tally = plugin.type('Tally');
  const sumTo = plugin.module.func('tally_sum', { params: [Tally, 'guint'], returns: 'gdouble' });
  const inits = plugin.module.func('tally_inits', { returns: 'gint' });
  return async (limit) => {
    using tally = Tally.create();
    let version = 0;
    tally.on('done', (value: number) => (version = value));
    const sum = await sumTo.async(tally, limit);
    return { sum, version, inits: inits(), worker: threadId };
  };
}

let plugin = loadPlugin(workerData as string);
let answer = bind(plugin);

function reload(): void {
  // The first worker to get here loads the new file, and the others find it loaded.
  plugin = plugin.reload();
  answer = bind(plugin);
}

parentPort!.on('message', (request: Request) => {
  if (request === 'reload') return reload();
  const { id, limit } = request;
  answer(limit).then(
    (result) => parentPort!.postMessage({ id, answer: result } satisfies Reply),
    (error: Error) => parentPort!.postMessage({ id, error: error.message } satisfies Reply),
  );
});
