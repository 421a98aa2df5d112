// The conventions of desktop applications and toolkits.
import { dirname } from 'node:path';
import { HostError } from '../../support/errors';
import { shortName, type Candidate, type Convention } from '../convention';
import { hostFunction, withHostModule } from './host-library';

/** A convention whose entry points take any `GTypeModule`. Each comes with its shutdown hook. */
function plain(name: string, hooks: Record<string, string>): Convention {
  const entryPoints = Object.keys(hooks);
  return {
    name,
    entryPoints,
    detect({ functions }) {
      const entry = entryPoints.find((it) => functions.has(it));
      return entry === undefined ? undefined : { entry, shutdown: hooks[entry] };
    },
  };
}

/** A convention whose entry point needs a module of the host's own class. */
function hosted(name: string, entry: string, start: Convention['detect']): Convention {
  return {
    name,
    entryPoints: [entry],
    detect: (it) => (it.functions.has(entry) ? { ...start(it), entry } : undefined),
  };
}

// GTK's Wayland input method uses the display in its entry point, and crashes if there is none.
function checkWaylandDisplay({ path, needs }: Candidate): void {
  const gdk = 'libgdk-3.so.0';
  if (!needs.includes(gdk) || !needs.includes('libwayland-client.so.0')) return;
  const returns = { type: 'GObject', nullable: true } as const;
  const display = hostFunction(gdk, 'gdk_display_get_default', { returns })();
  if (display?.gtype.name === 'GdkWaylandDisplay') return;
  throw new HostError(
    'ERR_PLUGIN_INIT',
    `${path} needs a Wayland display, and GTK has not opened one. Call gtk_init first, under Wayland.`,
  );
}

const TRUE = 1;

export const desktop: readonly Convention[] = [
  hosted('peas', 'peas_register_types', (it) =>
    withHostModule(it, 'libpeas-1.0.so.0', {
      function: 'peas_object_module_new_full',
      args: [shortName(it.path), dirname(it.path), /* resident */ TRUE, /* local linkage */ TRUE],
    }),
  ),
  hosted('thunar', 'thunar_extension_initialize', (it) =>
    withHostModule(it, 'libthunarx-3.so.0', {
      function: 'thunarx_provider_module_new',
      args: [it.path],
    }),
  ),
  {
    ...plain('gtk', { im_module_init: 'im_module_exit', pb_module_init: 'pb_module_exit' }),
    prepare: checkWaylandDisplay,
  },
  plain('nautilus', { nautilus_module_initialize: 'nautilus_module_shutdown' }),
  plain('caja', { caja_module_initialize: 'caja_module_shutdown' }),
  plain('tumbler', { tumbler_plugin_initialize: 'tumbler_plugin_shutdown' }),
  plain('evolution', { e_module_load: 'e_module_unload' }),
];
