import { disposeResource, type Resource } from '../../native/addon';
import { makePointer, type Pointer } from '../value/pointer';
import { indexOfType, type GType } from './gtype';
import { native } from './native';

/**
 * A reference to a class, or to the default vtable of an interface. `GType.refClass()` and
 * `GType.refDefaultInterface()` return one.
 */
export class ClassReference implements Disposable {
  /** The type whose class or default vtable is referenced. */
  readonly type: GType;
  /** The address of the struct. It stays valid, because GLib never finalises a class. */
  readonly pointer: Pointer;
  readonly #resource: Resource<'class'>;

  constructor(type: GType) {
    this.type = type;
    this.#resource = native.referenceClass(indexOfType(type));
    this.pointer = makePointer(native.peekClass(indexOfType(type), null)!);
  }

  /** Drops the reference. A second call does nothing. */
  unref(): void {
    disposeResource(this.#resource);
  }

  /** Calls `unref()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.unref();
  }
}
