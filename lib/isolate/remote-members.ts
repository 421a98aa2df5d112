// The parent's end of the calls that the namespace of a spawned plugin makes.
import type { HandleExtender, MemberCall, RemoteChannel } from '../support/remote-channel';
import { packArguments } from './remote-callbacks';
import { RemoteHandle, RemoteObject } from './remote-object';
import type { Session } from './session';
import type { ClassFacts } from './values';

interface HandleClass {
  readonly Class: typeof RemoteHandle | typeof RemoteObject;
  readonly lineage: readonly string[];
  readonly properties: readonly string[];
}

/** It outlives a restart, and so do the classes of the plugin's handles. */
export class MemberChannel implements RemoteChannel {
  readonly #session: () => Session;
  readonly #classes = new Map<string, HandleClass>();
  /** For each child, the number by which it knows each namespace. */
  readonly #sources = new WeakMap<Session, Map<object, number>>();
  #extend: HandleExtender | undefined;
  #lastCall = 0;

  constructor(session: () => Session) {
    this.#session = session;
  }

  /** The class for the handles of one type. `facts` says that it is a class of objects. */
  classFor(lineage: readonly string[], facts?: ClassFacts): HandleClass['Class'] {
    const key = lineage.join();
    if (!this.#classes.has(key)) {
      const Base = (facts ? RemoteObject : RemoteHandle) as typeof RemoteHandle;
      const Class = Object.defineProperty(class extends Base {}, 'name', { value: Base.name });
      const properties = facts?.properties ?? [];
      this.#classes.set(key, { Class, lineage, properties });
      this.#extend?.(Class.prototype, lineage, properties);
    }
    return this.#classes.get(key)!.Class;
  }

  extendHandles(extender: HandleExtender): void {
    this.#extend = extender;
    for (const { Class, lineage, properties } of this.#classes.values()) {
      extender(Class.prototype, lineage, properties);
    }
  }

  async call(request: MemberCall): Promise<unknown> {
    const { subject, source, target, isConcurrent, signal } = request;
    signal?.throwIfAborted();
    const session = this.#session();
    const [wires, callbacks] = packArguments(session, request.args, subject);
    const callId = ++this.#lastCall;
    const abort = (): void => void session.post('abort', [callId], subject);
    signal?.addEventListener('abort', abort);
    try {
      const known = this.#sources.get(session) ?? new Map<object, number>();
      const isNew = !known.has(source);
      if (isNew) this.#sources.set(session, known.set(source, known.size));
      const args = [
        { id: known.get(source), source: isNew ? source : null, target, callId },
        wires,
        callbacks,
      ];
      return await session.request('member', args, { subject: `${subject}()`, isConcurrent });
    } catch (error) {
      throw signal?.aborted ? signal.reason : error;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }
}
