import {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkOptions,
  checkString,
} from '../support/validate';
import { disposeResource, nativeSection } from '../native/addon';
import type { Sink } from '../native/sections/log';

/** Most severe first, as in `GLogLevelFlags`. */
export const LEVELS = ['error', 'critical', 'warning', 'message', 'info', 'debug'] as const;
/** The severity of a log message. `'error'` is the most severe, and `'debug'` the least. */
export type LogLevel = (typeof LEVELS)[number];

/** A message that C code has logged through GLib, for example with `g_warning()`. */
export interface LogMessage {
  /** The `G_LOG_DOMAIN` of the code that logged it, or null if that has none. */
  readonly domain: string | null;
  /** The severity of the message. */
  readonly level: LogLevel;
  /** The text of the message. */
  readonly message: string;
}

/** A function that receives GLib's log messages, one in each call. */
export type LogListener = (message: LogMessage) => void;

/** Selects which of GLib's log messages you receive. */
export interface LogOptions {
  /** The only log domain to receive. By default you receive all domains. */
  readonly domain?: string;
  /** The least severe level to receive. The default is `'debug'`, which receives all levels. */
  readonly level?: LogLevel;
  /** Whether GLib also prints the messages that you receive. The default is `false`. */
  readonly echo?: boolean;
}

/** A running subscription to GLib's log. Disposing of it calls `close()`. */
export interface LogSubscription extends Disposable {
  /** Calls the listener now with the messages that are waiting for the event loop. */
  flush(): void;
  /** Delivers the waiting messages and ends the subscription. A second call does nothing. */
  close(): void;
}

const native = nativeSection('log');

const bitOf = (level: LogLevel): number => 4 << LEVELS.indexOf(level);
// Levels that a library defines for itself count as 'message', since GLib prints them by default.
const CUSTOM_BITS = 0xffffff00;

function bitsDownTo(level: LogLevel): number {
  const bits = bitOf(level) * 2 - bitOf('error');
  return bitOf(level) >= bitOf('message') ? bits + CUSTOM_BITS : bits;
}

function takeMessages(sink: Sink): LogMessage[] {
  const { messages, missed } = native.take(sink);
  const taken = Array.from(messages, ({ domain, level, text }): LogMessage => {
    return { domain, level: LEVELS.find((it) => bitOf(it) === level) ?? 'message', message: text };
  });
  if (missed > 0) {
    const message = `${missed} log messages came while this subscriber was too far behind to take them.`;
    taken.push({ domain: 'gobject-host', level: 'warning', message });
  }
  return taken;
}

const open = new Set<LogSubscription>();

function flushAll(): void {
  for (const subscription of open) subscription.flush();
}

export function subscribe(
  listener: LogListener,
  options: LogOptions | undefined,
  subject: string,
): LogSubscription {
  checkFunction(listener, subject);
  const given = checkOptions(options, subject, ['domain', 'level', 'echo']);
  const domain =
    given.domain === undefined ? null : checkString(given.domain, `${subject}, domain`);
  const levels = bitsDownTo(checkChoice(given.level ?? 'debug', `${subject}, level`, LEVELS));
  const echo = checkBoolean(given.echo ?? false, `${subject}, echo`);

  // Oldest last. A listener that flushes carries on with these, and so keeps the order.
  let waiting: LogMessage[] = [];
  let sink: Sink | undefined = native.subscribe(domain, levels, echo, flush);

  function collect(): void {
    if (sink) waiting = takeMessages(sink).reverse().concat(waiting);
  }

  function flush(): void {
    collect();
    const errors: unknown[] = [];
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      try {
        listener(next);
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }

  function close(): void {
    if (!sink) return;
    collect();
    disposeResource(sink);
    sink = undefined;
    open.delete(subscription);
    if (open.size === 0) process.off('exit', flushAll);
    flush();
  }

  const subscription = { flush, close, [Symbol.dispose]: close };
  if (open.size === 0) process.on('exit', flushAll);
  open.add(subscription);
  return subscription;
}

/**
 * Calls `listener` with each message that any thread logs through GLib from now on. The messages
 * arrive from the event loop, or earlier if you call `flush()`.
 *
 * @example
 * ```js
 * const subscription = subscribeToLogs(({ message }) => console.error(message), {
 *   level: 'warning',
 * });
 * subscription.close();
 * ```
 */
export function subscribeToLogs(listener: LogListener, options?: LogOptions): LogSubscription {
  return subscribe(listener, options, 'subscribeToLogs');
}
