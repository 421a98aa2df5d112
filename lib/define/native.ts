// A definition as the addon reads it: see native/binding/define/definitions.cc.
import type { CheckedSignature } from '../call/signature';
import { nativeSection, type Resource } from '../native/addon';
import type { Method, TypeSlot } from './draft';

export interface PropertyWire {
  readonly name: string;
  readonly nick: string;
  readonly blurb: string;
  readonly type: TypeSlot;
  readonly flags: number;
  readonly minimum: unknown;
  readonly maximum: unknown;
  readonly default: unknown;
  readonly getter: Method | null;
  readonly setter: Method | null;
}

export interface SignalWire {
  readonly name: string;
  readonly flags: number;
  readonly params: readonly TypeSlot[];
  readonly returns: TypeSlot;
  readonly accumulator: number;
  readonly handler: Method | null;
}

export interface OverrideWire {
  /** Null for `init`. */
  readonly offset: number | null;
  readonly method: Method;
}

export interface MemberWire {
  readonly name: string;
  readonly nick: string;
  readonly value: number;
  readonly bits: number;
}

export interface Sizes {
  readonly classSize: number;
  readonly instanceSize: number;
}

export interface Content extends Sizes {
  readonly properties: readonly PropertyWire[];
  readonly signals: readonly SignalWire[];
  readonly overrides: readonly OverrideWire[];
  readonly members: readonly MemberWire[];
}

export const NO_CONTENT: Content = {
  classSize: 0,
  instanceSize: 0,
  properties: [],
  signals: [],
  overrides: [],
  members: [],
};

/** A plugin completes what has null for its content. */
export interface ImplementationWire {
  readonly type: TypeSlot;
  readonly content: Content | null;
}

export interface TypeFlags {
  readonly abstract: boolean;
  readonly final: boolean;
}

export interface DefinitionWire extends TypeFlags {
  readonly name: string;
  readonly parent: TypeSlot;
  readonly content: Content | null;
  readonly classPrivateSize: number;
  readonly interfaces: readonly ImplementationWire[];
  readonly prerequisites: readonly TypeSlot[];
}

interface FundamentalWire extends TypeFlags, Sizes {
  readonly name: string;
  readonly id: number;
  readonly abilities: number;
}

export type RawMethod = (...wires: unknown[]) => unknown[] | undefined;

interface DefineNative {
  digest(text: string): string;
  makeMethod(
    key: string,
    signature: CheckedSignature,
    raw: RawMethod,
    waits: boolean,
  ): Resource<'method'>;
  offerMethod(method: Resource<'method'>): void;
  checkDerivation(name: string, parent: number): void;
  registerType(definition: DefinitionWire, digest: string, plugin: number | null): number;
  addInterface(type: number, wire: ImplementationWire, digest: string, plugin: number | null): void;
  isComplete(type: number, ofInterface: number | null): boolean;
  complete(type: number, ofInterface: number | null, content: Content): void;
  registerFundamental(definition: FundamentalWire, digest: string): number;
  nextFundamental(): number;
  sizes(type: number): Sizes;
  vfunc(type: number, owner: number, offset: number): Resource<'symbol'> | null;
  classPrivate(type: number, owner: number, bytes: Uint8Array | null): Buffer;
}

export const native = nativeSection<DefineNative>('define');
