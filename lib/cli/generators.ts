// The commands that write bindings. Each function returns true if the exit status is to be 0.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { librariesOfPlugin } from '../isolate/launch';
import { isFolder } from '../plugin/catalog';
import { bindingFor, isEdited } from './bind';
import { save, type LoadFlags } from './commands';
import { findFiles } from './files';
import { declareNamespaces } from './namespace-types';
import { painterFor, shortPath } from './terminal';

export interface BindFlags extends LoadFlags {
  readonly output?: string;
  readonly debugDir?: string[];
  readonly prefix?: string;
  readonly force?: boolean;
}

export interface NamespaceFlags extends LoadFlags {
  readonly namespace: string[];
  readonly output: string;
}

function warn(warnings: readonly string[]): void {
  const paint = painterFor(process.stderr);
  for (const line of warnings.flatMap((it) => `warning: ${it}`.split('\n'))) {
    process.stderr.write(`${paint(line)}\n`);
  }
}

export async function bind(argument: string, flags: BindFlags): Promise<boolean> {
  const { timeout, entry, preload, searchPath, output, prefix } = flags;
  const { paths, failures } = findFiles([argument]);
  if (failures[0]) throw new Error(failures[0].message);
  if (paths.length > 1) throw new Error(`${argument} holds several plugins. Name one of them.`);
  if (output !== undefined && !flags.force && isEdited(output)) {
    throw new Error(
      `${shortPath(output)} has been edited. Write to another file and merge the two, or replace it with --force.`,
    );
  }
  const path = paths[0]!;
  const library = librariesOfPlugin(path)[0]!;
  const settings = {
    path,
    library,
    // The real path of a system's library has a version that the next update changes.
    fileName:
      library === path && existsSync(argument) && !isFolder(argument)
        ? basename(argument)
        : basename(library),
    timeout,
    prefix,
    options: { entry, preload, searchPath },
    debugFolders: flags.debugDir ?? [],
    isLibrary: flags.library ?? false,
  };
  const { text, report, warnings } = await bindingFor(settings, output);
  if (output === undefined) process.stdout.write(text);
  else save(output, text);
  warn(warnings);
  process.stderr.write(report);
  return true;
}

export async function namespaceTypes(flags: NamespaceFlags): Promise<boolean> {
  const { namespace, output, searchPath = [], timeout } = flags;
  const { files, warnings } = await declareNamespaces(namespace, searchPath, timeout);
  for (const [name, text] of files) save(join(output, name), text);
  warn(warnings);
  return true;
}
