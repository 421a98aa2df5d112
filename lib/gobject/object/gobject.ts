import type { InspectOptions } from 'node:util';
import { checkAbortSignal, checkFunction, checkOptions, checkString } from '../../support/validate';
import { HostError } from '../../support/errors';
import { identity, tagOf } from '../../support/identity';
import { holdUntilSettled } from '../../loop/main-loop';
import { invalidState, invalidValue, wrongCount } from '../../support/messages';
import { registers } from '../../native/addon';
import { Register } from '../../native/enums';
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
import { inspectObject } from './inspection';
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
let lastIdentity = 0;
const { get, set, getNumber, setNumber } = properties;

interface Access {
  is(value: unknown): value is GObject;
  handleOf(object: GObject): number;
  setHandle(object: GObject, handle: number): void;
  membersOf(object: GObject): Members;
}
let access: Access;

/**
 * The JavaScript wrapper of a native object. A native object has one wrapper in each JavaScript
 * thread. The wrapper holds one reference, which it drops when it is released or garbage-collected.
 *
 * Each property of the object is also an accessor of the wrapper, with its name in camelCase.
 *
 * @example
 * ```js
 * const counter = loadPlugin('./libcounter.so').type('DemoCounter').create();
 * counter.step = 5;
 * console.log(counter.step); // Prints: 5
 * ```
 */
export class GObject implements Disposable {
  readonly [identity] = ++lastIdentity;
  #handle = RELEASED;
  readonly #members: Members;
  #listeners: Listeners | undefined;

  /** Do not call this constructor. Call `create()` on a `GType` to make an object. */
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

  /**
   * Returns this thread's wrapper of an object that any thread has shared. A token works once.
   *
   * @param token The string that `share()` returned.
   * @throws {HostError} `ERR_INVALID_STATE` if the token is unknown or has been used.
   */
  static adopt(token: string): UntypedObject {
    const object = objects.adopt(checkString(token, 'GObject.adopt'));
    if (object) return object as UntypedObject;
    throw invalidState(
      'GObject.adopt: this token is unknown or has been used. Call share() once for each adopt().',
    );
  }

  /** The type of the object. */
  get gtype(): GType {
    return this.#members.type;
  }

  /**
   * Reads a property.
   *
   * @param name The property's name, as `grand-total`, `grand_total` or `grandTotal`.
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` if the object has no such property.
   * @throws {HostError} `ERR_INVALID_STATE` if the object has been released, or the property is not
   *   readable.
   */
  get(name: string): unknown {
    return readProperty(this, this.#members.property(name));
  }

  /**
   * Writes a property. A value that does not fit is refused; it is never truncated or clamped.
   *
   * @param name The property's name, as `grand-total`, `grand_total` or `grandTotal`.
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` if the object has no such property.
   * @throws {HostError} `ERR_INVALID_VALUE` if the value has the wrong type or is out of range.
   * @throws {HostError} `ERR_INVALID_STATE` if the object has been released, or the property is
   *   read-only or construct-only.
   * @example
   * ```js
   * const counter = loadPlugin('./libcounter.so').type('DemoCounter').create();
   * counter.set('grand-total', 12n);
   * console.log(counter.get('grandTotal')); // Prints: 12n
   * ```
   */
  set(name: string, value: unknown): void {
    writeProperty(this, this.#members.property(name), value);
  }

  /**
   * Connects a handler to a signal, and returns the object.
   *
   * @param name The signal's name. It may have a detail, as `notify::step` has.
   * @param handler Receives the signal's parameters, and the object as `this`. What the handler
   *   returns becomes the signal's result.
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` if the object has no such signal.
   * @throws {HostError} `ERR_INVALID_STATE` if the object has been released.
   * @example
   * ```js
   * const counter = loadPlugin('./libcounter.so').type('DemoCounter').create();
   * counter.on('changed', (value) => console.log(value)); // Prints: 1
   * counter.emit('bump');
   * ```
   */
  on<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    handler: SignalHandler<Self, Name>,
    options?: HandlerOptions,
  ): Self {
    this.#listenAsUser(name, handler, options, false);
    return this;
  }

  /**
   * Connects a handler for the next emission of a signal only, and returns the object. The
   * arguments and the errors are those of {@link GObject.on}.
   */
  once<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    handler: SignalHandler<Self, Name>,
    options?: HandlerOptions,
  ): Self {
    this.#listenAsUser(name, handler, options, true);
    return this;
  }

  /**
   * Disconnects a handler, and returns the object. If the handler is connected several times, only
   * the latest connection is removed. If it is not connected, nothing happens.
   *
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` if the object has no such signal.
   */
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

