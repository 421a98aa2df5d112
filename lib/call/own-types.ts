// After a rename or a reload, a name in a library's C source is not the name that GLib knows.
import { typeAt, type GType } from '../gobject/type/gtype';
import { MAX_PARAMETERS } from './signature';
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

/** Replaces type names in a signature by the library's own types. Malformed parts are kept. */
export function withOwnTypes<S>(signature: S, types: readonly DeclaredType[]): S {
  if (types.every(({ declaredName, type }) => declaredName === type.name)) return signature;

  // The deepest names are those in the parameters of a callback.
  function translate(value: unknown, depth: number): unknown {
    if (typeof value === 'string') {
      return types.find(({ declaredName }) => declaredName === value)?.type ?? value;
    }
    if (typeof value !== 'object' || value === null || depth > 5) return value;
    if (Array.isArray(value)) {
      return value.length > MAX_PARAMETERS ? value : value.map((it) => translate(it, depth + 1));
    }
    const keys = ['params', 'returns', 'callback', 'type'].filter((key) => key in value);
    if (keys.length === 0) return value;
    const copy: Record<string, unknown> = { ...value };
    for (const key of keys) copy[key] = translate(Reflect.get(value, key), depth + 1);
    return copy;
  }
  return translate(signature, 0) as S;
}
