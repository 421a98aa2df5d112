// The values that `check` gives to properties and action signals. Runs in the probe.
import { isObject, type GObject } from '../gobject/object/gobject';
import type { PropertyDescription } from '../gobject/type/descriptions';
import { kindOfType, type GType } from '../gobject/type/gtype';
import { GVariant } from '../gobject/value';
import { isBoxed } from '../gobject/value/boxed';
import { codecFor } from '../gobject/value/codec';
import { isNumberKind } from '../gobject/value/numbers';
import type { GModule } from '../module';
import { GError } from '../support/errors';
import { watchLife } from '../testing/diagnostics';
import { isUnset } from './description';
import { prepare } from './steps';

/** Makes a new value each time. */
export type Sample = () => unknown;

/** Where objects and boxed values can come from. */
export interface Supplies {
  /** The plugin's library, through which the functions of its dependencies are found too. */
  readonly module: GModule;
  /** The plugin's own types, which can stand in for an interface or an abstract class. */
  readonly standIns: readonly GType[];
  /** Types of which no instance is to be made. */
  readonly skipped: readonly string[];
}

const MAX_ENUM_VALUES = 64;

/** For types that have no plain g_object_new(): a function that makes a value, and its arguments. */
const MAKERS: Partial<Record<string, readonly [string, ...(string | number | null)[]]>> = {
  GArray: ['g_array_new', 0, 1, 8],
  GDate: ['g_date_new_julian', 730_000],
  GDateTime: ['g_date_time_new_now_utc'],
  GFile: ['g_file_new_for_path', 'text'],
  GHashTable: ['g_hash_table_new', null, null],
  GIcon: ['g_themed_icon_new', 'text'],
  GInputStream: ['g_memory_input_stream_new'],
  GKeyFile: ['g_key_file_new'],
  GMainContext: ['g_main_context_new'],
  GMenuModel: ['g_menu_new'],
  GOutputStream: ['g_memory_output_stream_new_resizable'],
  GPtrArray: ['g_ptr_array_new'],
  GRegex: ['g_regex_new', 'text', 0, 0, null],
  GString: ['g_string_new', 'text'],
  GTimeZone: ['g_time_zone_new_utc'],
  GUri: ['g_uri_parse', 'file:///text', 0, null],
  GVariantType: ['g_variant_type_new', 's'],
  GstBuffer: ['gst_buffer_new'],
  GstCaps: ['gst_caps_new_empty_simple', 'application/x-text'],
  GstElement: ['gst_bin_new', null],
  GstStructure: ['gst_structure_new_empty', 'text'],
  GstTagList: ['gst_tag_list_new_empty'],
};

/** A property accepts those of its own variant type, and refuses the others. */
const VARIANTS = [
  ['s', 'text'],
  ['i', 1],
  ['u', 1],
  ['b', true],
  ['d', 1],
  ['as', ['one']],
  ['a{sv}', {}],
] as const;

/** In the form in which a property gives them back. */
function membersOf(type: GType): unknown[] {
  const members = type.values.slice(0, MAX_ENUM_VALUES).map(({ value }) => value);
  return [...new Set(type.isFlags ? [...members, 0] : members)].map(codecFor(type).fromNative);
}

/** The plain values that are most likely to be handled wrongly. */
export function limitsOf({ type, minimum, maximum }: PropertyDescription): unknown[] {
  if (minimum !== undefined) return [minimum, maximum];
  switch (kindOfType(type)) {
    case 'boolean':
      return [true, false];
    case 'enum':
    case 'flags':
      return membersOf(type);
    case 'string':
      return ['text', 'Grüße ✓', '', null];
    case 'strv':
      return [['one', 'two'], []];
    default:
      return [];
  }
}

/** Two ordinary values of a plain type, or none for any other type. */
export function plainValuesOf(type: GType): unknown[] {
  const kind = kindOfType(type);
  if (isNumberKind(kind)) return [0, 1];
  if (kind === 'enum' || kind === 'flags') return [membersOf(type)[0], membersOf(type).at(-1)];
  if (kind === 'boolean') return [false, true];
  return kind === 'string' ? ['text', 'other text'] : [];
}

