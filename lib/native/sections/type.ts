// The section 'type' of the addon: native/binding/type_table.cc.
import type { Resource, Wrapper } from '../handles';

/** How a type's values are marshalled: see native/binding/wire.h. */
export type Kind =
  | 'void'
  | 'boolean'
  | 'int8'
  | 'uint8'
  | 'int16'
  | 'uint16'
  | 'int32'
  | 'uint32'
  | 'int64'
  | 'uint64'
  | 'long32'
  | 'ulong32'
  | 'float'
  | 'double'
  | 'enum'
  | 'flags'
  | 'type'
  | 'pointer'
  | 'string'
  | 'strv'
  | 'object'
  | 'bytes'
  | 'error'
  | 'param'
  | 'variant'
  | 'value'
  | 'boxed'
  | 'foreign';

export interface TypeFacts {
  readonly name: string;
  readonly quark: number;
  readonly id: bigint;
  readonly kind: Kind;
  readonly flags: number;
  readonly depth: number;
  readonly parent: number | null;
  readonly fundamental: number;
}

export interface TypeSection {
  fromName(name: string): number | null;
  identify(type: number): TypeFacts;
  children(type: number): number[];
  interfaces(type: number): number[];
  prerequisites(type: number): number[];
  fundamentals(): number[];
  isA(type: number, other: number): boolean;
  nextBase(type: number, root: number): number | null;
  isValueType(type: number): boolean;
  structSizes(type: number): { classSize: number; instanceSize: number } | null;
  plugin(type: number, ofInterface: number | null): Wrapper | null;
  ensure(type: number): void;
  instanceCount(type: number): number | null;
  registrationSerial(): number;
  referenceClass(type: number): Resource<'class'>;
  peekClass(type: number, ofInterface: number | null): bigint | null;
  enumValues(type: number): { name: string; nick: string; value: number }[];
  getQData(type: number, key: string): bigint | null;
  setQData(type: number, key: string, pointer: bigint | null): void;
  getData(type: number, key: string): Buffer | null;
  setData(type: number, key: string, bytes: Uint8Array | null): void;
}
