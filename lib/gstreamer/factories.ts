// What GStreamer's registry knows of each element, without loading its plugin.
import { defineStruct } from '../call';
import type { GObject } from '../gobject/object';
import type { Caps } from './caps';
import { nameOf } from './elements';
import { declare, own } from './library';

/** A kind of pad that the elements of a factory have. */
export interface PadTemplate {
  /** The name of the pad, or a pattern for the names, such as `src_%u`. */
  readonly name: string;
  /** Whether data leaves the element (`src`) or enters it (`sink`) through the pad. */
  readonly direction: 'src' | 'sink';
  /** Whether the pad is always there, appears while the stream runs, or comes from `requestPad`. */
  readonly presence: 'always' | 'sometimes' | 'request';
  /** The formats that the pad can have. */
  readonly caps: Caps;
}

/** One kind of element that GStreamer can make. */
export interface Factory {
  /** The name for `makeElement` and `parseLaunch`, such as `vp8enc`. */
  readonly name: string;
  /** A name to show to people. */
  readonly longName: string;
  /** What the element does, in one sentence. */
  readonly description: string;
  /** The categories of the element, such as `['Codec', 'Encoder', 'Video']`. */
  readonly classes: readonly string[];
  /** How much elements such as `decodebin` prefer this one. They never pick one of the rank 0. */
  readonly rank: number;
  /** The name of the plugin, or `null` for an element that the program has registered. */
  readonly plugin: string | null;
  /** The kinds of pad that the element has. */
  readonly padTemplates: readonly PadTemplate[];
}

/** The start of a `GstStaticPadTemplate`. */
const Template = defineStruct('GstStaticPadTemplateHead', {
  name: 'gchararray',
  direction: 'GstPadDirection',
  presence: 'GstPadPresence',
});
const textOrNull = { type: 'gchararray', nullable: true } as const;

const gst = declare('gst_', {
  registry_get: { returns: 'GObject' },
  element_factory_get_type: { returns: 'GType' },
  registry_get_feature_list: {
    params: ['GObject', 'GType'],
    returns: { type: 'GList', of: 'GObject', transfer: 'full' },
  },
  plugin_feature_get_rank: { params: ['GObject'], returns: 'guint' },
  plugin_feature_get_plugin_name: { params: ['GObject'], returns: textOrNull },
  element_factory_get_metadata: { params: ['GObject', 'gchararray'], returns: textOrNull },
  element_factory_get_static_pad_templates: {
    params: ['GObject'],
    returns: { type: 'GList', of: { type: Template, borrowed: true } },
  },
  static_pad_template_get_caps: { params: ['gpointer'], returns: own('GstCaps') },
});

function describe(factory: GObject): Factory {
  const text = (key: string): string => gst.element_factory_get_metadata(factory, key) ?? '';
  return {
    name: nameOf(factory),
    longName: text('long-name'),
    description: text('description'),
    classes: text('klass').split('/'),
    rank: gst.plugin_feature_get_rank(factory),
    plugin: gst.plugin_feature_get_plugin_name(factory),
    padTemplates: gst.element_factory_get_static_pad_templates(factory).map((template) => ({
      name: template.name!,
      direction: template.direction as PadTemplate['direction'],
      presence: template.presence as PadTemplate['presence'],
      caps: gst.static_pad_template_get_caps(template) as Caps,
    })),
  };
}

/**
 * Every kind of element that GStreamer can make, sorted by name.
 *
 * @example
 * ```js
 * const tee = listFactories().find(({ name }) => name === 'tee');
 * console.log(tee.padTemplates.find(({ presence }) => presence === 'request').name); // Prints: src_%u
 * ```
 */
export function listFactories(): Factory[] {
  const all = gst.registry_get_feature_list(gst.registry_get(), gst.element_factory_get_type());
  return all.map(describe).sort((a, b) => (a.name < b.name ? -1 : 1));
}
