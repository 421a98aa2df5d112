// The section 'variant' of the addon: native/binding/variants.cc.
import type { Resource } from '../handles';

type Held = Resource<'argument'>;

export interface VariantSection {
  checkType(type: string): void;
  build(type: string, wire: unknown): Held;
  parse(text: string, type: string | null): Held;
  typeString(variant: Held): string;
  read(variant: Held): unknown;
  print(variant: Held): string;
  serialize(variant: Held): Uint8Array;
  deserialize(type: string, bytes: Uint8Array): Held;
}