  /** Does the same as {@link GObject.off}. The functions of `node:events` call it by this name. */
  removeListener<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    handler: SignalHandler<Self, Name>,
  ): Self {
    return this.off(name, handler);
  }

  /**
   * Returns how many handlers are connected to a signal through this wrapper. Handlers that C code
   * or another thread has connected are not counted.
   *
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` if the object has no such signal.
   */
  listenerCount(name: string): number {
    return this.#listenersOf(name).length;
  }

  /**
   * Emits a signal, and returns the signal's result after the handlers have run.
   *
   * @param name The signal's name, with or without a detail.
   * @param args One value for each parameter of the signal, without the object itself.
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` if the object has no such signal.
   * @throws {HostError} `ERR_INVALID_VALUE` if the number of arguments is wrong, or one does not
   *   fit.
   * @throws {HostError} `ERR_INVALID_STATE` if the object has been released.
   * @example
   * ```js
   * const counter = loadPlugin('./libcounter.so').type('DemoCounter').create();
   * counter.emit('bump');
   * console.log(counter.value); // Prints: 1
   * ```
   */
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

  /**
   * Waits for the next emission of a signal, and resolves to the array of its parameters. The
   * process stays alive during the wait.
   *
   * @param options When `options.signal` is aborted, the promise rejects with the abort reason.
   * @throws {HostError} `ERR_NO_SUCH_MEMBER` (as a rejection) if the object has no such signal.
   * @throws {HostError} `ERR_INVALID_STATE` (as a rejection) if the object is released first.
   * @example
   * ```js
   * const counter = loadPlugin('./libcounter.so').type('DemoCounter').create();
   * setImmediate(() => counter.emit('bump'));
   * const [value] = await counter.waitFor('changed');
   * console.log(value); // Prints: 1
   * ```
   */
  waitFor<Self extends GObject, Name extends SignalName<Self>>(
    this: Self,
    name: Name,
    options?: { signal?: AbortSignal },
  ): Promise<SignalParams<Self, Name>> {
    return holdUntilSettled(this, this.#nextEmission(name, options)) as Promise<
      SignalParams<Self, Name>
    >;
  }

  /**
   * Returns a token that you can post to another thread, which passes it to `GObject.adopt()`. The
   * token keeps the object alive until then. Sharing does not make the C code thread-safe.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if the object has been released.
   * @example
   * ```js
   * const counter = loadPlugin('./libcounter.so').type('DemoCounter').create();
   * const token = counter.share();
   * console.log(GObject.adopt(token) === counter); // Prints: true
   * ```
   */
  share(): string {
    return objects.share(handleOf(this, 'share'));
  }

  /**
   * Disconnects this wrapper's handlers and drops its reference now, without waiting for the
   * garbage collector. A second call does nothing. Later use of the native object through this
   * wrapper throws `ERR_INVALID_STATE`.
   */
  release(): void {
    const handle = this.#handle;
    if (handle === RELEASED) return;
    this.#handle = RELEASED;
    releases++;
    this.#listeners?.forget();
    registers[Register.handle] = handle;
    objects.release();
  }

  /** Calls `release()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.release();
  }

  /** A text that differs between different values, so that `assert.deepEqual` tells them apart. */
  get [Symbol.toStringTag](): string {
    return tagOf('GObject', this);
  }

  [Symbol.for('nodejs.util.inspect.custom')](depth: number, options: InspectOptions): string {
    if (!access.is(this)) return 'GObject';
    if (this.#handle === RELEASED) return `${this.gtype.name} { released }`;
    return inspectObject(this, depth, options);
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

/** How many wrappers have been released so far. */
export function releaseCount(): number {
  return releases;
}

/**
 * Converts values that go to C together. Converting one value can run a getter or a value form that
 * releases an earlier object, whose handle may then belong to another object. So if anything was
 * released, a second pass checks all the values again.
 */
export function eachToNative(
  codecs: readonly (Codec & { readonly subject: string })[],
  values: readonly unknown[],
): unknown[] {
  const before = releases;
  const wires = new Array<unknown>(codecs.length);
  for (let index = 0; index < wires.length; index++) {
    const { toNative, subject } = codecs[index]!;
    wires[index] = toNative(values[index], subject);
  }
  if (releases !== before) {
    codecs.forEach(({ toNative, subject }, index) => toNative(values[index], subject));
  }
  return wires;
}

export function setHandle(object: GObject, handle: number): void {
  access.setHandle(object, handle);
}

export function readProperty(object: GObject, property: Property): unknown {
  registers[Register.handle] = handleOf(object, property.subject);
  registers[Register.property] = property.index;
  if (property.numberFromNative === undefined) return property.fromNative(get());
  getNumber();
  return property.numberFromNative(registers[Register.result]!);
}

export function writeProperty(object: GObject, property: Property, value: unknown): void {
  const wire = property.toNative(value, property.subject);
  registers[Register.handle] = handleOf(object, property.subject);
  registers[Register.property] = property.index;
  if (property.numberFromNative === undefined) return set(wire);
  registers[Register.propertyValue] = wire as number;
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
