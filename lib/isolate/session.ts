// The parent's side of one life of a spawned plugin: the references and functions that have crossed.
import { isPromise } from 'node:util/types';
import { invalidState, invalidValue } from '../support/messages';
import { programFile } from '../support/package-files';
import { ChildLink, type LinkOptions, type RequestOptions } from './child-link';
import { errorFromWire, type WireError } from './protocol';
import type { MemberChannel } from './remote-members';
import { loanOf, RemoteHandle, type Loan } from './remote-object';
import { pack, unpack, type ClassFacts, type Invocation, type Reference } from './values';

export type Callback = (...args: unknown[]) => unknown;

/** Raises the error as an uncaught exception, as happens when C calls a handler in this process. */
function throwLater(error: unknown): void {
  process.nextTick(() => {
    throw error;
  });
}

export class Session {
  readonly link: ChildLink;
  readonly #loans = new Map<number, { loan: Loan; holder: WeakRef<RemoteHandle> }>();
  readonly #collected = new FinalizationRegistry<Loan>((loan) => void this.giveBack(loan));
  readonly #classes = new Map<string, ClassFacts>();
  readonly #callbacks = new Map<number, Callback>();
  readonly #members: MemberChannel;
  #lastCallback = 0;

  constructor(options: Omit<LinkOptions, 'script' | 'onMessage'>, members: MemberChannel) {
    this.#members = members;
    this.link = new ChildLink({
      ...options,
      script: programFile('isolate/child'),
      onMessage: (value) => this.#answer(value as Invocation | { uncaught: WireError }),
    });
  }

  /** The result is unpacked. Arguments that may hold more than plain data must be packed. */
  request<T>(
    operation: string,
    args: unknown[],
    { subject, isConcurrent }: Omit<RequestOptions<T>, 'fromNative'>,
  ): Promise<T> {
    const fromNative = (wire: unknown): T => this.#unpack(wire) as T;
    return this.link.request(operation, args, { subject, isConcurrent, fromNative });
  }

  /** Sends a request that only cleans up or prepares, so it does not matter if the child is dead. */
  async post(operation: string, args: unknown[], subject: string): Promise<void> {
    try {
      await this.link.request(operation, args, { subject });
    } catch (error) {
      if (this.link.isRunning) throwLater(error);
    }
  }

  pack(value: unknown, subject: string): unknown {
    return pack(value, subject, (item): Reference | undefined => {
      if (!(item instanceof RemoteHandle)) return undefined;
      const { id, session } = loanOf(item, subject);
      if (session === this) return { is: 'handle', id, type: item.typeName };
      throw invalidState(
        `${subject}: this ${item.typeName} belongs to another process, or to this plugin's ` +
          'before restart(). Create a new one.',
      );
    });
  }

  addCallback(callback: Callback): number {
    this.#callbacks.set(++this.#lastCallback, callback);
    return this.#lastCallback;
  }

  removeCallback(id: number): void {
    this.#callbacks.delete(id);
  }

  async giveBack(loan: Loan): Promise<void> {
    if (loan.isReleased) return;
    loan.isReleased = true;
    if (this.#loans.get(loan.id)?.loan === loan) this.#loans.delete(loan.id);
    await this.post('release', [loan.id, loan.count], `the release of a ${loan.typeName}`);
  }

  #unpack(wire: unknown): unknown {
    return unpack(wire, (reference) => this.#borrow(reference));
  }

  #borrow(reference: Reference): RemoteHandle {
    const { id, type } = reference;
    const known = this.#loans.get(id);
    const existing = known?.holder.deref();
    if (known && existing) {
      known.loan.count++;
      return existing;
    }
    const loan: Loan = { session: this, id, typeName: type, count: 1, isReleased: false };
    if (reference.is === 'object' && reference.facts) this.#classes.set(type, reference.facts);
    const facts = reference.is === 'object' ? this.#classes.get(type) : undefined;
    const lineage = reference.is === 'handle' ? (reference.lineage ?? []) : facts!.lineage;
    const handle = new (this.#members.classFor(lineage, facts))(loan, facts!);
    this.#loans.set(id, { loan, holder: new WeakRef(handle) });
    this.#collected.register(handle, loan);
    return handle;
  }

  #answer(message: Invocation | { uncaught: WireError }): unknown {
    try {
      if ('uncaught' in message) throw errorFromWire(message.uncaught);
      // This runs even if the handler is gone, so that the child's references are released.
      const args = this.#unpack(message.args) as unknown[];
      const answer = this.#callbacks.get(message.callback)?.(...args);
      if (!message.needsAnswer) return undefined;
      const subject = 'The result of a handler or callback';
      if (isPromise(answer)) throw invalidValue(subject, 'a value, since C is waiting', answer);
      return this.pack(answer, subject);
    } catch (error) {
      throwLater(error);
      return undefined;
    }
  }
}
