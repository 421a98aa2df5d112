// The `onCritical` option of spawnPlugin.
import type { LogMessage } from '../log';
import { symbolize, type BacktraceFrame } from './backtrace';
import type { LogStackObserver } from './stack-reports';

/** A critical message that a spawned plugin has logged. */
export interface CriticalReport extends LogMessage {
  /** Where the message was logged, innermost frame first. */
  readonly backtrace: readonly BacktraceFrame[];
}

const STACKS_REMEMBERED = 256;

/** Tells `listener` of criticals, in order. A stack that repeats is looked up only once. */
export function criticalObserver(listener: (report: CriticalReport) => void): LogStackObserver {
  const known = new Map<string, BacktraceFrame[]>();
  let previous = Promise.resolve();
  return (log, stack, startTime) => {
    if (log.level !== 'critical') return;
    previous = previous.then(async () => {
      const key = JSON.stringify([startTime, stack]);
      const backtrace = known.get(key) ?? (await symbolize([stack], startTime))[0]!;
      if (known.size >= STACKS_REMEMBERED) known.clear();
      known.set(key, backtrace);
      // Outside this promise, what the listener throws is an uncaught exception.
      queueMicrotask(() => listener({ ...log, backtrace }));
    });
  };
}
