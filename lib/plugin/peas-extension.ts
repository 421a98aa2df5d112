// libpeas makes extensions itself, since a plugin may have given it a factory function for them.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { NativeFunction, Signature } from '../call/function';
import { HostError } from '../support/errors';
import { invalidState, suggest } from '../support/messages';
import { GModule } from '../module/gmodule';
import type { GObject } from '../gobject/object/gobject';
import { camelCase } from '../gobject/object/members';
import { membersOfType } from '../gobject/object/wrapper-classes';
import type { GType } from '../gobject/type/gtype';
import { GValue } from '../gobject/value/gvalue';
import { hostFunction } from './conventions/host-library';
import { KeyFile } from './key-file';
import type { Plugin } from './plugin';
import { PLUGIN_GROUP, stemOf, type PluginMetadata } from './plugin-file';

/**
 * From the libpeas that the plugin is linked to, or else the one that was opened for it. That is
 * found only in the global scope if a copy of release 0.1.0 is the process's loader.
 */
function peas<const S extends Signature>(
  plugin: Plugin,
  name: string,
  signature: S,
): NativeFunction<S> {
  if (plugin.module.has(name)) return plugin.module.func(name, signature);
  using program = GModule.self();
  return program.func(name, signature);
}

export function providesPeasExtension(plugin: Plugin, type: GType): boolean {
  if (!type.isInterface && !type.isAbstract) return false;
  const signature = { params: ['GObject', 'GType'], returns: 'gboolean' } as const;
  using provides = peas(plugin, 'peas_object_module_provides_object', signature);
  return provides(plugin.typeModule, type);
}

/** A `PeasPluginInfo`. Only an engine makes one, and extensions count on that never being freed. */
function readInfo(plugin: Plugin, folder: string, { file, module }: PluginMetadata): unknown {
  using makeEngine = peas(plugin, 'peas_engine_new', { returns: 'gpointer' });
  const params = ['gpointer', 'gchararray', 'gchararray'] as const;
  using search = peas(plugin, 'peas_engine_add_search_path', { params });
  using find = peas(plugin, 'peas_engine_get_plugin_info', {
    params: ['gpointer', 'gchararray'],
    returns: 'PeasPluginInfo',
  });
  const engine = makeEngine();
  search(engine, folder, dirname(file));
  return find(engine, module);
}

const infos = new Map<string, unknown>();

function infoOf(plugin: Plugin, metadata: PluginMetadata): unknown {
  const { file } = metadata;
  if (infos.has(file)) return infos.get(file);
  using source = new KeyFile(file, PLUGIN_GROUP);
  // libpeas insists on a Name and a suffix in lower case, and refuses or misreads what some editors
  // save. It gets a tidy copy of such a file.
  const name = 'Name' in metadata.keys ? '' : `\n[${PLUGIN_GROUP}]\nName=${metadata.module}\n`;
  const temporary = hostFunction(null, 'g_get_tmp_dir', { returns: 'gchararray' });
  const isTidy = source.isPlain && name === '' && file.endsWith('.plugin');
  const copy = isTidy ? undefined : mkdtempSync(`${temporary()}/gobject-host-`);
  try {
    if (copy) writeFileSync(`${copy}/${stemOf(file)}.plugin`, source.text + name);
    infos.set(file, readInfo(plugin, copy ?? dirname(file), metadata));
  } finally {
    if (copy) rmSync(copy, { recursive: true });
  }
  return infos.get(file);
}

/** `owners` are the types that may have the property, the most specific first. */
function toParameter(owners: readonly GType[], key: string, value: unknown): [string, GValue] {
  for (const owner of owners) {
    const found = owner.properties.find(({ name }) => camelCase(name) === camelCase(key));
    if (found === undefined) continue;
    if (!found.writable) throw invalidState(`${owner.name}.${found.name} is read-only.`);
    const { toNative, subject } = membersOfType(owner).property(found.name);
    toNative(value, subject);
    return [found.name, new GValue(found.type, value)];
  }
  const names = owners.flatMap(({ properties }) => properties.map(({ name }) => name));
  const message = `${owners[0]!.name} has no property '${key}'.${suggest(key, names)}`;
  throw new HostError('ERR_NO_SUCH_MEMBER', message);
}

// A GParameter is a pointer to a name and then a GValue.
const NAME_SIZE = 8;
const PARAMETER_SIZE = 32;

function withParameters<Result>(
  parameters: ReadonlyMap<string, GValue>,
  use: (array: Buffer) => Result,
): Result {
  const intern = hostFunction(null, 'g_intern_string', {
    params: ['gchararray'],
    returns: 'gpointer',
  });
  const init = hostFunction(null, 'g_value_init', {
    params: ['buffer', 'GType'],
    returns: 'gpointer',
  });
  const copy = hostFunction(null, 'g_value_copy', { params: ['GValue', 'buffer'] });
  const unset = hostFunction(null, 'g_value_unset', { params: ['buffer'] });
  const array = Buffer.alloc(parameters.size * PARAMETER_SIZE);
  const values: Buffer[] = [];
  try {
    for (const [name, value] of parameters) {
      const start = values.length * PARAMETER_SIZE;
      array.writeBigUInt64LE(intern(name).address, start);
      const target = array.subarray(start + NAME_SIZE);
      init(target, value.type);
      values.push(target);
      copy(value, target);
    }
    return use(array);
  } finally {
    for (const value of values) unset(value);
  }
}

export function createPeasExtension(
  plugin: Plugin,
  type: GType,
  implementations: readonly GType[],
  properties: Record<string, unknown>,
): GObject {
  const owners = implementations.length > 0 ? implementations : [type, ...type.prerequisites];
  const parameters = new Map(
    Object.entries(properties).map(([key, value]) => toParameter(owners, key, value)),
  );
  const takesInfo = owners.some((it) => it.properties.some(({ name }) => name === 'plugin-info'));
  if (takesInfo && plugin.metadata && !parameters.has('plugin-info')) {
    // It comes last, where libpeas looks for it.
    parameters.set(...toParameter(owners, 'plugin-info', infoOf(plugin, plugin.metadata)));
  }
  using create = peas(plugin, 'peas_object_module_create_object', {
    params: ['GObject', 'GType', 'guint', 'buffer'],
    returns: { type: 'GObject', transfer: 'full', nullable: true },
  });
  const made = withParameters(parameters, (it) =>
    create(plugin.typeModule, type, parameters.size, it),
  );
  if (made) return made;
  throw new HostError('ERR_PLUGIN_INIT', `${plugin.path} refused to make a ${type.name}.`);
}
