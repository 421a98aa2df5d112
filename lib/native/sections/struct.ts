// The section 'struct' of the addon: native/binding/call/structs.cc.
import type { Resource } from '../handles';
import type { CTypeWire } from './function';

type Held = Resource<'argument'>;

export interface PreparedType {
  readonly type: Resource<'c-type'>;
  /** For `Register.fieldKind`. */
  readonly kind: number;
}

export interface StructSection {
  readField(pointer: unknown, offset: number, limit: number, type: number): unknown;
  blank(type: number): Held;

  prepare(type: CTypeWire): PreparedType;
  /** A zeroed struct. */
  allocate(type: Resource<'c-type'>): Held;
  addressOf(struct: Held): bigint;
  /**
   * `owner` is anything with an address. `length` is that of an array which has a length field.
   * `ownsTarget` says that `set` would free the structs that are read.
   */
  get(
    owner: unknown,
    offset: number,
    type: Resource<'c-type'>,
    length: number,
    ownsTarget: boolean,
  ): unknown;
  set(
    owner: unknown,
    offset: number,
    type: Resource<'c-type'>,
    oldType: Resource<'c-type'>,
    oldLength: number,
    wire: unknown,
  ): void;
  /** From `Register.fieldOffset` and `Register.fieldKind`, into `Register.result`. */
  getNumber(this: void, struct: Held): void;
  /** The same, from `Register.fieldValue`. */
  setNumber(this: void, struct: Held): void;
}
