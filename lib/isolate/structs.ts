// How structs and enums without a GType travel between the processes. The parent sends the
// definition of each with a signature, and the child makes a class of its own from that.
import { Form } from '../native/enums';
import { isShorthand, type CType } from '../call/c-type';
import { defineEnum, defineFlags, enumFactsOf, type EnumType } from '../call/enums';
import { layoutOf, type Layout } from '../call/layout';
import { contentsOf, restoreContents, valuesOfStruct } from '../call/record';
import { defineStruct, defineUnion } from '../call/structs';
import { kindOfType } from '../gobject/type/gtype';
import { isBoxed, type Boxed } from '../gobject/value/boxed';

export interface Definition {
  readonly id: number;
  readonly name: string;
  readonly sort: 'struct' | 'union' | 'enum' | 'flags';
  /** The fields, or the numbers of the nicks. */
  readonly members: Record<string, unknown>;
  readonly options: object;
  /** Whether the parent can hold such a struct in its own memory. */
  readonly isData?: boolean;
}

const typesById = new Map<number, object>();
const ids = new WeakMap<object, number>();
const dataLayouts = new WeakMap<Layout, boolean>();

function remember(type: object, id: number): void {
  typesById.set(id, type);
  ids.set(type, id);
}

export const idOfType = (type: object): number | undefined => ids.get(type);
export const typeWithId = (id: number): object => typesById.get(id)!;

/** False if C's own memory matters: the struct is opaque, boxed or only partly described, or has a function that frees it. */
function isOnlyFields(layout: Layout): boolean {
  return layout.isAllInFields && !layout.measures.gtype && layout.definition.free === undefined;
}

/** Whether it holds nothing that exists only in one process, such as an object or an address. */
function isData(layout: Layout, visiting = new Set<Layout>()): boolean {
  if (visiting.has(layout)) return true;
  visiting.add(layout);
  const holdsData = (type: CType | undefined): boolean => {
    if (type === undefined || type.numberKind !== undefined) return true;
    if (type.layout) return isData(type.layout, visiting);
    if (type.form >= Form.array) return holdsData(type.item) && holdsData(type.key);
    return ['string', 'strv', 'bytes', 'variant', 'error'].includes(kindOfType(type.gtype));
  };
  try {
    return isOnlyFields(layout) && layout.usableFields.every(([, { type }]) => holdsData(type));
  } catch {
    return false; // It names a type that only the child has, or the child will report the mistake.
  }
}

/** In the parent: the definitions of all structs and enums that `root` leads to. */
export function definitionsIn(root: unknown): Definition[] {
  const definitions: Definition[] = [];
  const seen = new Set<unknown>();
  function visit(value: unknown): void {
    if (seen.has(value)) return;
    seen.add(value);
    const [layout, facts] = [layoutOf(value), enumFactsOf(value)];
    if (!layout && !facts)
      return isShorthand(value) ? undefined : Object.values(value as object).forEach(visit);
    if (!ids.has(value as object)) remember(value as object, typesById.size + 1);
    const id = ids.get(value as object)!;
    if (!layout) {
      const { name, values, isFlags } = value as EnumType;
      definitions.push({
        id,
        name,
        sort: isFlags ? 'flags' : 'enum',
        members: values,
        options: { type: facts!.storage },
      });
      return;
    }
    const { name, isUnion, fields, size, alignment, gtype, free } = layout.definition;
    const members = Object.fromEntries([...fields].map(([key, spec]) => [key, spec()]));
    dataLayouts.set(layout, isData(layout));
    const options = { size, alignment, gtype, free };
    definitions.push({
      id,
      name,
      sort: isUnion ? 'union' : 'struct',
      members,
      options,
      isData: dataLayouts.get(layout),
    });
    visit(members);
  }
  visit(root);
  return definitions;
}

/** In the child. `unpackSpec` is put off until all the types exist that a field may name. */
export function adoptDefinition(
  { id, name, sort, members, options, isData }: Definition,
  unpackSpec: (wire: unknown) => unknown,
): void {
  if (typesById.has(id)) return;
  if (sort === 'enum' || sort === 'flags') {
    return remember(
      (sort === 'enum' ? defineEnum : defineFlags)(name, members as never, options),
      id,
    );
  }
  const fields = Object.fromEntries(
    Object.entries(members).map(([key, wire]) => [key, () => unpackSpec(wire)]),
  );
  const Class = (sort === 'union' ? defineUnion : defineStruct)(name, fields, options);
  dataLayouts.set(layoutOf(Class)!, isData === true);
  remember(Class, id);
}

function layoutOfStruct(value: unknown): Layout | undefined {
  return isBoxed(value) && ids.has(value.constructor) ? layoutOf(value.constructor) : undefined;
}

/** Whether it is a struct that both processes can hold. */
export function isDataStruct(value: unknown): value is Boxed {
  const layout = layoutOfStruct(value);
  return layout !== undefined && dataLayouts.get(layout) === true;
}

export function takeApart(struct: Boxed): { id: number; contents: unknown[] } {
  return {
    id: ids.get(struct.constructor)!,
    contents: contentsOf(layoutOfStruct(struct)!, struct),
  };
}

export function putTogether(id: number, contents: unknown[]): Boxed {
  const struct = new (typeWithId(id) as new () => Boxed)();
  restoreContents(layoutOfStruct(struct)!, struct, contents);
  return struct;
}

/** Gives `target` what the other process has changed in its copy. */
export function copyInto(target: Boxed, source: Boxed): void {
  restoreContents(layoutOfStruct(target)!, target, takeApart(source).contents);
}

/** The fields of a struct that has objects or pointers among them, unless it must be a handle. */
export function fieldsOf(value: unknown): Record<string, unknown> | undefined {
  const layout = layoutOfStruct(value);
  return layout && isOnlyFields(layout) ? valuesOfStruct(layout, value as Boxed) : undefined;
}
