// What debug information says of a library's functions and types, as plain data.

/** Structs and enums are only named here, so that a type never contains itself. */
export type CType = {
  /** The typedefs that lead to the type, the outermost first, and then the type's own name. */
  readonly names: readonly string[];
  readonly isConst: boolean;
} & (
  | { readonly kind: 'void' }
  | { readonly kind: 'signed' | 'unsigned' | 'float' | 'bool'; readonly size: number }
  | { readonly kind: 'pointer'; readonly to: CType }
  | { readonly kind: 'array'; readonly of: CType; readonly count: number | undefined }
  | { readonly kind: 'record' | 'enum'; readonly name: string }
  | { readonly kind: 'function'; readonly signature: CSignature }
  | { readonly kind: 'other' }
);

export interface CParameter {
  /** Debug information has no names for the parameters of a function pointer. */
  readonly name: string | undefined;
  readonly type: CType;
}

export interface CSignature {
  readonly params: readonly CParameter[];
  readonly returns: CType;
  readonly isVariadic: boolean;
}

export interface CField {
  readonly name: string | undefined;
  readonly type: CType;
  readonly offset: number;
  readonly isBitField: boolean;
  readonly alignment: number | undefined;
}

/** A struct or a union. */
export interface CRecord {
  readonly isUnion: boolean;
  /** Whether one of the system's headers declares it. */
  readonly isSystem: boolean;
  /** Whether a header names it, and only a source file defines it. */
  readonly isPrivate: boolean;
  /** Absent if it is not defined, is defined in several ways, or is a class of C++. */
  readonly layout?: {
    readonly size: number;
    readonly alignment: number | undefined;
    readonly fields: readonly CField[];
  };
}

export interface CEnum {
  readonly size: number;
  readonly isSystem: boolean;
  /** Empty if several enums have this name. */
  readonly values: readonly (readonly [name: string, value: number])[];
}

export interface CDefinitions {
  readonly records: ReadonlyMap<string, CRecord>;
  readonly enums: ReadonlyMap<string, CEnum>;
}

/** The type as C spells it. */
export function spell(type: CType): string {
  const [name] = type.names;
  if (name !== undefined) return `${type.isConst ? 'const ' : ''}${name}`;
  switch (type.kind) {
    case 'pointer':
      if (type.to.kind === 'function' && type.to.names.length === 0) {
        return prototypeOf('(*)', type.to.signature);
      }
      return `${beforeName(type.to)}*${type.isConst ? 'const' : ''}`;
    case 'array':
      return `${spell(type.of)}[${type.count ?? ''}]`;
    default:
      return type.kind === 'void' ? `${type.isConst ? 'const ' : ''}void` : 'an unnamed type';
  }
}

function beforeName(type: CType): string {
  return spell(type).replace(/[^*]$/, '$& ');
}

/** The declaration of a function, as C spells it. */
export function prototypeOf(name: string, { params, returns, isVariadic }: CSignature): string {
  const list = params.map((it) => (it.name ? beforeName(it.type) + it.name : spell(it.type)));
  if (isVariadic) list.push('...');
  return `${beforeName(returns)}${name}(${list.join(', ') || 'void'})`;
}
