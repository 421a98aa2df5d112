import { checkAbortSignal, checkFunction, checkOptions, checkString } from '../../support/validate';
import { HostError } from '../../support/errors';
import { holdUntilSettled } from '../../loop/main-loop';
import { invalidState, invalidValue, wrongCount } from '../../support/messages';
import { registers } from '../../native/addon';
import type { GType } from '../type/gtype';
import { unchanged, type Codec } from '../value/codec';
import {
  checkHandlerOptions,
  Listeners,
  type Handler,
  type HandlerOptions,
  type Listener,
  type ListenOptions,
} from './listeners';
import type { Members, Property } from './members';
import { objects, properties, signals } from './native';
import type {
  SignalArguments,
  SignalHandler,
  SignalName,
  SignalParams,
  SignalResult,
  UntypedObject,
} from './typing';

/** The first argument of the constructor, which users do not have. */
export const wrapperToken = Symbol('wrapperToken');

const RELEASED = 0;
let releases = 0;
const { get, set, getNumber, setNumber } = properties;

interface Access {
  is(value: unknown): value is GObject;
  handleOf(object: GObject): number;
  setHandle(object: GObject, handle: number): void;
  membersOf(object: GObject): Members;
}
let access: Access;

/** A native object. Each has one wrapper per JavaScript thread. */
export class GObject implements Disposable {
  #handle = RELEASED;
  readonly #members: Members;
  #listeners: Listeners | undefined;

  /** Use a type's `create()`. */
  constructor(token: typeof wrapperToken, members: Members) {
    if (token !== wrapperToken) throw invalidState("Make an object with its type's create().");
    this.#members = members;
  }

  static {
    access = {
      is: (value): value is GObject =>
        typeof value === 'object' && value !== null && #handle in value,
      handleOf: (object) => object.#handle,
      setHandle: (object, handle) => void (object.#handle = handle),
      membersOf: (object) => object.#members,
    };
  }

  /** Takes the object that `share()` gave this token for, in any thread. A token works once. */
  static adopt(token: string): UntypedObject {
    const object = objects.adopt(checkString(token, 'GObject.adopt'));
    if (object) return object as UntypedObject;
    throw invalidState(
      'GObject.adopt: this token is unknown or has been used. Call share() once for each adopt().',
    );
  }

  get gtype(): GType {
    return this.#members.type;
  }

  get(name: string): unknown {
    return readProperty(this, this.#members.property(name));
  }

  set(name: string, value: unknown): void {
    writeProperty(this, this.#members.property(name), value);
  }

  on<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    handler: SignalHandler<Self, Name>,
    options?: HandlerOptions,
  ): Self {
    this.#listenAsUser(name, handler, options, false);
    return this;
  }

  once<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    handler: SignalHandler<Self, Name>,
    options?: HandlerOptions,
  ): Self {
    this.#listenAsUser(name, handler, options, true);
    return this;
  }

  /** Removes the latest connection of this handler, if there is one. */
  off<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    handler: SignalHandler<Self, Name>,
  ): Self {
    checkFunction(handler, 'off');
    const listener = this.#listenersOf(name).findLast((each) => each.handler === handler);
    if (listener) this.#listeners?.remove(listener);
    return this;
  }

