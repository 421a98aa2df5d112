import { checkString } from '../support/validate';
import { subscribe, type LogMessage, type LogOptions } from '../log/subscription';
import { invalidValue } from '../support/messages';
import { isObject, type GObject } from '../gobject/object/gobject';

/** Holds the messages that GLib has logged since `captureLogs()` was called. */
export class LogCapture implements Disposable {
  #messages: LogMessage[] = [];
  readonly #subscription;

  /** Use `captureLogs`. */
  constructor(options: LogOptions | undefined) {
    this.#subscription = subscribe((it) => this.#messages.push(it), options, 'captureLogs');
  }

  /** The messages that any thread has logged up to this moment, oldest first. */
  get messages(): LogMessage[] {
    this.#subscription.flush();
    return [...this.#messages];
  }

  /** Forgets the messages so far. The capture continues. */
  clear(): void {
    this.#subscription.flush();
    this.#messages = [];
  }

  /** Ends the capture. You can still read `messages`. */
  stop(): void {
    this.#subscription.close();
  }

  /** Calls `stop()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.stop();
  }
}

/**
 * Starts to collect GLib's log messages. GLib does not print them, unless you set `echo`.
 *
 * @example
 * ```js
 * const logs = captureLogs({ level: 'warning' });
 * loadPlugin('./libcounter.so');
 * logs.stop();
 * console.log(logs.messages); // Prints: []
 * ```
 */
export function captureLogs(options?: LogOptions): LogCapture {
  return new LogCapture(options);
}

/** One recorded emission of a signal. */
export interface Emission {
  /** The signal's name, as it was given to `recordSignals()`. */
  readonly name: string;
  /** The parameters of the emission, without the object that emitted it. */
  readonly params: unknown[];
}

type Handler = (...params: unknown[]) => void;

interface Emitter {
  on(name: string, handler: Handler, options: { observe: true }): unknown;
  off(name: string, handler: Handler): unknown;
}

/** Holds the signals that an object has emitted since `recordSignals()` was called. */
export class SignalRecording implements Disposable {
  /** The names of the signals that are recorded. */
  readonly names: readonly string[];
  readonly #disconnects: (() => void)[] = [];
  #emissions: Emission[] = [];

  /** Use `recordSignals`. */
  constructor(object: Emitter, names: readonly string[]) {
    this.names = names;
    try {
      for (const name of names) {
        const handler: Handler = (...params) => void this.#emissions.push({ name, params });
        object.on(name, handler, { observe: true });
        this.#disconnects.push(() => object.off(name, handler));
      }
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  /** The emissions so far, oldest first. */
  get emissions(): Emission[] {
    return [...this.#emissions];
  }

  /** Forgets the emissions so far. The recording continues. */
  clear(): void {
    this.#emissions = [];
  }

  /** Ends the recording. You can still read `emissions`. */
  stop(): void {
    for (const disconnect of this.#disconnects.splice(0)) disconnect();
  }

  /** Calls `stop()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.stop();
  }
}

/** What `recordSignals` needs of a `RemoteObject`. */
interface RemoteEmitter extends Emitter {
  readonly signalNames: readonly string[];
}

/**
 * Starts to record an object's signals. Recording does not change a signal's result.
 *
 * @param names The signals to record. Without names, all signals of the object are recorded.
 * @throws {HostError} `ERR_NO_SUCH_MEMBER` if the object has no such signal.
 * @example
 * ```js
 * const counter = loadPlugin('./libcounter.so').type('DemoCounter').create();
 * const recording = recordSignals(counter, 'changed');
 * counter.emit('bump');
 * console.log(recording.emissions); // Prints: [ { name: 'changed', params: [ 1 ] } ]
 * ```
 */
export function recordSignals(
  object: GObject | RemoteEmitter,
  ...names: string[]
): SignalRecording {
  const subject = 'recordSignals';
  const all = isObject(object)
    ? object.gtype.signals.map(({ name }) => name)
    : (object as RemoteEmitter | undefined)?.signalNames;
  if (!all) throw invalidValue(subject, 'a GObject or a remote object', object);
  const wanted = names.length > 0 ? names.map((name) => checkString(name, subject)) : all;
  return new SignalRecording(object, [...new Set(wanted)]);
}