const makers = new Map<GType, Sample | undefined>();

function libraryMaker(type: GType, module: GModule): Sample | undefined {
  const [symbol, ...args] = MAKERS[type.name] ?? [];
  if (symbol === undefined || !module.has(symbol)) return undefined;
  const params = args.map((it) =>
    typeof it === 'number' ? 'guint' : ({ type: 'gchararray', nullable: true } as const),
  );
  const make = module.func(symbol, { params, returns: { type, transfer: 'full' } });
  return (): unknown => Reflect.apply(make, undefined, args);
}

function needsNothing(type: GType): boolean {
  const isInitable = type.interfaces.some(({ name }) => /^G(Async)?Initable$/.test(name));
  const isNeeded = (it: PropertyDescription): boolean => it.constructOnly && isUnset(it.default);
  if (!type.isObject || type.isAbstract || type.isA('GTypeModule')) return false;
  return !isInitable && !type.properties.some(isNeeded);
}

/** An instance that never goes away by itself would look like a leak of whoever is given it. */
function isMortal(type: GType): boolean {
  const object = type.create();
  const stage = watchLife(object, 'check');
  object.release();
  return stage() === 'finalized';
}

function objectMaker(type: GType, { standIns, skipped }: Supplies): Sample | undefined {
  const candidates = [type, ...standIns.filter((it) => it.isA(type))];
  const found = candidates.find(
    (it) => !skipped.includes(it.name) && needsNothing(it) && isMortal(it),
  );
  return found && (() => found.create());
}

function makerOf(type: GType, supplies: Supplies): Sample | undefined {
  if (!makers.has(type)) {
    const isClass = kindOfType(type) === 'object';
    const find = (): Sample | undefined =>
      libraryMaker(type, supplies.module) ?? (isClass ? objectMaker(type, supplies) : undefined);
    makers.set(type, prepare(find));
  }
  return makers.get(type);
}

/** A value next to the default, which is in range and asks for no huge buffer. */
function besideDefault({ default: usual, minimum, maximum }: PropertyDescription): unknown {
  if (typeof usual === 'bigint')
    return usual < maximum! ? usual + 1n : usual > minimum! ? usual - 1n : usual;
  const number = usual as number;
  if (number + 1 <= maximum!) return number + 1;
  return number - 1 >= minimum! ? number - 1 : number < maximum! ? maximum : minimum;
}

function valuesOf(property: PropertyDescription): unknown[] {
  const { type, default: usual } = property;
  if (property.minimum !== undefined) return [usual, besideDefault(property)];
  switch (kindOfType(type)) {
    case 'boolean':
      return [!usual, usual, !usual];
    case 'strv':
      return [['one'], ['one', 'two']];
    case 'bytes':
      return [Buffer.from('text'), Buffer.from('other text')];
    case 'error':
      return [0, 1].map((code) => new GError('gobject-host-check', code, 'text'));
    case 'value':
      return ['text', 'other text'];
    default:
      return plainValuesOf(type);
  }
}

/**
 * Values to write one after the other, so that a setter replaces an earlier value and the last one
 * is not empty. There are none for a pointer, or for a type of which we cannot make a value.
 */
export function samplesOf(property: PropertyDescription, supplies: Supplies): Sample[] {
  const kind = kindOfType(property.type);
  if (kind === 'variant') {
    const usual = property.default === null ? [] : [() => property.default];
    const others = VARIANTS.map(
      ([type, value]) =>
        () =>
          new GVariant(type, value),
    );
    return [...usual, ...others, ...usual, ...others];
  }
  if (kind !== 'object' && kind !== 'boxed') return valuesOf(property).map((it) => () => it);
  const make = makerOf(property.type, supplies);
  return make ? [make, make] : [];
}

/** Drops our reference to a value that has one. `owner` is the instance that is being checked. */
export function releaseValue(value: unknown, owner?: GObject): void {
  if ((isObject(value) && value !== owner) || isBoxed(value)) value.release();
}
