import { readField } from '../call';
import { GObject, type UntypedObject } from '../gobject/object';
import type { GType } from '../gobject/type';
import type { Pointer } from '../gobject/value';
import { HostError } from '../support/errors';
import { invalidValue } from '../support/messages';
import { checkString } from '../support/validate';
import { declare, own } from './library';

const stateOut = { type: 'GstState', out: true } as const;

const gst = declare('gst_', {
  element_factory_find: { params: ['gchararray'], returns: own('GObject') },
  plugin_feature_load: { params: ['GObject'], returns: own('GObject') },
  element_factory_get_element_type: { params: ['GObject'], returns: 'GType' },
  element_get_state: {
    params: ['GObject', stateOut, stateOut, 'guint64'],
    returns: 'GstStateChangeReturn',
  },
  object_get_parent: { params: ['GObject'], returns: own('GObject') },
  bin_iterate_recurse: { params: ['GObject'], returns: 'gpointer' },
  iterator_next: {
    params: ['gpointer', { type: 'GValue', out: true }],
    returns: 'GstIteratorResult',
  },
  iterator_resync: { params: ['gpointer'] },
  iterator_free: { params: ['gpointer'] },
});

/** Whether the type has this name or such an ancestor. That need not be registered. */
export function isKind(type: GType | null, name: string): boolean {
  return type !== null && (type.name === name || isKind(type.parent, name));
}

export function checkKind(value: unknown, subject: string, ...names: string[]): GObject {
  if (value instanceof GObject && names.some((name) => isKind(value.gtype, name))) return value;
  throw invalidValue(subject, `a ${names.join(' or ')}`, value);
}

export function nameOf(object: GObject): string {
  return object.get('name') as string;
}

// Of struct GstObject. `sink` is a flag of elements, and the others are flags of pads.
const FLAGS_OFFSET = 48;
const Flag = { sink: 1 << 5, flushing: 1 << 5, eos: 1 << 6 } as const;

export function hasFlag(object: GObject, flag: keyof typeof Flag): boolean {
  return (readField(object, FLAGS_OFFSET, 'guint')! & Flag[flag]) !== 0;
}

export function parentOf(object: GObject): GObject | null {
  return gst.object_get_parent(object);
}

export function outermost(object: GObject): GObject {
  const parent = parentOf(object);
  return parent === null ? object : outermost(parent);
}

/** The state at this moment. It does not wait for a change that is under way. */
export function stateOf(element: GObject): { current: string; isChanging: boolean } {
  const [result, current] = gst.element_get_state(element, 0);
  return { current: current as string, isChanging: result === 'async' };
}

/** All that a `GstIterator` gives. It frees the iterator. */
export function itemsOf(iterator: Pointer): UntypedObject[] {
  const items: UntypedObject[] = [];
  try {
    for (;;) {
      const [result, item] = gst.iterator_next(iterator);
      if (result === 'ok') {
        items.push(item as UntypedObject);
      } else if (result === 'resync') {
        items.length = 0;
        gst.iterator_resync(iterator);
      } else {
        return items;
      }
    }
  } finally {
    gst.iterator_free(iterator);
  }
}

/** The elements in a bin, at any depth. */
export function elementsOf(bin: GObject): GObject[] {
  return itemsOf(gst.bin_iterate_recurse(bin));
}

export function selfAndElementsOf(element: GObject): GObject[] {
  return isKind(element.gtype, 'GstBin') ? [element, ...elementsOf(element)] : [element];
}

/**
 * Makes an element that is in no pipeline yet. `properties` are checked as by `GType.create`.
 *
 * @throws `ERR_TYPE_NOT_FOUND` if GStreamer has no element factory of that name.
 * @throws `ERR_PLUGIN_INIT` if the plugin that has the factory does not load.
 * @example
 * ```js
 * const source = makeElement('videotestsrc', { pattern: 'ball' });
 * console.log(source.pattern); // Prints: ball
 * ```
 */
export function makeElement(factory: string, properties?: Record<string, unknown>): UntypedObject {
  const found = gst.element_factory_find(checkString(factory, 'makeElement'));
  if (found === null) {
    throw new HostError(
      'ERR_TYPE_NOT_FOUND',
      `GStreamer has no element '${factory}'. Check the name with gst-inspect-1.0, install the ` +
        'plugin that has it, or give that plugin to loadPlugin.',
    );
  }
  const loaded = gst.plugin_feature_load(found);
  if (loaded === null) {
    throw new HostError(
      'ERR_PLUGIN_INIT',
      `The plugin of the element '${factory}' does not load. Give its file to loadPlugin to learn why.`,
    );
  }
  return gst.element_factory_get_element_type(loaded).create(properties);
}
