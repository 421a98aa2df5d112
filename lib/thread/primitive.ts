// What every primitive's class is built on.
import { checkString } from '../support/validate';
import { invalidState, invalidValue, show } from '../support/messages';
import { disposeResource, type Resource } from '../native/addon';
import { asPointer } from '../gobject/value/pointer';
import { PrimitiveKind } from '../native/enums';
import { native, type Handle, type Kind } from './section';

/** One JavaScript object's share of a native primitive. */
export class Share {
  /** Names the primitive in messages. */
  readonly label: string;
  /** Ends the promises that wait through this share. */
  readonly onDispose = new Set<() => void>();
  #address: bigint | undefined;
  #disposed = false;
  #users = 0;

  constructor(
    readonly kind: Kind,
    readonly name: string | null,
    /** Valid until disposal, and after it for as long as some `use()` lasts. */
    readonly handle: Handle,
  ) {
    this.label = name === null ? kind : `${kind} ${show(name)}`;
  }

  /** The handle, for a new operation. */
  get live(): Handle {
    if (this.#disposed) throw this.disposedError();
    return this.handle;
  }

  /** Whether neither another thread nor C can get at the primitive. */
  get isThreadLocal(): boolean {
    return this.name === null && this.#address === undefined;
  }

  get address(): bigint {
    const handle = this.live;
    return (this.#address ??= native().expose(handle));
  }

  disposedError(): Error {
    const remedy = this.name === null ? 'Make a new one' : `Call ${this.kind}.named() again`;
    return invalidState(`This ${this.label} has been disposed of. ${remedy}.`);
  }

  /** Puts off the release of the handle, for an operation that has to clean up after itself. */
  use(): () => void {
    if (this.#disposed) throw this.disposedError();
    this.#users++;
    return () => {
      this.#users--;
      this.#releaseIfUnused();
    };
  }

  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#users++;
    for (const end of this.onDispose) end();
    this.#users--;
    this.#releaseIfUnused();
  }

  #releaseIfUnused(): void {
    if (!this.#disposed || this.#users > 0) return;
    // Without a name, nothing could unlock it any more.
    if (this.name === null) native().abandon(this.handle);
    disposeResource(this.handle);
  }
}

let adopted: Share | undefined;

/** Makes an object around an existing share, which no public constructor takes. */
export function construct<T>(share: Share, make: () => T): T {
  adopted = share;
  try {
    return make();
  } finally {
    adopted = undefined;
  }
}

export function checkName(kind: Kind, name: unknown): string {
  return checkString(name, `${kind}.named(name)`);
}

/** Makes the primitive if need be. Not for a thread or a pool, which need a function. */
export function open(kind: Kind, name: string | null = null): Share {
  return new Share(kind, name, native().open(PrimitiveKind[kind], name)!);
}

export function openNamed<T>(kind: Kind, name: unknown, make: () => T): T {
  return construct(open(kind, checkName(kind, name)), make);
}

/** The share of an object of that kind. */
export let shareOf: (value: unknown, kind: Kind, subject?: string) => Share;

/**
 * The base class of the thread primitives, such as `GMutex` and `GCond`. You can pass a primitive
 * to a C function that takes the GLib struct of the same name.
 */
export abstract class Primitive implements Disposable {
  readonly #share: Share;

  static {
    shareOf = (value, kind, subject = `this, in a method of ${kind}`): Share => {
      const isPrimitive = typeof value === 'object' && value !== null && #share in value;
      if (isPrimitive && value.#share.kind === kind) return value.#share;
      throw invalidValue(subject, `a ${kind}`, value);
    };
  }

  protected constructor(create: () => Share) {
    const share = adopted;
    adopted = undefined;
    this.#share = share ?? create();
  }

  /**
   * The name by which every thread finds this primitive with `named()`, or `null` if it has none.
   */
  get name(): string | null {
    return this.#share.name;
  }

  /** Gives the address to the code that passes this primitive to C. It is not for applications. */
  [asPointer](): { address: bigint; kind: string; resource: Resource<string> } {
    const { address, kind, handle } = this.#share;
    return { address, kind, resource: handle };
  }

  /**
   * Rejects this object's pending waits and drops its reference to the native primitive. Using the
   * object afterwards throws `ERR_INVALID_STATE`.
   */
  [Symbol.dispose](): void {
    this.#share.dispose();
  }
}

/** For a constructor that takes nothing, so that a name given to it is not silently dropped. */
export function openAnonymous(kind: Kind, args: readonly unknown[]): Share {
  if (args.length === 0) return open(kind);
  throw invalidValue(`new ${kind}()`, `no argument (for a name, use ${kind}.named())`, args[0]);
}
