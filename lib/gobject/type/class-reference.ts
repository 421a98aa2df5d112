import { disposeResource, type Resource } from '../../native/addon';
import { makePointer, type Pointer } from '../value/pointer';
import { indexOfType, type GType } from './gtype';
import { native } from './native';

/** A reference to a class, or to the default vtable of an interface. */
export class ClassReference implements Disposable {
  readonly type: GType;
  /** The struct's address. It stays valid, since GLib never finalises a class. */
  readonly pointer: Pointer;
  readonly #resource: Resource<'class'>;

  constructor(type: GType) {
    this.type = type;
    this.#resource = native.referenceClass(indexOfType(type));
    this.pointer = makePointer(native.peekClass(indexOfType(type), null)!);
  }

  unref(): void {
    disposeResource(this.#resource);
  }

  [Symbol.dispose](): void {
    this.unref();
  }
}
