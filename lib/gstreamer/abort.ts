import { checkAbortSignal, checkOptions } from '../support/validate';

/** The options of a call that waits for a pipeline. */
export interface AbortOptions {
  /** Ends the wait. The promise then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** The signal of `AbortOptions`. Throws its reason if it is aborted already. */
export function signalOf(options: unknown, subject: string): AbortSignal | undefined {
  const signal = checkAbortSignal(checkOptions(options, subject, ['signal']).signal, subject);
  signal?.throwIfAborted();
  return signal;
}

/** Stops waiting on an abort. The work itself goes on. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
