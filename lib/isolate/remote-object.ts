import { checkFunction, checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, invalidValue, suggest } from '../support/messages';
import { checkHandlerOptions, type HandlerOptions } from '../gobject/object/listeners';
import { camelCase } from '../gobject/object/members';
import type { Session } from './session';
import type { ClassFacts } from './values';

/** This process's reference to an object, a boxed value or a pointer that the child holds. */
export interface Loan {
  readonly session: Session;
  readonly id: number;
  readonly typeName: string;
  /** How often the child has sent it. */
  count: number;
  isReleased: boolean;
}

const loans = new WeakMap<RemoteHandle, Loan>();

export function loanOf(handle: RemoteHandle, subject: string): Loan {
  const loan = loans.get(handle)!;
  if (!loan.isReleased) return loan;
  throw invalidState(
    `${subject}: this ${loan.typeName} has been released. Use an object only before release().`,
  );
}

/**
 * Stands for a boxed value or a pointer in a spawned plugin. You can pass it back to that plugin.
 */
export class RemoteHandle implements AsyncDisposable {
  /** The name of the value's type. */
  readonly typeName: string;

  constructor(loan: Loan) {
    this.typeName = loan.typeName;
    loans.set(this, loan);
  }

  /** Drops the child's reference now, without waiting for the garbage collector. */
  release(): Promise<void> {
    const loan = loans.get(this)!;
    return loan.session.giveBack(loan);
  }

  /** Calls `release()` at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.release();
  }
}

// Declared as a method so that a handler may give its parameters narrower types than `unknown`.
type Handler = { handle(this: RemoteObject, ...params: unknown[]): unknown }['handle'];

interface Listener {
  readonly signal: string;
  readonly handler: Handler;
  readonly callback: number;
}

/**
 * Stands for an object in a spawned plugin. Each object has one `RemoteObject`, so you can compare
 * them with `===`. If the child dies during a call, the call rejects with a `PluginExitError`.
 */
export class RemoteObject extends RemoteHandle {
  readonly #facts: ClassFacts;
  readonly #listeners = new Set<Listener>();

  constructor(loan: Loan, facts: ClassFacts) {
    super(loan);
    this.#facts = facts;
  }

  /** The names of the object's signals, including inherited ones. */
  get signalNames(): string[] {
    return Array.from(this.#facts.signals, ({ name }) => name);
  }

  /** Reads a property in the child. It rejects with the errors that `GObject.get()` throws. */
  get(name: string): Promise<unknown> {
    return this.#request('get', name, '.');
  }

  /** Writes a property in the child. It rejects with the errors that `GObject.set()` throws. */
  async set(name: string, value: unknown): Promise<void> {
    await this.#request('set', name, '.', value);
  }

  /** Emits a signal in the child, and resolves to the signal's result. */
  emit(name: string, ...args: unknown[]): Promise<unknown> {
    return this.#request('emit', name, '::', args);
  }

  /**
   * Connects a handler to a signal, and returns the object. The handler is connected before any
   * later call runs in the child.
   *
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` if the object has no such signal.
   */
  on(name: string, handler: Handler, options?: HandlerOptions): this {
    return this.#listen(name, handler, options, false);
  }

  /** Does the same as `on()`, but for the next emission only. */
  once(name: string, handler: Handler, options?: HandlerOptions): this {
    return this.#listen(name, handler, options, true);
  }

  /** Disconnects the latest connection of this handler, if there is one, and returns the object. */
  off(name: string, handler: Handler): this {
    checkFunction(handler, `${this.typeName}.off`);
    const signal = this.#signal(name);
    const all = [...this.#listeners];
    const listener = all.findLast((it) => it.signal === signal && it.handler === handler);
    if (listener) this.#remove(listener);
    return this;
  }

  /** Does the same as `off()`. The functions of `node:events` call it by this name. */
  removeListener(name: string, handler: Handler): this {
    return this.off(name, handler);
  }

  /** Disconnects the handlers, and drops the child's reference to the object now. */
  override release(): Promise<void> {
    for (const listener of this.#listeners) this.#remove(listener);
    return super.release();
  }

  async #request(operation: string, name: string, glue: string, value?: unknown): Promise<unknown> {
    const subject = this.typeName + glue + checkString(name, `${this.typeName}.${operation}`);
    const { session, id } = loanOf(this, subject);
    return session.request(operation, [id, name, session.pack(value, subject)], { subject });
  }

  #find(sort: string, names: readonly string[], name: string): string {
    const found = names.find((it) => it === name.replaceAll('_', '-') || camelCase(it) === name);
    if (found !== undefined) return found;
    const message = `${this.typeName} has no ${sort} '${name}'.${suggest(name, names)}`;
    throw new HostError('ERR_NO_SUCH_MEMBER', message);
  }

  /** The name as GLib spells it. Nothing for an absent `error`, for which `node:events` listens. */
  #signal(name: string): string | undefined {
    const [base = '', ...rest] = checkString(name, `A signal of ${this.typeName}`).split('::');
    if (name === 'error' && !this.signalNames.includes(name)) return undefined;
    const signal = this.#find('signal', this.signalNames, base);
    if (rest.length === 0) return signal;
    const detail = rest.join('::');
    if (detail === '' || !this.#facts.signals.some((it) => it.name === signal && it.isDetailed)) {
      throw invalidValue(this.typeName, `'${signal}' without a detail`, name);
    }
    if (signal !== 'notify') return `${signal}::${detail}`;
    return `notify::${this.#find('property', this.#facts.properties, detail)}`;
  }

  #listen(name: string, handler: Handler, options: unknown, once: boolean): this {
    const subject = `${this.typeName}.${once ? 'once' : 'on'}`;
    checkFunction(handler, subject);
    const checked = checkHandlerOptions(options, subject);
    const signal = this.#signal(name);
    const { session, id } = loanOf(this, subject);
    if (signal === undefined) return this;
    const callback = session.addCallback((...params) => {
      if (once) this.#remove(listener);
      return handler.apply(this, params);
    });
    const listener = { signal, handler, callback };
    this.#listeners.add(listener);
    void session.post('connect', [id, signal, callback, checked], subject);
    return this;
  }

  #remove(listener: Listener): void {
    const { session } = loans.get(this)!;
    this.#listeners.delete(listener);
    session.removeCallback(listener.callback);
    void session.post('disconnect', [listener.callback], `${this.typeName}.off`);
  }
}
