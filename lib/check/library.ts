// `--library`: the types of a library that has no entry point. Runs in the probe.
import { GType } from '../gobject/type/gtype';
import { GModule } from '../module';
import { loader } from '../native/loader';
import type { Plugin, PluginOptions } from '../plugin';
import { shortName } from '../plugin/convention';
import { HostError } from '../support/errors';
import { announce, ignoreLogs } from './steps';

/** What the probe needs of a plugin, or of a library. */
export type Subject = Pick<Plugin, 'path' | 'name' | 'convention' | 'module' | 'types'> & {
  type(name: string): GType;
};

/** G_TYPE_RESERVED_USER_FIRST as a type. Every smaller result is 0, GLib's own, or no type at all. */
const FIRST_FREE_TYPE = 49n << 2n;
const nothing = { type: 'gpointer', nullable: true } as const;

const withDescendants = (type: GType): GType[] => [type, ...type.children.flatMap(withDescendants)];

/**
 * A name such as `node_get_type` may also belong to a getter that takes an object. So each function
 * gets NULL arguments, and its result counts only if it is a registered type.
 */
function callGetType(module: GModule, name: string): bigint {
  announce(`calling ${name}()`);
  const signature = { params: [nothing, nothing, nothing], returns: 'gsize' } as const;
  const id = module.func(name, signature)(null, null, null);
  if (id >= FIRST_FREE_TYPE) return id;
  ignoreLogs();
  return -1n;
}

/** `avoided` are functions that have crashed an earlier probe. */
export function openLibrary(
  path: string,
  { preload = [] }: PluginOptions,
  avoided: readonly string[],
): Subject {
  for (const name of preload) GModule.open(name, { global: true }).makeResident();
  const module = GModule.open(path);
  module.makeResident();
  const { functions } = loader.exports(path);
  const names = functions.filter((it) => /^\w+_get_type$/.test(it) && !avoided.includes(it));
  const ids = new Set(names.sort().map((name) => callGetType(module, name)));
  const byId = new Map(GType.fundamentals.flatMap(withDescendants).map((it) => [it.id, it]));
  const types = [...ids].flatMap((id) => byId.get(id) ?? []);
  if (types.length === 0) {
    throw new HostError(
      'ERR_PLUGIN_ENTRY',
      `${path} exports no *_get_type function that returns a type. If it is a plugin with an ` +
        'entry point, leave out --library.',
    );
  }
  const type = (name: string): GType => types.find((it) => it.name === name)!;
  return { path, name: shortName(path), convention: 'library', module, types, type };
}

/** The exported functions that look like constructors, such as `poppler_document_new_from_file`. */
export function constructorsOf(path: string): string[] {
  return loader.exports(path).functions.filter((name) => /_new(_|$)/.test(name));
}
