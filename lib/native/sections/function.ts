// The section 'function' of the addon: native/binding/call/functions.cc.
import type { Resource, Settle } from '../handles';

/** A `core::CType`: see native/core/value/c_type.h. What is left out is false, zero or none. */
export interface CTypeWire {
  /** One of `Form`. */
  readonly form: number;
  readonly typeIndex: number;
  readonly size: number;
  readonly isOwned: boolean;
  readonly isInline: boolean;
  readonly isFlat: boolean;

  readonly structSize?: number;
  readonly isView?: boolean;
  readonly free?: Resource<'symbol'>;
  readonly fields?: readonly FieldWire[];
  readonly members?: string;

  readonly item?: CTypeWire;
  readonly key?: CTypeWire;
  readonly fixedSize?: number;
  readonly hasLength?: boolean;
  readonly zeroTerminated?: boolean;
}

export interface FieldWire {
  readonly offset: number;
  readonly type: CTypeWire;
  /** The field that has the number of an array's items. */
  readonly length?: FieldWire;
}

/** See native/binding/call/signature.h. */
export interface ParameterWire {
  readonly type: CTypeWire;
  /** One of `Role`. */
  readonly role: number;
  readonly isIn: boolean;
  readonly isOut: boolean;
  readonly callerAllocates?: boolean;
  readonly input?: number;
  readonly output?: number;
  readonly inputIsRegister?: boolean;
  readonly outputIsRegister?: boolean;
  readonly length?: number;
  readonly partner?: number;
  /** One of `Scope`. */
  readonly scope?: number;
  readonly callback?: SignatureWire;
}

export interface SignatureWire {
  readonly subject: string;
  readonly params: readonly ParameterWire[];
  readonly returns: ParameterWire;
  readonly throws: boolean;
  readonly keepsArguments: boolean;
  readonly variadicFrom?: number;
}

/** Each input is in its register, or among the wires, at the index of its `input`. */
export interface RawFunctions {
  /**
   * Leaves the outputs that travel in registers there. It gives the only other output, or an array
   * that has each of the others at the index of its `output`.
   */
  readonly now: (...wires: unknown[]) => unknown;
  /** Settles with all outputs, and then the new contents of each buffer, or null if unchanged. */
  readonly onPool: (settle: Settle, ...wires: unknown[]) => void;
  /** Both functions work, and keep their library mapped, until this is collected or disposed of. */
  readonly lease: Resource<'lease'>;
}

export interface FunctionSection {
  /** `userData` fills in such a parameter of a signature that has no callback. */
  bind(symbol: Resource<'symbol'>, signature: SignatureWire, userData: bigint | null): RawFunctions;
  /** A `GClosure`. `raw` takes the index of the result's type, and each argument as a `GValue`. */
  makeClosure(raw: (resultType: number, ...values: unknown[]) => unknown): Resource<'argument'>;
  /** The file of the library that the symbol lies in. */
  libraryPath(symbol: Resource<'symbol'>): string;
  /** For a function pointer that C has given. It keeps no library mapped. */
  symbolAt(address: bigint): Resource<'symbol'>;
}
