import { shortName, type Convention } from '../convention';
import { hostFunction } from './host-library';

const filePrefix = 'libgio';
let isPrepared = false;

export const gio: Convention = {
  name: 'gio',
  entryPoints: ['g_io_<name>_load', 'g_io_module_load'],
  filePrefix,

  detect({ path, functions }) {
    const named = `g_io_${shortName(path, filePrefix).replaceAll('-', '_')}_load`;
    const entry =
      [named, 'g_io_module_load'].find((name) => functions.has(name)) ??
      // The file has been renamed.
      [...functions].find(
        (name) => /^g_io_\w+_load$/.test(name) && functions.has(name.replace(/load$/, 'unload')),
      );
    return entry === undefined ? undefined : { entry, shutdown: entry.replace(/load$/, 'unload') };
  },

  // GIO has no public function that registers its extension points. Making one of its built-in
  // extensions does that, for whichever points this version has, and loads no module. The local
  // GVfs does it in every supported version, and the settings backends do not.
  prepare() {
    if (isPrepared) return;
    hostFunction('libgio-2.0.so.0', 'g_vfs_get_local', { returns: 'gpointer' })();
    isPrepared = true;
  },
};
