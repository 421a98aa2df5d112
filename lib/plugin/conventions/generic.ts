import type { Convention } from '../convention';

export const generic: Convention = {
  name: 'generic',
  entryPoints: ['plugin_init'],
  detect: ({ functions }) => (functions.has('plugin_init') ? { entry: 'plugin_init' } : undefined),
};

/** A library that does all its work while GModule opens it. */
export const gmodule: Convention = {
  name: 'gmodule',
  entryPoints: ['g_module_check_init'],
  detect: ({ functions }) => (functions.has('g_module_check_init') ? {} : undefined),
};
