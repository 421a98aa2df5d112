// The section 'function' of the addon: native/binding/functions.cc.
import type { Resource, Settle } from '../handles';

export interface ParameterWire {
  readonly type: number;
  readonly role: 'in' | 'out' | 'buffer' | 'callback';
  readonly full: boolean;
  readonly nullable: boolean;
  readonly short: boolean;
  readonly scope?: string;
  readonly callback?: SignatureWire;
}

/** A signature as native/binding/signature.cc reads it. */
export interface SignatureWire {
  readonly subject: string;
  readonly params: readonly ParameterWire[];
  readonly returns: ParameterWire;
  readonly throws: boolean;
}

interface RawFunctions {
  /** Whether `now` takes its arguments from the registers. */
  readonly usesRegisters: boolean;
  readonly now: (...wires: unknown[]) => unknown;
  readonly onPool: (settle: Settle, ...wires: unknown[]) => void;
}

export interface FunctionSection {
  bind(symbol: Resource<'symbol'>, signature: SignatureWire): RawFunctions;
}
