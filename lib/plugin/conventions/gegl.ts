import type { GObject } from '../../gobject/object/gobject';
import { GOnce } from '../../thread';
import { GType } from '../../gobject/type/gtype';
import { readField } from '../../call/field';
import { realPathOf } from '../catalog';
import type { Convention } from '../convention';
import { hostFunction, withHostModule } from './host-library';

const library = 'libgegl-0.4.so.0';
const unused = { type: 'gpointer', nullable: true } as const;
// In struct GeglModule, right after the GTypeModule.
const FILENAME_OFFSET = 56;

function modulesBelow(type: GType): GObject[] {
  const { plugin } = type;
  return [...(plugin ? [plugin] : []), ...type.children.flatMap(modulesBelow)];
}

/** The module by which gegl_init has registered this file's operations, if it has. */
function installedModule(path: string): GObject | undefined {
  const root = GType.fromName('GeglOperation');
  return [...new Set(root ? modulesBelow(root) : [])].find(
    (module) =>
      module.gtype.name === 'GeglModule' &&
      realPathOf(readField(module, FILENAME_OFFSET, 'gchararray') ?? '') === path,
  );
}

export const gegl: Convention = {
  name: 'gegl',
  entryPoints: ['gegl_module_register'],

  // An operation reads the fields that GEGL's own loader fills in, so that has to load it. The
  // arguments after the file are "do not load it yet" and "verbose".
  detect: (candidate) =>
    candidate.functions.has('gegl_module_register')
      ? withHostModule(candidate, library, {
          function: 'gegl_module_new',
          args: [{ is: 'file' }, 1, 0],
        })
      : undefined,

  // No operation's class works without gegl_init, which registers the installed operations and
  // unloads them again. Once such a module is in use, the loader adopts it.
  prepare({ path }) {
    const init = hostFunction(library, 'gegl_init', { params: [unused, unused] });
    using once = GOnce.named('gobject-host: gegl_init');
    once.run(() => init(null, null));
    const module = installedModule(path);
    const signature = { params: ['GObject'], returns: 'gboolean' } as const;
    if (module) hostFunction(null, 'g_type_module_use', signature)(module);
  },
};
