import { invalidState, invalidValue } from '../messages';
import { disposeResource, type Resource } from '../native';
import type { GType } from '../type/gtype';
import type { Codec } from './codec';

const internal = Symbol('internal');
let peek: (value: object) => Resource<'datum'> | null | undefined;

/** JavaScript's own copy of a boxed value, or of a value of a library's own fundamental type. */
export class Boxed implements Disposable {
  readonly #gtype: GType;
  #resource: Resource<'datum'> | null;

  constructor(token: typeof internal, gtype: GType, resource: Resource<'datum'>) {
    if (token !== internal) throw invalidState('A boxed value can only come from C.');
    this.#gtype = gtype;
    this.#resource = resource;
  }

  static {
    peek = (value) => (#resource in value ? value.#resource : undefined);
  }

  get gtype(): GType {
    return this.#gtype;
  }

  /** Frees the copy now, and not when this is collected. */
  release(): void {
    if (this.#resource !== null) disposeResource(this.#resource);
    this.#resource = null;
  }

  [Symbol.dispose](): void {
    this.release();
  }

  toString(): string {
    return `Boxed(${this.#gtype.name})`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

export function isBoxed(value: unknown): value is Boxed {
  return typeof value === 'object' && value !== null && peek(value) !== undefined;
}

export function resourceOfBoxed(boxed: Boxed, subject: string): Resource<'datum'> {
  const resource = peek(boxed);
  if (!resource) throw invalidState(`${subject}: this ${boxed.gtype.name} has been released.`);
  return resource;
}

export function boxedCodec(type: GType): Codec {
  return {
    lower(value, subject): unknown {
      if (!isBoxed(value) || (value.gtype !== type && !value.gtype.isA(type))) {
        throw invalidValue(subject, `a ${type.name}`, isBoxed(value) ? String(value) : value);
      }
      return resourceOfBoxed(value, subject);
    },
    lift: (wire) => new Boxed(internal, type, wire as Resource<'datum'>),
  };
}
