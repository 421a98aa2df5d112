// The `.plugin` file by which libpeas describes a plugin.
import { existsSync } from 'node:fs';
import { dirname, sep } from 'node:path';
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
/** The names that libpeas and its users give to a module's library. */
export function librariesOf(file: string, module: string): string[] {
  const suffix = platform.librarySuffix;
  return [`lib${module}.${suffix}`, `${module}.${suffix}`, `lib${module}.la`].map(
    (it) => `${dirname(file)}${sep}${it}`,
  );
}

function findLibrary(source: KeyFile, metadata: PluginMetadata): string | HostError {
  const { Loader: loader = 'C', Embedded: embedded } = metadata.keys;
  if (!['c', ''].includes(loader.toLowerCase())) {
    const problem = `the plugin is written for the loader ${show(loader)}. Only C plugins can be loaded.`;
    return source.fault('Loader', problem);
  }
  if (embedded !== undefined) {
    return source.fault('Embedded', 'the plugin is part of its application, and has no library.');
  }
  const names = librariesOf(metadata.file, metadata.module);
  const found = names.find((name) => existsSync(name));
  if (found !== undefined) return found;
  const problem = `the module has no library. Tried: ${names.join(', ')}. Build it, or correct Module.`;
  return new HostError('ERR_PLUGIN_NOT_FOUND', source.fault('Module', problem).message);
}

export function readPluginFile(file: string): PluginFile {
  using source = new KeyFile(file, PLUGIN_GROUP);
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
