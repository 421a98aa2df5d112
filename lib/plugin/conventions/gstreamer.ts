import { HostError } from '../../errors';
import { shortName, type Convention } from '../convention';
import { hostLibrary } from './host-library';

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
          `point by the name of its file. Name the file libgst${declared}.so.`,
      );
    }
    return undefined;
  },

  prepare() {
    using init = hostLibrary(library).func('gst_init_check', initCheck);
    init(null, null);
  },
};
