// What the name of a type means in a signature.
import { HostError } from '../support/errors';
import type { Resource } from '../native/addon';
import { GType, resolveType } from '../gobject/type/gtype';
import type { Layout } from './layout';

/** The library in which a signature's names are looked up. */
export interface TypeScope {
  /** The library's own meaning of the name, if it has one. */
  type(name: string): GType | undefined;
  /** A struct that has this name. */
  layout?(name: string): Layout | undefined;
  /** An exported function. */
  symbol?(name: string): Resource<'symbol'>;
}

export const NO_SCOPE: TypeScope = { type: () => undefined };

/** C's integer types that have no GType, with the GType that has the same values. */
const INTEGERS: Readonly<Record<string, string>> = {
  gint8: 'gchar',
  guint8: 'guchar',
  gint32: 'gint',
  guint32: 'guint',
  gunichar: 'guint',
  GQuark: 'guint',
  gsize: 'guint64',
  guintptr: 'guint64',
  gssize: 'gint64',
  gintptr: 'gint64',
  goffset: 'gint64',
};

/** How we spell what C or JavaScript spells otherwise. */
const SPELLINGS: Readonly<Record<string, string>> = {
  'char*': 'gchararray',
  'gchar*': 'gchararray',
  string: 'gchararray',
  str: 'gchararray',
  utf8: 'gchararray',
  'char**': 'GStrv',
  'gchar**': 'GStrv',
  'void*': 'gpointer',
  pointer: 'gpointer',
  gconstpointer: 'gpointer',
  _Bool: 'bool',
  boolean: 'gboolean',
  char: 'gchar',
  short: 'gshort',
  int: 'gint',
  long: 'glong',
  longlong: 'gint64',
  unsigned: 'guint',
  unsignedchar: 'guchar',
  unsignedshort: 'gushort',
  unsignedint: 'guint',
  unsignedlong: 'gulong',
  unsignedlonglong: 'guint64',
  uint: 'guint',
  float: 'gfloat',
  double: 'gdouble',
  number: 'gdouble',
  size_t: 'gsize',
  ssize_t: 'gssize',
  off_t: 'goffset',
  GDestroyNotify: 'destroyNotify',
};

function spellingAdvice(name: string): string | undefined {
  const plain = name.replace(/\bconst\b|\s/g, '');
  const sized = /^(u?int(?:8|16|32|64|ptr))(?:_t)?$/.exec(plain)?.[1];
  const ours = Object.hasOwn(SPELLINGS, plain) ? SPELLINGS[plain] : sized && `g${sized}`;
  if (ours) return `Write '${ours}'.`;
  if (!plain.endsWith('*')) return undefined;
  const target = plain.replace(/\*+$/, '');
  const spelt = Object.hasOwn(SPELLINGS, target) ? SPELLINGS[target]! : target;
  return /^[a-z]/.test(spelt) || plain.endsWith('**')
    ? `Write { type: '${spelt}', out: true } if C stores a value there, or { type: 'array', of: '${spelt}' }.`
    : `Write '${spelt}': the name of an object or a struct means a pointer to one.`;
}

export function resolveTypeIn(scope: TypeScope, type: unknown, subject: string): GType {
  if (typeof type !== 'string') return resolveType(type, subject);
  if (Object.hasOwn(INTEGERS, type)) return resolveType(INTEGERS[type], subject);
  if (type === 'GParamSpec') return GType.PARAM;
  const advice = spellingAdvice(type);
  const found = advice === undefined ? scope.type(type) : GType.fromName(type);
  if (found || advice === undefined) return found ?? resolveType(type, subject);
  throw new HostError('ERR_TYPE_NOT_FOUND', `${subject}: there is no type '${type}'. ${advice}`);
}
