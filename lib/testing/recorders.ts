import { checkString } from '../support/validate';
import { subscribe, type LogMessage, type LogOptions } from '../log/subscription';
import { invalidValue } from '../support/messages';
import { isObject, type GObject } from '../gobject/object/gobject';

/** GLib's messages since `captureLogs`. */
export class LogCapture implements Disposable {
  #messages: LogMessage[] = [];
  readonly #subscription;

  /** Use `captureLogs`. */
  constructor(options: LogOptions | undefined) {
    this.#subscription = subscribe((it) => this.#messages.push(it), options, 'captureLogs');
  }

  /** All that has been logged up to this moment, on any thread. */
  get messages(): LogMessage[] {
    this.#subscription.flush();
    return [...this.#messages];
  }

  clear(): void {
    this.#subscription.flush();
    this.#messages = [];
  }

  stop(): void {
    this.#subscription.close();
  }

  [Symbol.dispose](): void {
    this.stop();
  }
}

/** Collects GLib's messages, which are not printed meanwhile. */
export function captureLogs(options?: LogOptions): LogCapture {
  return new LogCapture(options);
}

export interface Emission {
  /** As it was given to `recordSignals`. */
  readonly name: string;
  readonly params: unknown[];
}

type Handler = (...params: unknown[]) => void;

interface Emitter {
  on(name: string, handler: Handler, options: { observe: true }): unknown;
  off(name: string, handler: Handler): unknown;
}

/** An object's emissions since `recordSignals`. */
export class SignalRecording implements Disposable {
  /** The signals that are being recorded. */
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

  get emissions(): Emission[] {
    return [...this.#emissions];
  }

  clear(): void {
    this.#emissions = [];
  }

  stop(): void {
    for (const disconnect of this.#disconnects.splice(0)) disconnect();
  }

  [Symbol.dispose](): void {
    this.stop();
  }
}

/** What `recordSignals` needs of a `RemoteObject`. */
interface RemoteEmitter extends Emitter {
  readonly signalNames: readonly string[];
}

/** Records the named signals, or all of the object's, in the order of their emission. */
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