  /** `off`, by the name that `node:events` calls. */
  removeListener<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    handler: SignalHandler<Self, Name>,
  ): Self {
    return this.off(name, handler);
  }

  /** Counts this wrapper's handlers, not those of C or of other threads. */
  listenerCount(name: string): number {
    return this.#listenersOf(name).length;
  }

  emit<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    ...args: SignalArguments<Self, Name>
  ): SignalResult<Self, Name> {
    const { id, detail, params, result, subject } = this.#members.signal(name);
    if (args.length !== params.length) throw wrongCount(subject, params.length, args.length);
    const wires = eachToNative(params, args);
    const handle = handleOf(this, subject);
    const wire =
      wires.length <= 2
        ? signals.emitFew(handle, id, detail, wires[0], wires[1])
        : signals.emitMany(handle, id, detail, ...wires);
    return result?.fromNative(wire) as SignalResult<Self, Name>;
  }

  /** The parameters of the next emission. It keeps the process alive meanwhile. */
  waitFor<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    options?: { signal?: AbortSignal },
  ): Promise<SignalParams<Self, Name>> {
    return holdUntilSettled(this, this.#nextEmission(name, options)) as Promise<
      SignalParams<Self, Name>
    >;
  }

  /** A token to post to another thread for `GObject.adopt`. It holds the object until then. */
  share(): string {
    return objects.share(handleOf(this, 'share'));
  }

  /** Disconnects this wrapper's handlers and drops its reference now. */
  release(): void {
    const handle = this.#handle;
    if (handle === RELEASED) return;
    this.#handle = RELEASED;
    releases++;
    this.#listeners?.forget();
    registers[0] = handle;
    objects.release();
  }

  [Symbol.dispose](): void {
    this.release();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    if (!access.is(this)) return 'GObject';
    return `${this.gtype.name} {${this.#handle === RELEASED ? ' released ' : ''}}`;
  }

  // node:events always listens for 'error' as well.
  #isAbsentErrorSignal(name: string): boolean {
    return name === 'error' && !this.#members.hasSignal(name);
  }

  #listenersOf(name: string): Listener[] {
    if (this.#isAbsentErrorSignal(name)) return [];
    const signal = this.#members.signal(name);
    return this.#listeners?.of(signal) ?? [];
  }

  #listen(name: string, handler: Handler, options: ListenOptions): Listener {
    const signal = this.#members.signal(name);
    const handle = handleOf(this, signal.subject);
    return (this.#listeners ??= new Listeners(this, handle)).add(signal, handler, options);
  }

  #listenAsUser(name: string, handler: unknown, options: unknown, once: boolean): void {
    const subject = `${this.gtype.name}.${once ? 'once' : 'on'}`;
    checkFunction(handler, subject);
    const checked = checkHandlerOptions(options, subject);
    if (this.#isAbsentErrorSignal(name)) return;
    this.#listen(name, handler as Handler, { ...checked, once });
  }

  async #nextEmission(name: string, options: unknown): Promise<unknown[]> {
    const signal = checkAbortSignal(checkOptions(options, 'waitFor', ['signal']).signal, 'waitFor');
    signal?.throwIfAborted();
    let stopWatching = (): void => {};
    try {
      return await new Promise((resolve, reject: (reason: Error) => void) => {
        const listener = this.#listen(name, (...params) => resolve(params), {
          once: true,
          observe: true,
          onRelease: () => reject(releasedError(this, `waitFor('${name}')`)),
        });
        const abort = (): void => {
          this.#listeners?.remove(listener);
          reject(signal?.reason as Error);
        };
        signal?.addEventListener('abort', abort);
        stopWatching = () => signal?.removeEventListener('abort', abort);
      });
    } finally {
      stopWatching();
    }
  }
}

function releasedError(object: GObject, subject: string): HostError {
  return invalidState(
    `${subject}: this ${object.gtype.name} has been released. Use an object only before release().`,
  );
}

export function isObject(value: unknown): value is GObject {
  return access.is(value);
}

/** The number by which the addon knows the object. Throws if it is released. */
export function handleOf(object: GObject, subject = 'GObject'): number {
  const handle = access.handleOf(object);
  if (handle === RELEASED) throw releasedError(object, subject);
  return handle;
}

/**
 * The wire forms of values that go to C together. Lowering one can run a getter or a value form that
 * releases an earlier one, whose handle may name another object by then. A second pass refuses that.
 */
export function eachToNative(
  codecs: readonly (Codec & { readonly subject: string })[],
  values: readonly unknown[],
): unknown[] {
  const before = releases;
  const wires = codecs.map(({ toNative, subject }, index) => toNative(values[index], subject));
  if (releases !== before) {
    codecs.forEach(({ toNative, subject }, index) => toNative(values[index], subject));
  }
  return wires;
}

export function setHandle(object: GObject, handle: number): void {
  access.setHandle(object, handle);
}

export function readProperty(object: GObject, property: Property): unknown {
  registers[0] = handleOf(object, property.subject);
  registers[1] = property.index;
  if (property.numberFromNative === undefined) return property.fromNative(get());
  getNumber();
  return property.numberFromNative(registers[0]);
}

export function writeProperty(object: GObject, property: Property, value: unknown): void {
  const wire = property.toNative(value, property.subject);
  registers[0] = handleOf(object, property.subject);
  registers[1] = property.index;
  if (property.numberFromNative === undefined) return set(wire);
  registers[2] = wire as number;
  setNumber();
}

export function objectCodec(type: GType): Codec {
  let accepted: Members | undefined;
  return {
    toNative(value, subject): number {
      if (!access.is(value)) throw invalidValue(subject, `a ${type.name}`, value);
      const members = access.membersOf(value);
      if (members !== accepted) {
        if (!members.type.isA(type)) {
          const message = `${subject}: expected a ${type.name}, got a ${members.type.name}.`;
          throw new HostError('ERR_INVALID_VALUE', message);
        }
        accepted = members;
      }
      return handleOf(value, subject);
    },
    fromNative: unchanged,
  };
}
