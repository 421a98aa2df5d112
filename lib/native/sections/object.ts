// The section 'object' of the addon: native/binding/objects.cc.
import type { Wrapper } from '../handles';

/** The handle for the wrapper that was given, or another wrapper. */
export type Made = number | Wrapper;

export interface ObjectSection {
  create(type: number, wrapper: Wrapper): Made;
  createWithOne(type: number, wrapper: Wrapper, property: number, wire: unknown): Made;
  createWithMany(type: number, wrapper: Wrapper, propertiesAndWires: unknown[]): Made;
  /** The handle is in `Register.handle`. */
  release(): void;
  share(handle: number): string;
  adopt(token: string): Wrapper | null;
}
