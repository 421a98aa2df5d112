import { readField } from '../../call/field';
import type { GObject } from '../../gobject/object/gobject';
import { GError, HostError } from '../../support/errors';
import { GOnce } from '../../thread';
import type { Convention } from '../convention';
import { hostFunction } from './host-library';

const library = 'libgrilo-0.3.so.0';
const DESCRIPTOR = 'GRL_PLUGIN_DESCRIPTOR';
// In struct GrlPluginDescriptor, after the two version numbers.
const ID_OFFSET = 8;

const unused = { type: 'gpointer', nullable: true } as const;
const byName = { params: ['GObject', 'gchararray'], returns: 'gboolean', throws: true } as const;

/** The descriptor that Grilo has read for this plugin, or null for one that has no library. */
function descriptorOf(plugin: GObject): bigint | null {
  const getModule = { params: ['GObject'], returns: unused } as const;
  const module = hostFunction(library, 'grl_plugin_get_module', getModule)(plugin);
  if (module === null) return null;
  const [, address] = hostFunction(null, 'g_module_symbol', {
    params: ['gpointer', 'gchararray', { type: 'gpointer', out: true }],
    returns: 'gboolean',
  })(module, DESCRIPTOR);
  return address?.address ?? null;
}

function register(path: string, id: string, descriptor: bigint): void {
  const registry = hostFunction(library, 'grl_registry_get_default', { returns: 'GObject' })();
  const known = hostFunction(library, 'grl_registry_lookup_plugin', {
    params: ['GObject', 'gchararray'],
    returns: { type: 'GObject', nullable: true },
  })(registry, id);
  if (known !== null && descriptorOf(known) !== descriptor) {
    throw new HostError(
      'ERR_PLUGIN_INIT',
      `${path} cannot be started: Grilo allows one plugin with the id '${id}' in a process, and ` +
        'has loaded another file or version. Start a new process, or use spawnPlugin.',
    );
  }
  if (known === null) hostFunction(library, 'grl_registry_load_plugin', byName)(registry, path);
  if (known?.get('loaded') === true) return;
  hostFunction(library, 'grl_registry_activate_plugin_by_id', byName)(registry, id);
}

export const grilo: Convention = {
  name: 'grilo',
  entryPoints: [DESCRIPTOR],
  filePrefix: 'libgrl',
  detect: ({ variables }) => (variables.has(DESCRIPTOR) ? {} : undefined),

  prepare() {
    const init = hostFunction(library, 'grl_init', { params: [unused, unused] });
    using once = GOnce.named('gobject-host: grl_init');
    once.run(() => init(null, null));
  },

  // Grilo starts a plugin in two calls, and the plugin registers its types in the second.
  activate(module) {
    module.makeResident();
    const descriptor = module.symbol(DESCRIPTOR);
    const id = readField(descriptor, ID_OFFSET, 'gchararray') ?? '';
    using once = GOnce.named(`gobject-host: Grilo plugin at ${descriptor.address}`);
    try {
      once.run(() => register(module.name, id, descriptor.address));
    } catch (cause) {
      if (!(cause instanceof GError)) throw cause;
      throw new HostError(
        'ERR_PLUGIN_INIT',
        `Grilo cannot start ${module.name}: ${cause.message}. If the plugin needs settings, such ` +
          'as an API key, give them to grl_registry_add_config() and load it again.',
        { cause },
      );
    }
  },
};
