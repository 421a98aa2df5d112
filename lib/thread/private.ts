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

/** A slot that has a value of its own in each thread. C sees a `Pointer`, and NULL for all else. */
export class GPrivate<T = unknown> extends Primitive {
  readonly #share = shareOf(this, 'GPrivate');
  readonly #cell: Cell =
    this.#share.name === null ? { value: undefined, address: 0n } : namedCell(this.#share.name);

  /** The process's one slot of that name. */
  static named<T = unknown>(name: string): GPrivate<T> {
    return openNamed('GPrivate', name, () => new GPrivate<T>());
  }

  constructor(...none: []) {
    super(() => openAnonymous('GPrivate', none));
  }

  /** This thread's value: the very one that was set, or a `Pointer` if C has set one since. */
  get(): T | undefined {
    const address = native().getPrivate(this.#share.live) ?? 0n;
    if (address !== this.#cell.address) {
      this.#cell.address = address;
      this.#cell.value = address === 0n ? undefined : makePointer(address);
    }
    return this.#cell.value as T | undefined;
  }

  set(value: T | undefined): void {
    const address = isPointer(value) ? value.address : 0n;
    native().setPrivate(this.#share.live, address);
    this.#cell.address = address;
    this.#cell.value = value;
  }
}
