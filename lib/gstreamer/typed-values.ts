// Gives a GLib type to each member of a structure or an array.
import { GObject } from '../gobject/object';
import { Boxed, GValue } from '../gobject/value';
import { invalidValue } from '../support/messages';
import { Fraction } from './fraction';
import { coreLibrary, declare } from './library';

const gst = declare('gst_value_', {
  array_append_value: { params: ['gpointer', 'GValue'] },
  list_append_value: { params: ['gpointer', 'GValue'] },
});

const MAX_DEPTH = 16;
const MAX_LENGTH = 2 ** 24;

const isInt = (value: number): boolean => Object.is(value | 0, value);

/** What is not an array in `value`. It refuses an array that holds itself. */
function leavesOf(value: unknown, subject: string, depth = 0): unknown[] {
  if (!Array.isArray(value)) return [value];
  if (depth > MAX_DEPTH || value.length > MAX_LENGTH) {
    throw invalidValue(subject, `an array at most ${MAX_DEPTH} deep and ${MAX_LENGTH} long`, value);
  }
  return Array.from(value, (item) => leavesOf(item, subject, depth + 1)).flat();
}

export function inferredTypeName(value: unknown, hasReals = false): string | undefined {
  if (value instanceof GValue) return value.type.name;
  if (value instanceof Fraction) return 'GstFraction';
  if (value instanceof GObject) return value.gtype.name;
  switch (typeof value) {
    case 'boolean':
      return 'gboolean';
    case 'string':
      return 'gchararray';
    case 'number':
      return isInt(value) && !hasReals ? 'gint' : 'gdouble';
    case 'bigint':
      return value < 2n ** 63n ? 'gint64' : 'guint64';
  }
  return Boxed.of(value)?.gtype.name;
}

export function typed(value: unknown, subject: string, hasReals = false): GValue {
  coreLibrary();
  if (value instanceof GValue) return value;
  const type = inferredTypeName(value, hasReals);
  if (type !== undefined) return new GValue(type, value);
  if (Array.isArray(value)) {
    return new GValue('GstValueArray', collect('GstValueArray', value, subject, hasReals));
  }
  throw invalidValue(subject, 'a value that GStreamer has a type for, or a GValue', value);
}

/** The items, which must be of one type. Among fractional numbers, whole ones are doubles too. */
export function typedItems(value: unknown, subject: string, amongReals = false): GValue[] {
  if (!Array.isArray(value)) throw invalidValue(subject, 'an array', value);
  const leaves = leavesOf(value, subject);
  const hasReals = amongReals || leaves.some((leaf) => typeof leaf === 'number' && !isInt(leaf));
  const items = Array.from(value, (item, i) => typed(item, `${subject}[${i}]`, hasReals));
  const isUniform = (names: unknown[]): boolean => new Set(names).size <= 1;
  if (
    !isUniform(items.map(({ type }) => type)) ||
    !isUniform(leaves.map((leaf) => inferredTypeName(leaf, hasReals)))
  ) {
    throw invalidValue(subject, 'an array whose items are all of one type', value);
  }
  return items;
}

export function collect(
  type: 'GstValueArray' | 'GstValueList',
  value: unknown,
  subject: string,
  hasReals = false,
): Boxed {
  const items = typedItems(value, subject, hasReals);
  const append = type === 'GstValueArray' ? gst.array_append_value : gst.list_append_value;
  const boxed = Boxed.blank(type);
  for (const item of items) append(boxed, item);
  return boxed;
}
