// One definition on its way to the addon: the types that it names, its functions, and the digest by
// which every thread knows it for the same.
import { checkSignature, type CheckedSignature } from '../call/signature';
import { checkFunction } from '../support/validate';
import { GError } from '../support/errors';
import { invalidValue, show } from '../support/messages';
import { withOwnTypes } from '../call/own-types';
import type { Resource } from '../native/addon';
import type { GObject } from '../gobject/object/gobject';
import { GType, indexOfType, isType, kindOfType, resolveType } from '../gobject/type/gtype';
import { codecFor } from '../gobject/value/codec';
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
  return { ...spec, params: [instance, ...(spec.params ?? [])] };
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

function errorToNative(error: unknown): unknown {
  const message = error instanceof Error ? String(error.message) : show(error);
  const own = new GError('gobject-host-error-quark', 0, Buffer.from(message).toString());
  own.message = own.message.replaceAll('\0', ' ');
  return codecFor(GType.ERROR).toNative(error instanceof GError ? error : own, 'A thrown GError');
}

function makeRaw({ subject, spec, user, mayAbstain, lastArgument }: Method): RawMethod {
  const { params, returns, throws } = checkSignature(withInstance(spec, GType.OBJECT), subject);
  const inputs = params.filter(({ role }) => role !== 'out');
  const isVoid = kindOfType(returns.gtype) === 'void';
  const outputs = [...(isVoid ? [] : [returns]), ...params.filter(({ role }) => role === 'out')];

  const raw: RawMethod = (...wires) => {
    const [instance, ...args] = inputs.map(({ fromNative }, index) => fromNative(wires[index]));
    if (lastArgument) args.push(lastArgument(instance as GObject));
    const answer = user.apply(instance as GObject, args);
    if (mayAbstain && answer === undefined) return undefined;
    if (outputs.length > 1 && !(Array.isArray(answer) && answer.length === outputs.length)) {
      throw invalidValue(`${subject}, result`, `an array of ${outputs.length} values`, answer);
    }
    const answers = outputs.length > 1 ? (answer as unknown[]) : [answer];
    const marshalled = outputs.map((output, index) =>
      output.toNative(answers[index], output.subject),
    );
    return isVoid ? [null, undefined, ...marshalled] : [null, ...marshalled];
  };
  if (!throws) return raw;
  return (...wires) => {
    try {
      return raw(...wires);
    } catch (error) {
      return [errorToNative(error)];
    }
  };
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

  /** In this signature, any object stands for an instance of the type being defined. */
  signature(spec: MethodSpec, subject: string): CheckedSignature {
    const own = { declaredName: this.name, type: GType.OBJECT, isOwn: true };
    return checkSignature(withOwnTypes(withInstance(spec, GType.OBJECT), [own]), subject);
  }

  /** Identifies a signature, in the same way on every thread. */
  summary(spec: MethodSpec, subject: string): unknown {
    const summarise = ({ params, returns, throws }: CheckedSignature): unknown => [
      throws,
      [returns, ...params].map((each) => [
        [each.gtype, each.role, each.full, each.nullable, each.short, each.scope],
        each.callback && summarise(each.callback),
      ]),
    ];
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
      signature: this.signature(spec, subject),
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
