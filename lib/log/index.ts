import type * as Subscription from './subscription';
import type { LogListener, LogOptions, LogSubscription } from './subscription';

export type {
  LogLevel,
  LogListener,
  LogMessage,
  LogOptions,
  LogSubscription,
} from './subscription';

/** Calls `listener` with the messages that any thread logs through GLib from now on. */
export function subscribeToLogs(listener: LogListener, options?: LogOptions): LogSubscription {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- keeps start-up short
  const { subscribe } = require('./subscription') as typeof Subscription;
  return subscribe(listener, options, 'subscribeToLogs');
}
