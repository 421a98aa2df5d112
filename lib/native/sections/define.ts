// The section 'define' of the addon: native/binding/define/definitions.cc.
import type { Resource } from '../handles';
import type { SignatureWire } from './function';

/** A type in a definition. The index is null for the type that is being defined. */
export interface TypeWire {
  readonly name: string;
  readonly index: number | null;
}

export interface MethodWire {
  readonly resource?: Resource<'method'>;
}

export interface PropertyWire {
  readonly name: string;
  readonly nick: string;
  readonly blurb: string;
  readonly type: TypeWire;
  readonly flags: number;
  readonly minimum: unknown;
  readonly maximum: unknown;
  readonly default: unknown;
  readonly getter: MethodWire | null;
  readonly setter: MethodWire | null;
}

export interface SignalWire {
  readonly name: string;
  readonly flags: number;
  readonly params: readonly TypeWire[];
  readonly returns: TypeWire;
  readonly accumulator: number;
  readonly handler: MethodWire | null;
}

export interface OverrideWire {
  /** Null for `init`. */
  readonly offset: number | null;
  readonly method: MethodWire;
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

/** A plugin completes what has null for its content. */
export interface ImplementationWire {
  readonly type: TypeWire;
  readonly content: Content | null;
}

export interface TypeFlags {
  readonly abstract: boolean;
  readonly final: boolean;
}

export interface DefinitionWire extends TypeFlags {
  readonly name: string;
  readonly parent: TypeWire;
  readonly content: Content | null;
  readonly classPrivateSize: number;
  readonly interfaces: readonly ImplementationWire[];
  readonly prerequisites: readonly TypeWire[];
}

interface FundamentalWire extends TypeFlags, Sizes {
  readonly name: string;
  readonly id: number;
  readonly abilities: number;
}

/** See native/binding/call/responder.h. */
export type RawMethod = (...wires: unknown[]) => unknown;

export interface DefineSection {
  digest(text: string): string;
  makeMethod(
    key: string,
    signature: SignatureWire,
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
