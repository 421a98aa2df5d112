// After a rename or a reload, a name in a library's C source is not the name that GLib knows.
import { typeAt, type GType } from '../gobject/type/gtype';
import { loader, type LibraryHandle } from '../native/loader';

export interface DeclaredType {
  readonly declaredName: string;
  readonly type: GType;
  /** False for a type of one of the library's dependencies. */
  readonly isOwn: boolean;
}

export function declaredTypes(library: LibraryHandle): DeclaredType[] {
  return Array.from(loader.types(library), ({ declaredName, index, isOwn }) => ({
    declaredName,
    type: typeAt(index),
    isOwn,
  }));
}
