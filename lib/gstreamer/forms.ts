// The JavaScript forms of GStreamer's values. Importing this registers them.
import { readField } from '../call';
import { Boxed, registerValueForm, type ValueForm } from '../gobject/value';
import { invalidValue } from '../support/messages';
import { Caps, capsToC, listOf, Structure, structureToC } from './caps';
import { checkTerms, Fraction } from './fraction';
import { declare } from './library';
import { collect, typedItems } from './typed-values';

/** The form of `GstIntRange`, `GstInt64Range`, `GstDoubleRange` and `GstFractionRange`. */
export interface Range<Value> {
  /** The lowest value in the range. */
  readonly min: Value;
  /** The highest value in the range. */
  readonly max: Value;
  /** The distance between two values of the range. Only a range of integers has a step. */
  readonly step?: Value;
}

const getter = <const Type extends string>(returns: Type) =>
  ({ params: ['gpointer'], returns }) as const;
const itemGetter = { params: ['gpointer', 'guint'], returns: 'GValue' } as const;

const value = declare('gst_value_', {
  get_fraction_numerator: getter('gint'),
  get_fraction_denominator: getter('gint'),
  set_fraction: { params: ['gpointer', 'gint', 'gint'] },
  array_get_size: getter('guint'),
  array_get_value: itemGetter,
  list_get_size: getter('guint'),
  list_get_value: itemGetter,
  get_int_range_min: getter('gint'),
  get_int_range_max: getter('gint'),
  get_int_range_step: getter('gint'),
  get_int64_range_min: getter('gint64'),
  get_int64_range_max: getter('gint64'),
  get_int64_range_step: getter('gint64'),
  get_double_range_min: getter('gdouble'),
  get_double_range_max: getter('gdouble'),
  get_fraction_range_min: getter('GValue'),
  get_fraction_range_max: getter('GValue'),
  get_bitmask: getter('guint64'),
  set_bitmask: { params: ['gpointer', 'guint64'] },
  get_flagset_flags: getter('guint'),
  get_flagset_mask: getter('guint'),
  deserialize: { params: ['gpointer', 'gchararray'], returns: 'gboolean' },
});

const valueArray = declare('g_value_array_', {
  new: { params: ['guint'], returns: { type: 'GValueArray', transfer: 'full' } },
  get_nth: itemGetter,
  append: { params: ['gpointer', 'GValue'], returns: 'gpointer' },
});

const tags = declare('gst_tag_list_', {
  n_tags: getter('gint'),
  nth_tag_name: { params: ['gpointer', 'guint'], returns: 'gchararray' },
  get_tag_size: { params: ['gpointer', 'gchararray'], returns: 'guint' },
  get_value_index: { params: ['gpointer', 'gchararray', 'guint'], returns: 'GValue' },
});

function collectionForm(type: 'GstValueArray' | 'GstValueList', kind: 'array' | 'list'): ValueForm {
  return {
    fromC: (boxed) =>
      listOf(value[`${kind}_get_size`](boxed), (index) => value[`${kind}_get_value`](boxed, index)),
    toC(given, subject) {
      if (typeof given !== 'string') return collect(type, given, subject);
      const boxed = Boxed.blank(type);
      if (value.deserialize(boxed, given)) return boxed;
      throw invalidValue(subject, `an array, or a ${type} in GStreamer's notation`, given);
    },
  };
}

function rangeForm(kind: 'int' | 'int64' | 'double' | 'fraction'): ValueForm {
  return {
    fromC: (boxed): Range<unknown> =>
      Object.freeze({
        min: value[`get_${kind}_range_min`](boxed),
        max: value[`get_${kind}_range_max`](boxed),
        ...((kind === 'int' || kind === 'int64') && {
          step: value[`get_${kind}_range_step`](boxed),
        }),
      }),
  };
}

const forms: Record<string, ValueForm> = {
  GstCaps: { fromC: (boxed) => new Caps(boxed), toC: capsToC },
  GstStructure: { fromC: (boxed) => new Structure(boxed), toC: structureToC },
  GstFraction: {
    fromC: (boxed) =>
      new Fraction(value.get_fraction_numerator(boxed), value.get_fraction_denominator(boxed)),
    toC(given, subject) {
      const boxed = Boxed.blank('GstFraction');
      value.set_fraction(boxed, ...checkTerms(given, subject));
      return boxed;
    },
  },
  GstValueArray: collectionForm('GstValueArray', 'array'),
  GstValueList: collectionForm('GstValueList', 'list'),
  GValueArray: {
    fromC: (boxed) => listOf(readField(boxed, 0, 'guint')!, (i) => valueArray.get_nth(boxed, i)),
    toC(given, subject) {
      const items = typedItems(given, subject);
      const boxed = Boxed.of(valueArray.new(items.length))!;
      for (const item of items) valueArray.append(boxed, item);
      return boxed;
    },
  },
  GstIntRange: rangeForm('int'),
  GstInt64Range: rangeForm('int64'),
  GstDoubleRange: rangeForm('double'),
  GstFractionRange: rangeForm('fraction'),
  GstBitmask: {
    fromC: (boxed) => value.get_bitmask(boxed),
    toC(given) {
      const boxed = Boxed.blank('GstBitmask');
      value.set_bitmask(boxed, given as bigint);
      return boxed;
    },
  },
  GstFlagSet: {
    fromC: (boxed) =>
      Object.freeze({ flags: value.get_flagset_flags(boxed), mask: value.get_flagset_mask(boxed) }),
  },
  GstTagList: {
    fromC(boxed) {
      const entries = listOf(tags.n_tags(boxed), (index) => {
        const name = tags.nth_tag_name(boxed, index);
        const count = tags.get_tag_size(boxed, name);
        return [name, listOf(count, (i) => tags.get_value_index(boxed, name, i))] as const;
      });
      return Object.freeze(Object.fromEntries(entries));
    },
  },
};

for (const [type, form] of Object.entries(forms)) registerValueForm(type, form);

// Without an export, the bundler would take this file for CommonJS and wrap all that it imports.
export {};
