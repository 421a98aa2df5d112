// An extension is a plugin's implementation of an interface that its host has defined.
import { checkRecord } from '../support/validate';
import { HostError } from '../support/errors';
import type { GObject } from '../gobject/object/gobject';
import { resolveType, type GType } from '../gobject/type/gtype';
import { createPeasExtension, providesPeasExtension } from './peas-extension';
import type { Plugin } from './plugin';

function implementationsOf(plugin: Plugin, type: GType): GType[] {
  return plugin.types.filter((it) => it.isObject && !it.isAbstract && it.isA(type));
}

function provides(plugin: Plugin, type: GType): boolean {
  if (plugin.convention === 'peas') return providesPeasExtension(plugin, type);
  return implementationsOf(plugin, type).length > 0;
}

export function providesExtension(plugin: Plugin, wanted: unknown): boolean {
  try {
    return provides(plugin, resolveType(wanted, 'providesExtension'));
  } catch (error) {
    // If the plugin implemented this interface, the interface would be registered.
    if ((error as HostError).code === 'ERR_TYPE_NOT_FOUND') return false;
    throw error;
  }
}

export function createExtension(plugin: Plugin, wanted: unknown, given: unknown = {}): GObject {
  const type = resolveType(wanted, 'createExtension');
  const properties = checkRecord(given, 'createExtension');
  if (!provides(plugin, type)) {
    const interfaces = new Set(plugin.types.flatMap((it) => it.interfaces));
    const offered = [...interfaces].filter((it) => provides(plugin, it)).join(', ') || 'none';
    throw new HostError(
      'ERR_TYPE_NOT_FOUND',
      `${plugin.path} has no extension for ${type.name}. The interfaces that it serves: ${offered}.`,
    );
  }
  const implementations = implementationsOf(plugin, type);
  return plugin.convention === 'peas'
    ? createPeasExtension(plugin, type, implementations, properties)
    : implementations[0]!.create(properties);
}
