// GLib's own types, as static members of GType.
import type { GType } from './gtype';

const NAMES = {
  NONE: 'void',
  INTERFACE: 'GInterface',
  CHAR: 'gchar',
  UCHAR: 'guchar',
  BOOLEAN: 'gboolean',
  INT: 'gint',
  UINT: 'guint',
  LONG: 'glong',
  ULONG: 'gulong',
  INT64: 'gint64',
  UINT64: 'guint64',
  ENUM: 'GEnum',
  FLAGS: 'GFlags',
  FLOAT: 'gfloat',
  DOUBLE: 'gdouble',
  STRING: 'gchararray',
  POINTER: 'gpointer',
  BOXED: 'GBoxed',
  PARAM: 'GParam',
  OBJECT: 'GObject',
  INITIALLY_UNOWNED: 'GInitiallyUnowned',
  VARIANT: 'GVariant',
  GTYPE: 'GType',
  STRV: 'GStrv',
  BYTES: 'GBytes',
  BYTE_ARRAY: 'GByteArray',
  ERROR: 'GError',
  VALUE: 'GValue',
} satisfies Partial<Record<keyof typeof GType, string>>;

/** Each constant is looked up on first use, to keep start-up short. */
export function defineConstants(
  target: object,
  resolve: (name: string, subject: string) => GType,
): void {
  for (const [constant, name] of Object.entries(NAMES)) {
    let type: GType | undefined;
    Object.defineProperty(target, constant, { get: () => (type ??= resolve(name, constant)) });
  }
}
