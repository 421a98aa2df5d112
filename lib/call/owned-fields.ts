// What a struct copies with itself and frees with itself. It frees only what it would also copy:
// anything else may be shared with a copy of the struct.
import { Form } from '../native/enums';
import type { FieldWire } from '../native/sections/function';
import { kindOfType } from '../gobject/type/gtype';
import { checkType, type CType } from './c-type';
import type { Layout } from './layout';
import { NO_SCOPE } from './type-names';

/** The containers that count references, so that a copy of the struct can share them. */
const COUNTED: Readonly<Record<number, string | undefined>> = {
  [Form.GPtrArray]: 'GPtrArray',
  [Form.GArray]: 'GArray',
  [Form.GHashTable]: 'GHashTable',
};

const isSingleValue = ({ form, gtype }: CType): boolean =>
  form <= Form.fileName && kindOfType(gtype) !== 'pointer';

/** Whether a struct of this layout can own one of the same layout, as the node of a list does. */
function ownsItsKind(layout: Layout): boolean {
  // A set visits what is added to it meanwhile, and visits nothing twice.
  const types = new Set(layout.usableFields.map(([, { type }]) => type));
  for (const type of types) {
    if (!type.isOwned) continue;
    if (type.layout === layout) return true;
    if (type.item) types.add(type.item);
    for (const [, field] of type.layout?.usableFields ?? []) types.add(field.type);
  }
  return false;
}

function isCopyableStruct(layout: Layout, isInline: boolean): boolean {
  if (ownsItsKind(layout)) return false;
  if (layout.measures.gtype && !isInline) return true;
  const isKnown = layout.knowsItsPointers || layout.isFlat;
  return isKnown && layout.measures.size > 0 && (isInline || layout.definition.free === undefined);
}

/** Whether the addon can make a value of this type that shares nothing with the original. */
export function isCopyable(type: CType): boolean {
  if (type.isFlat) return true;
  if (!type.isOwned) return false;
  if (type.layout) return isCopyableStruct(type.layout, type.isInline);
  if (type.isInline) return false;
  return type.item ? type.form <= Form.GSList && isCopyable(type.item) : isSingleValue(type);
}

/** A container that frees its items when its last reference goes, as a boxed value. */
function asCounted({ form, isOwned, item, key }: CType): CType | undefined {
  const type = COUNTED[form];
  const ownsItems = [item, key].every((each) => !each || each.isFlat || each.isOwned);
  if (type === undefined || !isOwned || !ownsItems) return undefined;
  return checkType({ type, transfer: 'full' }, type, { scope: NO_SCOPE });
}

function movedBy(distance: number, { offset, type, length }: FieldWire): FieldWire {
  return { offset: offset + distance, type, length: length && movedBy(distance, length) };
}

/** What a copy of a struct must copy in turn, of a value of this type at `offset`. */
export function copiedWithin(type: CType, offset: number): FieldWire[] {
  if (type.isFlat) return [];
  if (isSingleValue(type)) return [{ offset, type }];
  if (!type.isInline) {
    const copied = isCopyable(type) ? type : asCounted(type);
    return copied ? [{ offset, type: copied }] : [];
  }
  const { item, fields = [], fixedSize = 0 } = type;
  if (!item) return fields.map((field) => movedBy(offset, field));
  return Array.from({ length: fixedSize }).flatMap((_, index) =>
    copiedWithin(item, offset + index * item.size),
  );
}
