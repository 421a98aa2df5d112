import { spawnSync } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { platform } from '../platform';
import { checkArray, checkOptions, checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidValue } from '../support/messages';

/** Options of `compilePlugin()`. */
export interface CompileOptions {
  /** The library is named `lib<name>.so`, or `lib<name>.dll` on Windows. The default is the name of the first source file. */
  readonly name?: string;
  /** Further arguments for the compiler and the linker. */
  readonly flags?: readonly string[];
  /** The pkg-config packages to use in addition to `gobject-2.0` and `gmodule-2.0`. */
  readonly packages?: readonly string[];
  /**
   * The folder that keeps the built libraries. The default is `node_modules/.cache/gobject-host` in
   * the working directory.
   */
  readonly cacheDirectory?: string;
}

const SUBJECT = 'compilePlugin';
const BASE_FLAGS = ['-O1', '-g', '-Wall'];

function checkStrings(value: unknown, name: string): string[] {
  const subject = `${SUBJECT}, ${name}`;
  return checkArray(value ?? [], subject).map((item) => checkString(item, subject));
}

function isFile(path: string): boolean {
  try {
    return fs.statSync(path).isFile();
  } catch {
    return false;
  }
}

function checkSource(source: unknown): string {
  const isUrl = source instanceof URL && source.protocol === 'file:';
  const path = resolve(isUrl ? fileURLToPath(source) : checkString(source, SUBJECT));
  if (isFile(path)) return path;
  throw new HostError(
    'ERR_PLUGIN_NOT_FOUND',
    `${SUBJECT}: there is no file ${path}. A relative path starts at the working directory.`,
  );
}

function run([command, ...args]: string[], failure: string): { stdout: string; stderr: string } {
  const { error, status, stdout, stderr } = spawnSync(command!, args, {
    encoding: 'utf8',
    env: process.env,
    maxBuffer: Infinity,
  });
  if (error) {
    const message = `${SUBJECT}: cannot run ${command} (${error.message}). Install it.`;
    throw new HostError('ERR_INVALID_STATE', message, { cause: error });
  }
  if (status === 0) return { stdout, stderr };
  throw new HostError('ERR_INVALID_VALUE', `${SUBJECT}: ${failure}:\n${stderr.trimEnd()}`);
}

function digest(settings: string, files: readonly string[]): string {
  const hash = createHash('sha256').update(settings);
  for (const file of files) hash.update('\0').update(isFile(file) ? fs.readFileSync(file) : '');
  return hash.digest('hex').slice(0, 16);
}

/** Makes a file appear whole or not at all, since another test process may be making it too. */
function place(file: string, write: (partial: string) => void): void {
  // It has its final name from the start, because a DLL records the name that it was linked under.
  const partial = join(dirname(file), randomUUID(), basename(file));
  fs.mkdirSync(dirname(partial), { recursive: true });
  try {
    write(partial);
    try {
      fs.renameSync(partial, file);
    } catch (error) {
      // Windows does not replace a file that the other process has open.
      if (!isFile(file)) throw error;
    }
  } finally {
    fs.rmSync(dirname(partial), { recursive: true, force: true });
  }
}

/**
 * Compiles C source files into a plugin, and returns the path of the library. The library is built
 * again only when a source file, a header or an option has changed, and it then gets a new path.
 * The environment variable `CC` selects the compiler.
 *
 * @throws {HostError} `ERR_PLUGIN_NOT_FOUND` if a source file does not exist.
 * @throws {HostError} `ERR_INVALID_STATE` if the compiler or pkg-config cannot be run.
 * @throws {HostError} `ERR_INVALID_VALUE` if the build fails. The message includes the compiler's
 *   output.
 */
export function compilePlugin(
  source: string | URL | readonly (string | URL)[],
  options?: CompileOptions,
): string {
  const sources = checkArray(Array.isArray(source) ? source : [source], SUBJECT).map(checkSource);
  const [first] = sources;
  if (first === undefined) throw invalidValue(SUBJECT, 'at least one source file', source);
  const given = checkOptions(options, SUBJECT, ['name', 'flags', 'packages', 'cacheDirectory']);
  const name = checkString(given.name ?? basename(first, extname(first)), `${SUBJECT}, name`);
  if (name === '' || platform.hasFolder(name))
    throw invalidValue(`${SUBJECT}, name`, 'a name without a slash', name);
  const flags = checkStrings(given.flags, 'flags');
  const packages = ['gobject-2.0', 'gmodule-2.0', ...checkStrings(given.packages, 'packages')];
  const cache = resolve(
    checkString(
      given.cacheDirectory ?? 'node_modules/.cache/gobject-host',
      `${SUBJECT}, cacheDirectory`,
    ),
  );

  const compiler = platform.words(process.env.CC?.trim() || platform.compiler);
  const { PKG_CONFIG_PATH } = process.env;
  const settings = JSON.stringify([compiler, PKG_CONFIG_PATH, sources, name, flags, packages]);
  const outputFor = (inputs: string[]): string =>
    join(cache, digest(settings, inputs), `lib${name}.${platform.librarySuffix}`);

  // Lists the files that the last build with these settings has read.
  const manifest = join(cache, `${digest(settings, [])}.inputs`);
  if (isFile(manifest)) {
    const known = outputFor(fs.readFileSync(manifest, 'utf8').split('\0'));
    if (isFile(known)) return known;
  }

  const query = run(['pkg-config', '--cflags', '--libs', ...packages], 'a package is missing');
  const command = [
    ...compiler,
    ...BASE_FLAGS,
    ...platform.libraryFlags(flags),
    ...sources,
    ...flags,
    ...platform.words(query.stdout),
  ];
  const failure = `${sources.join(', ')} does not compile`;
  const rules = run([...command, '-MM', '-w'], failure).stdout.replaceAll('$$', '$');
  const inputs = [...new Set([...sources, ...platform.words(rules), ...flags])].filter(isFile);
  const output = outputFor(inputs);
  if (!isFile(output)) {
    place(output, (partial) => {
      process.stderr.write(run([...command, '-o', partial], failure).stderr);
    });
  }
  place(manifest, (partial) => fs.writeFileSync(partial, inputs.join('\0')));
  return output;
}
