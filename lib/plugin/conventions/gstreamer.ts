import { platform } from '../../platform';
import type { NativeFunction, Signature } from '../../call/function';
import { HostError } from '../../support/errors';
import type { GObject } from '../../gobject/object/gobject';
import type { GType } from '../../gobject/type/gtype';
import { readField } from '../../call/field';
import { realPathOf } from '../catalog';
import { shortName, type Convention } from '../convention';
import { hostFunction } from './host-library';

const library = 'libgstreamer-1.0.so.0';
const filePrefix = 'libgst';

const initCheck = {
  params: [
    { type: 'gpointer', nullable: true },
    { type: 'gpointer', nullable: true },
  ],
  returns: 'gboolean',
  throws: true,
} as const;

const textOfPlugin = { params: ['GObject'], returns: 'gchararray' } as const;
const found = { type: 'GObject', transfer: 'full', nullable: true } as const;

function gst<const S extends Signature>(name: string, signature: S): NativeFunction<S> {
  return hostFunction(library, name, signature);
}

const registry = (): GObject => gst('gst_registry_get', { returns: 'GObject' })();

/** The loaded plugin that has this file's name. GStreamer tells plugins apart by that alone. */
function loadedNamesake(path: string): GObject | undefined {
  const lookUp = gst('gst_registry_lookup', { params: ['GObject', 'gchararray'], returns: found });
  const isLoaded = gst('gst_plugin_is_loaded', { params: ['GObject'], returns: 'gboolean' });
  const plugin = lookUp(registry(), path);
  return plugin && isLoaded(plugin) ? plugin : undefined;
}

function fileOf(plugin: GObject): string {
  return realPathOf(gst('gst_plugin_get_filename', textOfPlugin)(plugin));
}

function elementTypesOf(plugin: GObject): GType[] {
  const list = gst('gst_registry_get_feature_list_by_plugin', {
    params: ['GObject', 'gchararray'],
    returns: { type: 'gpointer', nullable: true },
  })(registry(), gst('gst_plugin_get_name', textOfPlugin)(plugin));
  if (list === null) return [];
  const typeOf = gst('gst_element_factory_get_element_type', {
    params: ['GObject'],
    returns: { type: 'GType', nullable: true },
  });
  const features = [];
  // A GList holds the data pointer first, and then the pointer to the next link.
  for (let link = list as typeof list | null; link; link = readField(link, 8, 'gpointer')) {
    features.unshift(readField(link, 0, 'GObject')!);
  }
  gst('gst_plugin_feature_list_free', { params: ['gpointer'] })(list);
  return features.flatMap((it) =>
    it.gtype.name === 'GstElementFactory' ? (typeOf(it) ?? []) : [],
  );
}

export const gstreamer: Convention = {
  name: 'gstreamer',
  entryPoints: ['gst_plugin_<name>_get_desc', 'gst_plugin_desc'],
  filePrefix,

  detect({ path, functions, variables }) {
    const named = `gst_plugin_${shortName(path, filePrefix).replaceAll('-', '_')}_get_desc`;
    if (functions.has(named) || variables.has('gst_plugin_desc')) {
      // GStreamer finds the entry point by the file's name, so it cannot be given a copy.
      const args = [path, { is: 'error' }] as const;
      return { host: { library, function: 'gst_plugin_load_file', args, returns: 'handle' } };
    }
    for (const name of functions) {
      const declared = /^gst_plugin_(\w+)_get_desc$/.exec(name)?.[1];
      if (declared === undefined) continue;
      throw new HostError(
        'ERR_PLUGIN_ENTRY',
        `${path} is the GStreamer plugin '${declared}', and GStreamer finds a plugin's entry ` +
          `point by the name of its file. Name the file libgst${declared}.${platform.librarySuffix}.`,
      );
    }
    return undefined;
  },

  // The first gst_init on a machine reads every plugin that is installed.
  prepareAsync: () => gst('gst_init_check', initCheck).async(null, null),

  prepare({ path }) {
    gst('gst_init_check', initCheck)(null, null);
    const namesake = loadedNamesake(path);
    if (namesake === undefined || fileOf(namesake) === path) return;
    throw new HostError(
      'ERR_PLUGIN_INIT',
      `${path} cannot be loaded: GStreamer allows one plugin for each file name, and has loaded ` +
        `${fileOf(namesake)}. Load yours before anything uses that one, or give it another name.`,
    );
  },

  // The elements of a plugin such as `app` are in a library that it needs.
  providedTypes(path) {
    const plugin = loadedNamesake(path);
    return plugin ? elementTypesOf(plugin) : [];
  },
};
