import { GObject, type UntypedObject } from '../gobject/object';
import type { GType } from '../gobject/type';
import { readField } from '../call';
import type { Boxed, Pointer } from '../gobject/value';
import { HostError } from '../support/errors';
import { invalidState, invalidValue } from '../support/messages';
import { checkString } from '../support/validate';
import { declare, unused } from './library';

const own = <const Type extends string>(type: Type) =>
  ({ type, transfer: 'full', nullable: true }) as const;

const gst = declare('gst_', {
  element_factory_find: { params: ['gchararray'], returns: own('GObject') },
  plugin_feature_load: { params: ['GObject'], returns: own('GObject') },
  element_factory_get_element_type: { params: ['GObject'], returns: 'GType' },
  element_link_pads: {
    params: [
      'GObject',
      { type: 'gchararray', nullable: true },
      'GObject',
      { type: 'gchararray', nullable: true },
    ],
    returns: 'gboolean',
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

const glib = declare('g_', {
  cclosure_new: {
    params: [{ callback: { returns: 'gboolean' }, scope: 'forever' }, unused, unused],
    returns: own('GClosure'),
  },
  signal_connect_data: {
    params: ['GObject', 'gchararray', 'gpointer', unused, unused, 'guint'],
    returns: 'gulong',
  },
  signal_handler_find: {
    params: ['GObject', 'guint', 'guint', 'guint', unused, 'gpointer', unused],
    returns: 'gulong',
  },
});

const G_CONNECT_AFTER = 1;
const G_SIGNAL_MATCH_FUNC = 8;
const CCLOSURE_CALLBACK_OFFSET = 32;
let barrier: Pointer | undefined;

/**
 * Makes a streaming thread that adds a pad wait for JavaScript's handlers, or its data would reach
 * the pad before they had linked it. An emitter waits only for a handler that has a result, and
 * handlers run in the order of emission, so one with a result that comes last waits for them all.
 */
export function awaitPadHandlers<Element extends GObject>(element: Element): Element {
  // One C function serves all elements, since such a callback is never freed.
  if (barrier === undefined) {
    using closure = glib.cclosure_new(() => true, null, null) as Boxed;
    barrier = readField(closure, CCLOSURE_CALLBACK_OFFSET, 'gpointer')!;
  }
  if (!glib.signal_handler_find(element, G_SIGNAL_MATCH_FUNC, 0, 0, null, barrier, null)) {
    glib.signal_connect_data(element, 'pad-added', barrier, null, null, G_CONNECT_AFTER);
  }
  return element;
}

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

/** The elements in a bin, at any depth. */
export function elementsOf(bin: GObject): GObject[] {
  const iterator = gst.bin_iterate_recurse(bin);
  const elements: GObject[] = [];
  try {
    for (;;) {
      const [result, element] = gst.iterator_next(iterator);
      if (result === 'ok') {
        elements.push(element as GObject);
      } else if (result === 'resync') {
        elements.length = 0;
        gst.iterator_resync(iterator);
      } else {
        return elements;
      }
    }
  } finally {
    gst.iterator_free(iterator);
  }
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
  return awaitPadHandlers(gst.element_factory_get_element_type(loaded).create(properties));
}

function endOfLink(value: unknown, subject: string): [element: GObject, pad: string | null] {
  const end = checkKind(value, subject, 'GstElement', 'GstPad');
  if (isKind(end.gtype, 'GstElement')) return [end, null];
  const element = gst.object_get_parent(end);
  if (element && isKind(element.gtype, 'GstElement')) return [element, nameOf(end)];
  throw invalidState(`${subject}: the pad '${nameOf(end)}' belongs to no element.`);
}

function outermost(object: GObject): GObject {
  const parent = gst.object_get_parent(object);
  return parent === null ? object : outermost(parent);
}

/**
 * Links two elements or pads of one pipeline. For an element, any free pad that fits is taken.
 *
 * @throws `ERR_INVALID_STATE` if the two are not in one pipeline, or have no format in common.
 * @example
 * ```js
 * const pipeline = parseLaunch('videotestsrc name=source fakesink name=out');
 * link(pipeline.element('source'), pipeline.element('out'));
 * ```
 */
export function link(source: GObject, sink: GObject): void {
  const from = endOfLink(source, 'link, source');
  const to = endOfLink(sink, 'link, sink');
  const isInOneBin = outermost(from[0]) === outermost(to[0]);
  if (isInOneBin && gst.element_link_pads(...from, ...to)) return;
  throw invalidState(
    `'${nameOf(source)}' cannot be linked to '${nameOf(sink)}': ` +
      (isInOneBin
        ? 'they have no free pads with a format in common. Put a converter between them.'
        : 'they are not in the same pipeline. Add both to one.'),
  );
}
