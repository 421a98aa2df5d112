import { isPointer, makePointer } from '../gobject/value/pointer';
import { openAnonymous, openNamed, Primitive, shareOf } from './primitive';
import { native } from './section';

/** A value that JavaScript has set, and what GLib's slot got for it. Package copies share this. */
interface Cell {
  value: unknown;
  address: bigint;
}

function namedCell(name: string): Cell {
  const cells = native().threadObject(new Map<string, Cell>());
  if (!cells.has(name)) cells.set(name, { value: undefined, address: 0n });
  return cells.get(name)!;
}

/**
 * A variable that has a separate value in each thread. C code sees the value only if it is a
 * `Pointer`; for any other value, C sees `NULL`.
 */
export class GPrivate<T = unknown> extends Primitive {
  readonly #share = shareOf(this, 'GPrivate');
  readonly #cell: Cell =
    this.#share.name === null ? { value: undefined, address: 0n } : namedCell(this.#share.name);

  /** Returns the variable with this name, which all threads can use. The first call makes it. */
  static named<T = unknown>(name: string): GPrivate<T> {
    return openNamed('GPrivate', name, () => new GPrivate<T>());
  }

  /** Makes a variable without a name, whose value is `undefined`. */
  constructor(...none: []) {
    super(() => openAnonymous('GPrivate', none));
  }

  /**
   * Returns this thread's value, which is not copied. If C code has set a value since the last
   * `set()`, the result is a `Pointer`. It is `undefined` if there is no value.
   */
  get(): T | undefined {
    const address = native().getPrivate(this.#share.live) ?? 0n;
    if (address !== this.#cell.address) {
      this.#cell.address = address;
      this.#cell.value = address === 0n ? undefined : makePointer(address);
    }
    return this.#cell.value as T | undefined;
  }

  /** Sets this thread's value. The values of other threads do not change. */
  set(value: T | undefined): void {
    const address = isPointer(value) ? value.address : 0n;
    native().setPrivate(this.#share.live, address);
    this.#cell.address = address;
    this.#cell.value = value;
  }
}
