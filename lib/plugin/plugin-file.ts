// The `.plugin` file by which libpeas describes a plugin.
import { existsSync } from 'node:fs';
import { basename, dirname, sep } from 'node:path';
import { platform } from '../platform';
import { HostError } from '../support/errors';
import { show } from '../support/messages';
import { KeyFile } from './key-file';

type Keys = Readonly<Record<string, string>>;

/** The contents of a libpeas `.plugin` file. Texts are untranslated, except in `translations`. */
export interface PluginMetadata {
  /** The path of the `.plugin` file. */
  readonly file: string;
  /** The `Module` key, which names the plugin and its library. */
  readonly module: string;
  /** The `Name` key, for people to read. Without that key, it is the same as `module`. */
  readonly name: string;
  /** The `Description` key, or `null` if the file has none. */
  readonly description: string | null;
  /** The `Version` key, or `null` if the file has none. */
  readonly version: string | null;
  /** The names in the `Authors` key. */
  readonly authors: readonly string[];
  /** The `Module` names of the plugins that must be loaded first. */
  readonly depends: readonly string[];
  /** Every key of the `[Plugin]` group, such as `Website` and `X-Category`. */
  readonly keys: Keys;
  /** The translated keys of each locale. For example, `Name[de]` is `translations.de.Name`. */
  readonly translations: Readonly<Record<string, Keys>>;
}

export interface PluginFile {
  readonly metadata: PluginMetadata;
  /** The library, or why it cannot be loaded. */
  readonly library: string | HostError;
  /** For a message about a dependency: the file and the line. */
  readonly dependsAt: string;
}

export const PLUGIN_GROUP = 'Plugin';
// Some archives and file systems give every name in capitals.
const SUFFIX = /\.plugin$/i;

export const hasPluginSuffix = (path: string): boolean => SUFFIX.test(path);
/** The file's name without its folder and its suffix. */
export const stemOf = (file: string): string => basename(file).replace(SUFFIX, '');

/** By the name of libpeas's loader. */
const LANGUAGES = [
  [/^python/i, 'Python'],
  [/^lua/i, 'Lua'],
  [/^(gjs|seed)$/i, 'JavaScript'],
] as const;

/** Why a key file that starts with another heading than `[Plugin]` is not for us. */
function otherFormat(text: string): string | undefined {
  const heading = /^\[(.+)\]$/m.exec(text)?.[1];
  if (heading === undefined || heading.toLowerCase() === 'plugin') return undefined;
  if (text.split('\n').includes(`[${PLUGIN_GROUP}]`)) return undefined;
  const kind =
    heading === 'Core' && /^module\s*=/im.test(text)
      ? 'a Python plugin, in the format of Yapsy'
      : "a plugin of another kind than libpeas's";
  return `there is no [${PLUGIN_GROUP}] heading. With the heading ${show(`[${heading}]`)}, the file describes ${kind}.`;
}

/** The names that libpeas and its users give to a module's library. */
export function librariesOf(file: string, module: string): string[] {
  const suffix = platform.librarySuffix;
  return [`lib${module}.${suffix}`, `${module}.${suffix}`, `lib${module}.la`].map(
    (it) => `${dirname(file)}${sep}${it}`,
  );
}

/** Says what the plugin is, if the files beside its `.plugin` file show that it is not for us. */
function otherKind({ file, module }: PluginMetadata): string | undefined {
  const beside = (name: string): string => `${dirname(file)}${sep}${name}`;
  const rygel = beside(`librygel-${module}.${platform.librarySuffix}`);
  if (existsSync(rygel)) {
    return (
      "this is a plugin of Rygel, whose .plugin files only look like libpeas's. Only Rygel can " +
      `start it. To see its types, run: gobject-host inspect --library ${rygel}`
    );
  }
  const script = [`${module}.py`, `${module}${sep}__init__.py`].map(beside).find(existsSync);
  return script && `this is a Python plugin (${script}). Only C plugins can be loaded.`;
}

function findLibrary(source: KeyFile, metadata: PluginMetadata): string | HostError {
  const { Loader: loader = 'C', Embedded: embedded } = metadata.keys;
  if (!['c', ''].includes(loader.toLowerCase())) {
    const language = LANGUAGES.find(([pattern]) => pattern.test(loader))?.[1];
    const problem =
      `${language ? `this is a ${language} plugin,` : 'the plugin is'} written for the loader ` +
      `${show(loader)}. Only C plugins can be loaded.`;
    return source.fault('Loader', problem);
  }
  if (embedded !== undefined) {
    return source.fault('Embedded', 'the plugin is part of its application, and has no library.');
  }
  const names = librariesOf(metadata.file, metadata.module);
  const found = names.find((name) => existsSync(name));
  if (found !== undefined) return found;
  const kind = otherKind(metadata);
  if (kind !== undefined) return source.fault('Module', kind);
  const problem = `the module has no library. Tried: ${names.join(', ')}. Build it, or correct Module.`;
  return new HostError('ERR_PLUGIN_NOT_FOUND', source.fault('Module', problem).message);
}

export function readPluginFile(file: string): PluginFile {
  using source = new KeyFile(file, PLUGIN_GROUP);
  const format = otherFormat(source.text);
  if (format !== undefined) throw source.fault('', format);
  const byLocale = new Map<string, [string, string][]>([['', []]]);
  for (const key of source.keys()) {
    const [, name = key, locale = ''] = /^(.+)\[(.+)\]$/.exec(key) ?? [];
    if (!byLocale.has(locale)) byLocale.set(locale, []);
    byLocale.get(locale)!.push([name, source.string(key)]);
  }
  const { '': keys = {}, ...translations } = Object.fromEntries(
    [...byLocale].map(([locale, entries]) => [locale, Object.freeze(Object.fromEntries(entries))]),
  );
  const module = keys.Module ?? '';
  if (module === '' || platform.hasFolder(module)) {
    throw source.fault(
      'Module',
      `Module must name the library, as Module=spell does libspell.${platform.librarySuffix}. Keys are case-sensitive.`,
    );
  }
  const list = (key: string): readonly string[] =>
    Object.freeze(Object.hasOwn(keys, key) ? source.list(key) : []);
  const metadata = Object.freeze({
    file,
    module,
    name: keys.Name ?? module,
    description: keys.Description ?? null,
    version: keys.Version ?? null,
    authors: list('Authors'),
    depends: list('Depends'),
    keys,
    translations: Object.freeze(translations),
  });
  const dependsAt = source.fault('Depends', '').message;
  return { metadata, library: findLibrary(source, metadata), dependsAt };
}
