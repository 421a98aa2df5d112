import { checkFunction, checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, invalidValue, suggest } from '../support/messages';
import { checkHandlerOptions, type HandlerOptions } from '../gobject/object/listeners';
import { camelCase } from '../gobject/object/members';
import type { Session } from './session';
import type { ClassFacts } from './values';

/** This process's share in something that the child holds. */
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

/** A boxed value or a pointer in a spawned plugin, which can be passed back to it. */
export class RemoteHandle implements AsyncDisposable {
  readonly typeName: string;

  constructor(loan: Loan) {
    this.typeName = loan.typeName;
    loans.set(this, loan);
  }

  /** Drops the child's reference now, and not when this is collected. */
  release(): Promise<void> {
    const loan = loans.get(this)!;
    return loan.session.giveBack(loan);
  }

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

/** An object in a spawned plugin. Each has one `RemoteObject`, so `===` compares. */
export class RemoteObject extends RemoteHandle {
  readonly #facts: ClassFacts;
  readonly #listeners = new Set<Listener>();

  constructor(loan: Loan, facts: ClassFacts) {
    super(loan);
    this.#facts = facts;
  }

  get signalNames(): string[] {
    return Array.from(this.#facts.signals, ({ name }) => name);
  }

  get(name: string): Promise<unknown> {
    return this.#request('get', name, '.');
  }

  async set(name: string, value: unknown): Promise<void> {
    await this.#request('set', name, '.', value);
  }

  emit(name: string, ...args: unknown[]): Promise<unknown> {
    return this.#request('emit', name, '::', args);
  }

  /** The handler is in place before any later call runs. */
  on(name: string, handler: Handler, options?: HandlerOptions): this {
    return this.#listen(name, handler, options, false);
  }

  once(name: string, handler: Handler, options?: HandlerOptions): this {
    return this.#listen(name, handler, options, true);
  }

  /** Removes the latest connection of this handler, if there is one. */
  off(name: string, handler: Handler): this {
    checkFunction(handler, `${this.typeName}.off`);
    const signal = this.#signal(name);
    const all = [...this.#listeners];
    const listener = all.findLast((it) => it.signal === signal && it.handler === handler);
    if (listener) this.#remove(listener);
    return this;
  }

  /** `off`, by the name that `node:events` calls. */
  removeListener(name: string, handler: Handler): this {
    return this.off(name, handler);
  }

  /** Also disconnects the handlers. */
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
