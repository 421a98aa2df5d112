import { nativeSection, type Resource } from '../../native/addon';
import type { GObject } from '../object/gobject';
import type { EnumValue } from './descriptions';

/** How a type's values cross the border: see native/binding/wire.h. */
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

interface TypeNative {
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
  plugin(type: number, ofInterface: number | null): GObject | null;
  ensure(type: number): void;
  instanceCount(type: number): number | null;
  registrationSerial(): number;
  referenceClass(type: number): Resource<'class'>;
  peekClass(type: number, ofInterface: number | null): bigint | null;
  enumValues(type: number): EnumValue[];
  getQData(type: number, key: string): bigint | null;
  setQData(type: number, key: string, pointer: bigint | null): void;
  getData(type: number, key: string): Buffer | null;
  setData(type: number, key: string, bytes: Uint8Array | null): void;
}

export const native = nativeSection<TypeNative>('type');
