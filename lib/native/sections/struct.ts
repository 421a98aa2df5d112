// The section 'struct' of the addon: native/binding/structs.cc.
import type { Resource } from '../handles';

export interface StructSection {
  readField(pointer: unknown, offset: number, limit: number, type: number): unknown;
  blank(type: number): Resource<'argument'>;
}
