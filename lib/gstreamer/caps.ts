import { inspect, type InspectOptions } from 'node:util';
import type { GType } from '../gobject/type';
import { Boxed } from '../gobject/value';
import { invalidValue } from '../support/messages';
import { checkString } from '../support/validate';
import { rememberType, withTypeFromC } from './field-types';
import { declare } from './library';
import { typed } from './typed-values';

const ownText = { type: 'gchararray', transfer: 'full' } as const;
const ownStructure = { type: 'GstStructure', transfer: 'full', nullable: true } as const;

const structure = declare('gst_structure_', {
  new_empty: { params: ['gchararray'], returns: ownStructure },
  from_string: { params: ['gchararray', { type: 'gchararray', out: true }], returns: ownStructure },
  to_string: { params: ['gpointer'], returns: ownText },
  copy: { params: ['gpointer'], returns: ownStructure },
  get_name: { params: ['gpointer'], returns: 'gchararray' },
  n_fields: { params: ['gpointer'], returns: 'gint' },
  nth_field_name: { params: ['gpointer', 'guint'], returns: 'gchararray' },
  get_value: { params: ['gpointer', 'gchararray'], returns: 'GValue' },
  get_field_type: { params: ['gpointer', 'gchararray'], returns: 'GType' },
  set_value: { params: ['gpointer', 'gchararray', 'GValue'] },
});

const ownCaps = { type: 'GstCaps', transfer: 'full', nullable: true } as const;

const caps = declare('gst_caps_', {
  new_empty: { returns: ownCaps },
  from_string: { params: ['gchararray'], returns: ownCaps },
  to_string: { params: ['gpointer'], returns: ownText },
  copy: { params: ['gpointer'], returns: ownCaps },
  is_any: { params: ['gpointer'], returns: 'gboolean' },
  get_size: { params: ['gpointer'], returns: 'guint' },
  get_structure: { params: ['gpointer', 'guint'], returns: 'GstStructure' },
  append_structure: { params: ['gpointer', ownStructure] },
});

/** What can be given in place of a `Structure`: GStreamer's notation, a name and fields, or a `Gst.Structure`. */
export type StructureLike =
  | string
  | Boxed
  | {
      /** The name of the structure, such as `video/x-raw`. */
      readonly name: string;
      /** The value of each field. */
      readonly fields?: Readonly<Record<string, unknown>>;
    };
/** What can be given in place of `Caps`: GStreamer's notation, one structure or several, or a `Gst.Caps`. */
export type CapsLike = Caps | StructureLike | readonly StructureLike[];

/** A frozen array of what `at` gives for each index. */
export function listOf<Item>(length: number, at: (index: number) => Item): readonly Item[] {
  return Object.freeze(Array.from({ length }, (_, index) => at(index)));
}

function checkBoxed(boxed: unknown, type: string, name: string): Boxed {
  if (boxed instanceof Boxed && boxed.gtype.name === type) return boxed;
  throw invalidValue(`new ${name} (use ${name}.from)`, `a ${type} from C`, boxed);
}

/** A `GstStructure`: a name and typed fields. It never changes. */
export class Structure {
  /** The name of the structure. In caps it is the media type, such as `video/x-raw`. */
  readonly name: string;
  /** The value of each field. The keys keep GStreamer's spelling, such as `pixel-aspect-ratio`. */
  declare readonly fields: Readonly<Record<string, unknown>>;
  readonly #boxed: Boxed;
  #entries: readonly (readonly [name: string, value: unknown, type: GType])[] | undefined;
  #fields: Readonly<Record<string, unknown>> | undefined;

