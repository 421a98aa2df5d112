// From the name of a namespace to its typelib.
import { readdirSync, readFileSync, statSync, type Stats } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { loader } from '../../native/loader';
import { typelibPlaces } from '../../platform/typelibs';
import { HostError } from '../../support/errors';
import { invalidValue, suggest } from '../../support/messages';
import type { NamespaceModel } from '../model';
import { TypelibFile } from './file';
import { Typelib } from './reader';

const SUFFIX = '.typelib';
const MAX_SIZE = 1 << 28;

function foldersFor(searchPath: readonly string[]): string[] {
  const system = typelibPlaces.folders(() => loader.glibFolder());
  const variable = (process.env.GI_TYPELIB_PATH ?? '').split(delimiter).filter(Boolean);
  return [...new Set([...searchPath, ...variable.map((folder) => resolve(folder)), ...system])];
}

function typelibsIn(folder: string): string[] {
  try {
    const files = readdirSync(folder).filter((file) => file.endsWith(SUFFIX));
    return files.map((file) => file.slice(0, -SUFFIX.length));
  } catch {
    return [];
  }
}

function notFound(name: string, version: string, folders: string[], neededBy?: string): HostError {
  const installed = new Set(folders.flatMap(typelibsIn));
  const versions = [...installed].filter((each) => each.startsWith(`${name}-`));
  const hint =
    versions.length > 0
      ? ` Installed: ${versions.join(', ')}.`
      : suggest(`${name}-${version}`, installed);
  return new HostError(
    'ERR_PLUGIN_NOT_FOUND',
    `Cannot find ${name}-${version}${SUFFIX}${neededBy ? `, which ${neededBy} needs` : ''}. ` +
      `Tried: ${folders.join(', ')}.${hint} ${typelibPlaces.advice(name, version)} ` +
      'For a typelib elsewhere, give its folder in searchPath or GI_TYPELIB_PATH.',
  );
}

function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function readFile(path: string, size: number): TypelibFile {
  let bytes: Buffer;
  try {
    if (size > MAX_SIZE) throw new Error(`it has ${size} bytes, and a typelib has far fewer`);
    bytes = readFileSync(path);
  } catch (cause) {
    const message = `The typelib ${path} cannot be read: ${(cause as Error).message}.`;
    throw new HostError('ERR_PLUGIN_FORMAT', message, { cause });
  }
  return new TypelibFile(path, bytes);
}

interface Loaded {
  readonly stamp: string;
  readonly typelib: Typelib;
  /** Where to look for its dependencies: the folders that its latest caller has given. */
  searchPath: readonly string[];
}

/** By path. A file that has been built again is read again, as for a plugin that is reloaded. */
const typelibs = new Map<string, Loaded>();

function findTypelib(
  name: string,
  version: string,
  searchPath: readonly string[],
  neededBy?: string,
): Typelib {
  const folders = foldersFor(searchPath);
  for (const folder of folders) {
    const path = join(folder, `${name}-${version}${SUFFIX}`);
    const status = statusOf(path);
    if (!status?.isFile()) continue;
    const stamp = `${status.ino} ${status.size} ${status.mtimeMs}`;
    const known = typelibs.get(path);
    if (known?.stamp === stamp) {
      if (searchPath.length > 0) known.searchPath = searchPath;
      return known.typelib;
    }
    const file = readFile(path, status.size);
    if (file.namespace !== name || file.version !== version) {
      // A file system that ignores letter case has given us the typelib of another spelling.
      if (!typelibsIn(folder).includes(`${name}-${version}`)) continue;
      throw file.damaged(`it does not describe ${name} ${version}`);
    }
    const typelib = new Typelib(file, (dependency) =>
      findTypelib(...splitDependency(dependency), loaded.searchPath, `${name}-${version}`),
    );
    const loaded: Loaded = { stamp, typelib, searchPath };
    typelibs.set(path, loaded);
    return typelib;
  }
  throw notFound(name, version, folders, neededBy);
}

/** `Gio-2.0` as `Gio` and `2.0`. */
export function splitDependency(dependency: string): [name: string, version: string] {
  const found = /^(\w+)-([\w.]+)$/.exec(dependency);
  if (!found) throw invalidValue('A namespace', "a name and a version, as 'Gio-2.0'", dependency);
  return [found[1]!, found[2]!];
}

/**
 * The model of a namespace, from the first typelib of that name in `searchPath`, `GI_TYPELIB_PATH`
 * or the system's folders. No library is opened. An unchanged file gives the same model again.
 *
 * @throws `ERR_PLUGIN_NOT_FOUND`; `ERR_PLUGIN_FORMAT`, also later, when a damaged member is read.
 */
export function readNamespace(
  name: string,
  version: string,
  searchPath: readonly string[] = [],
  neededBy?: string,
): NamespaceModel {
  if (typeof name !== 'string' || !/^\w+$/.test(name)) {
    throw invalidValue('The name of a namespace', "a name such as 'Gio'", name);
  }
  if (typeof version !== 'string' || !/^[\w.]+$/.test(version)) {
    throw invalidValue(`The version of ${name}`, "a string such as '2.0'", version);
  }
  return findTypelib(name, version, searchPath, neededBy).model;
}
