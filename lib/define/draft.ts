// One definition on its way to the addon: the types that it names, its functions, and the digest by
// which every thread knows it for the same.
import { responder } from '../call/callbacks';
import { withMovedIndices } from '../call/parameters';
import { checkCalleeSignature, checkSignature, type CheckedSignature } from '../call/signature';
import { summarise } from '../call/summary';
import type { TypeScope } from '../call/type-names';
import { checkFunction } from '../support/validate';
import type { Resource } from '../native/addon';
import type { GObject } from '../gobject/object/gobject';
import { GType, indexOfType, isType, resolveType } from '../gobject/type/gtype';
import { native, type RawMethod } from './native';

export type UserFunction = (this: GObject, ...args: unknown[]) => unknown;

/** A type in a definition. It is null for the one being defined, which does not exist yet. */
export class TypeSlot {
  readonly index: number | null;

  constructor(
    readonly name: string,
    readonly type: GType | null,
  ) {
    this.index = type && indexOfType(type);
  }

  static of(type: GType): TypeSlot {
    return new TypeSlot(type.name, type);
  }

  toJSON(): string {
    return this.name;
  }
}

/** A signature without its first parameter, the instance. */
export interface MethodSpec {
  readonly params?: readonly unknown[];
  readonly returns?: unknown;
  readonly throws?: unknown;
}

export function withInstance(spec: MethodSpec, instance: GType): object {
  const moved = (each: unknown): unknown => withMovedIndices(each, (index) => index + 1);
  return {
    ...spec,
    params: [instance, ...(spec.params ?? []).map(moved)],
    returns: moved(spec.returns),
  };
}

interface MethodOptions {
  /** Whether C on another thread waits for it. Default: true. */
  readonly waits?: boolean;
  /** Whether `undefined` leaves the result to others. Default: it is an error. */
  readonly mayAbstain?: boolean;
  /** Gives an argument to pass after those of C. */
  readonly lastArgument?: (instance: GObject) => unknown;
}

export interface Method extends MethodOptions {
  readonly subject: string;
  readonly spec: MethodSpec;
  readonly signature: CheckedSignature;
  readonly user: UserFunction;
  resource?: Resource<'method'>;
  toJSON(): unknown;
}

function makeRaw({ subject, spec, user, mayAbstain, lastArgument }: Method): RawMethod {
  const signature = checkCalleeSignature(withInstance(spec, GType.OBJECT), subject);
  return responder(
    signature,
    mayAbstain,
  )(([instance, ...args]) => {
    if (lastArgument) args.push(lastArgument(instance as GObject));
    return user.apply(instance as GObject, args);
  });
}

interface Offer {
  readonly resource: Resource<'method'>;
  readonly latest: { method: Method; raw?: RawMethod };
}
const offers = new Map<string, Offer>();

// The addon keeps the first function for ever, so registering again changes what that one calls.
function offer(key: string, method: Method): Resource<'method'> {
  const known = offers.get(key);
  if (known) {
    Object.assign(known.latest, { method, raw: undefined });
    native.offerMethod(known.resource);
    return known.resource;
  }
  const latest: Offer['latest'] = { method };
  // Made on the first call, by when a signature that names its own type can be resolved.
  const raw: RawMethod = (...wires) => (latest.raw ??= makeRaw(latest.method))(...wires);
  const resource = native.makeMethod(key, method.signature, raw, method.waits ?? true);
  offers.set(key, { resource, latest });
  return resource;
}

export class Draft {
  readonly #methods: Method[] = [];

  constructor(readonly name: string) {}

  #isOwn(ref: unknown): boolean {
    return (isType(ref) ? ref.name : ref) === this.name;
  }

  type(ref: unknown, subject: string): TypeSlot {
    return this.#isOwn(ref)
      ? new TypeSlot(this.name, null)
      : TypeSlot.of(resolveType(ref, subject));
  }

  /** In it, any object stands for one of the type being defined. */
  get #scope(): TypeScope {
    return { type: (name) => (name === this.name ? GType.OBJECT : undefined) };
  }

  signature(spec: MethodSpec, subject: string): CheckedSignature {
    return checkSignature(withInstance(spec, GType.OBJECT), subject, this.#scope);
  }

  /** Identifies a signature, in the same way on every thread. */
  summary(spec: MethodSpec, subject: string): unknown {
    const owns = [spec.returns, ...(spec.params ?? [])].map((each) =>
      this.#isOwn((each as { type?: unknown } | undefined)?.type ?? each),
    );
    return [summarise(this.signature(spec, subject)), owns];
  }

  /** `subject` must be unique in the definition. */
  method(subject: string, spec: MethodSpec, user: unknown, options: MethodOptions = {}): Method {
    checkFunction(user, subject);
    const source = Function.prototype.toString.call(user).replace(/\s+/g, ' ');
    const identity = [this.summary(spec, subject), source];
    const method = {
      ...options,
      subject,
      spec,
      signature: checkCalleeSignature(withInstance(spec, GType.OBJECT), subject, this.#scope),
      user: user as UserFunction,
      toJSON: () => identity,
    };
    this.#methods.push(method);
    return method;
  }

  /** Makes this thread a provider of the functions, and gives the digest of `whole`. */
  seal(whole: unknown): string {
    const digest = native.digest(
      JSON.stringify([this.name, whole], (_, value: unknown) =>
        typeof value === 'bigint' || typeof value === 'number' ? String(value) : value,
      ),
    );
    for (const method of this.#methods) {
      method.resource = offer(`${digest} ${method.subject}`, method);
    }
    return digest;
  }
}