  /** Wraps a `GstStructure` that came from C. To make a new structure, use `Structure.from`. */
  constructor(boxed: Boxed) {
    this.#boxed = checkBoxed(boxed, 'GstStructure', 'Structure');
    this.name = structure.get_name(boxed);
    // Most structures are those of messages that nobody reads, and a field may hold a whole frame.
    Object.defineProperty(this, 'fields', { enumerable: true, get: () => this.#readFields() });
    Object.freeze(this);
  }

  /**
   * Makes a structure from GStreamer's notation, or from a name and fields.
   *
   * @throws `ERR_INVALID_VALUE` if the text cannot be parsed, or if a field has no GStreamer type.
   * @example
   * ```js
   * const options = Structure.from({ name: 'options', fields: { quality: 80 } });
   * console.log(options.fields.quality); // Prints: 80
   * ```
   */
  static from(value: StructureLike): Structure {
    return structure.copy(structureToC(value, 'Structure.from')) as Structure;
  }

  /** The structure in GStreamer's notation, such as `options, quality=(int)80;`. */
  toString(): string {
    return structure.to_string(this.#boxed);
  }

  /** Makes `console.log` show the fields. */
  [Symbol.for('nodejs.util.inspect.custom')](depth: number, options: InspectOptions): string {
    return depth < 0 ? '[Structure]' : `Structure ${inspect({ ...this }, { ...options, depth })}`;
  }

  #readFields(): Readonly<Record<string, unknown>> {
    const boxed = this.#boxed;
    this.#entries ??= listOf(structure.n_fields(boxed), (index) => {
      const name = structure.nth_field_name(boxed, index);
      return [name, structure.get_value(boxed, name), structure.get_field_type(boxed, name)];
    });
    for (const entry of this.#entries) rememberType(this.name, ...entry);
    return (this.#fields ??= Object.freeze(
      Object.fromEntries(this.#entries.map(([name, value]) => [name, value])),
    ));
  }
}

/** A `GstCaps`: the formats that a pad can take or has. It never changes. */
export class Caps {
  /** One structure for each format. The array is empty for the caps `EMPTY` and `ANY`. */
  readonly structures: readonly Structure[];
  /** Whether these are the caps `ANY`, which allow every format. */
  readonly isAny: boolean;
  readonly #boxed: Boxed;

  /** Wraps a `GstCaps` that came from C. To make new caps, use `Caps.from`. */
  constructor(boxed: Boxed) {
    this.#boxed = checkBoxed(boxed, 'GstCaps', 'Caps');
    this.structures = listOf(
      caps.get_size(boxed),
      (i) => caps.get_structure(boxed, i) as Structure,
    );
    this.isAny = caps.is_any(boxed);
    Object.freeze(this);
  }

  /**
   * Makes caps from GStreamer's notation, from one structure, or from an array of structures.
   *
   * @throws `ERR_INVALID_VALUE` if the text cannot be parsed, or if a field has no GStreamer type.
   * @example
   * ```js
   * const caps = Caps.from('video/x-raw, width=320');
   * console.log(caps.structures[0].fields.width); // Prints: 320
   * ```
   */
  static from(value: CapsLike): Caps {
    return toCaps(value, 'Caps.from');
  }

  /** The caps in GStreamer's notation, such as `video/x-raw, width=(int)320`. */
  toString(): string {
    return caps.to_string(this.#boxed);
  }
}

function parseStructure(text: string, subject: string): Boxed {
  const [parsed, rest] = structure.from_string(checkString(text, subject));
  const boxed = Boxed.of(parsed);
  if (boxed && !rest?.trim()) return boxed;
  throw invalidValue(subject, "one structure, such as 'name, width=320'", text);
}

export function structureToC(value: unknown, subject: string): Boxed {
  if (Boxed.of(value)?.gtype.name === 'GstStructure') return Boxed.of(value)!;
  if (typeof value === 'string') return parseStructure(value, subject);
  const { name, fields = {}, ...rest } = Object(value) as Record<string, unknown>;
  const hasName = typeof name === 'string' && /^[a-z][\w/.:+-]*$/i.test(name);
  if (!hasName || typeof fields !== 'object' || fields === null || Object.keys(rest).length > 0) {
    throw invalidValue(
      subject,
      "a string or { name, fields }, with a name like 'video/x-raw'",
      value,
    );
  }
  const boxed = Boxed.of(structure.new_empty(name))!;
  for (const [key, field] of Object.entries(fields)) {
    const exact = withTypeFromC(name, key, field);
    structure.set_value(boxed, key, typed(exact, `${subject}, field '${key}'`));
  }
  return boxed;
}

export function toCaps(value: unknown, subject: string): Caps {
  return caps.copy(capsToC(value, subject)) as Caps;
}

export function capsToC(value: unknown, subject: string): Boxed {
  if (Boxed.of(value)?.gtype.name === 'GstCaps') return Boxed.of(value)!;
  if (typeof value === 'string') {
    const parsed = Boxed.of(caps.from_string(checkString(value, subject)));
    if (parsed) return parsed;
    throw invalidValue(subject, "caps, such as 'video/x-raw, width=320'", value);
  }
  const boxed = Boxed.of(caps.new_empty())!;
  for (const item of Array.isArray(value) ? (value as unknown[]) : [value]) {
    caps.append_structure(boxed, structureToC(item, subject));
  }
  return boxed;
}
