// From the command's arguments to files.
import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Failure } from '../check/description';
import type { HostError } from '../errors';
import { resolveLibrary } from '../module/resolve';

export interface Files {
  /** Real paths, each once. */
  readonly paths: string[];
  readonly failures: Failure[];
}

function librariesAt(path: string): string[] {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
  const names = readdirSync(path).filter((name) => name.endsWith('.so'));
  if (names.length === 0) throw new Error(`The folder ${path} holds no .so file.`);
  return names.sort().map((name) => join(path, name));
}

/** A folder stands for the `.so` files in it. */
export function findFiles(args: readonly string[]): Files {
  const paths = new Set<string>();
  const failures: Failure[] = [];
  function attempt(path: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      const { name, code, message } = error as HostError;
      const known = name === 'HostError' ? code : 'ERR_PLUGIN_NOT_FOUND';
      failures.push({ path: resolve(path), code: known, message });
    }
  }
  function add(path: string): void {
    const { file, notFound } = resolveLibrary(path, 'PATH');
    if (file === undefined) throw notFound();
    paths.add(file);
  }
  for (const arg of args) {
    attempt(arg, () => librariesAt(arg).forEach((path) => attempt(path, () => add(path))));
  }
  return { paths: [...paths], failures };
}
