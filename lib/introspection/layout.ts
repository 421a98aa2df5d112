// What can be relied on about the memory of a struct.
import type { FieldModel, ValueFacts } from './model';
import { perMember, type StructMember } from './scope';
import { factsOf } from './shape';

const MAX_DEPTH = 16;

/** The struct that lies in place in this field, alone or as the items of an array. */
function nestedStruct({ scope }: StructMember, field: ValueFacts): StructMember | undefined {
  const isInline = field.type === 'array' && field.fixedSize !== undefined;
  const { type = '', byValue } = isInline ? factsOf(field.of as ValueFacts) : field;
  const [owner, name] = byValue ? scope.split(type) : [];
  const member = owner?.member(name!);
  return member?.kind === 'structs' ? member : undefined;
}

interface Fault {
  readonly cause: string;
  /** Fields after this offset are misplaced, besides those that the model marks itself. */
  readonly offset: number;
}

function findFault(struct: StructMember, depth: number): Fault | undefined {
  if (depth > MAX_DEPTH) return { cause: 'it contains itself', offset: -1 };
  for (const field of Object.values(struct.model.fields ?? {})) {
    const nested = nestedStruct(struct, field);
    if (nested && (nested.model.size === undefined || findFault(nested, depth + 1))) {
      const cause = `it contains a ${nested.qualifiedName}, whose size is not known`;
      return { cause, offset: field.offset };
    }
  }
  const cause = struct.model.wrongLayout;
  return cause === undefined ? undefined : { cause, offset: Infinity };
}

const faultOf = perMember((struct: StructMember) => findFault(struct, 0));

/** Why we cannot allocate the struct or copy it byte by byte, or nothing if we can. */
export function whyNoSize(struct: StructMember): string | undefined {
  const fault = faultOf(struct);
  if (fault) return `the layout of ${struct.qualifiedName} is not known: ${fault.cause}`;
  return struct.model.size
    ? undefined
    : `${struct.qualifiedName} is opaque, so only C can make one`;
}

/** Why the field cannot be read or written, or nothing if it can. */
export function whyNoField(struct: StructMember, field: FieldModel): string | undefined {
  if (field.unusable !== undefined) return field.unusable;
  const fault = faultOf(struct);
  return fault && field.offset > fault.offset ? whyNoSize(struct) : undefined;
}

/** Whether the struct holds state that only its library understands, and that a copy would break. */
export function hasHiddenState(struct: StructMember, depth = 0): boolean {
  if (struct.model.methods?.ref || struct.model.isClassStruct || whyNoSize(struct)) return true;
  return Object.entries(struct.model.fields ?? {}).some(([name, field]) => {
    // Padding is named with an underscore first.
    if (name.startsWith('_')) return false;
    if (/^ref_?count$/.test(name)) return true;
    const nested = nestedStruct(struct, field);
    if (nested) return depth > MAX_DEPTH || hasHiddenState(nested, depth + 1);
    return field.readonly === true || field.type === 'gpointer' || field.callback !== undefined;
  });
}
