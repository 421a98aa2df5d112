import { spawnSync } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { platform } from '../platform';
import {
  checkArray,
  checkBoolean,
  checkChoice,
  checkOptions,
  checkString,
} from '../support/validate';
import { HostError } from '../support/errors';
import { invalidValue } from '../support/messages';

/** A sanitizer, named as in the compiler's option `-fsanitize=`. */
export type SanitizerName = 'address' | 'undefined' | 'thread' | 'leak';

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
  /**
   * The sanitizers to build with. `spawnPlugin()` and the `check` command start their process with
   * what the sanitizers need. `loadPlugin()` can load such a library only in a process that was
   * started that way, unless the only sanitizer is `'undefined'`.
   */
  readonly sanitize?: SanitizerName | readonly SanitizerName[];
  /**
   * Whether to count the lines that run, for gcov. The `.gcno` and `.gcda` files are written to the
   * library's folder. It needs GCC 11 or later. The default is `false`.
   */
  readonly coverage?: boolean;
}

const SUBJECT = 'compilePlugin';
const BASE_FLAGS = ['-O1', '-g', '-Wall'];

const SANITIZERS = ['address', 'undefined', 'thread', 'leak'] as const;
const OPTIONS = ['name', 'flags', 'packages', 'cacheDirectory', 'sanitize', 'coverage'] as const;

const isCxx = (source: string): boolean => /\.(cc|cpp|cxx|c\+\+|C)$/.test(source);

function sanitizerFlags(value: unknown): string[] {
  const subject = `${SUBJECT}, sanitize`;
  const given = typeof value === 'string' ? [value] : checkArray(value ?? [], subject);
  const names = given.map((name) => checkChoice(name, subject, SANITIZERS));
  return names.length === 0 ? [] : [`-fsanitize=${names.join(',')}`, '-fno-omit-frame-pointer'];
}

/** The compiler's command, and the sources as its arguments. */
function compilerFor(sources: readonly string[]): { compiler: string[]; files: string[] } {
  const [cc, cxx] = [process.env.CC?.trim(), process.env.CXX?.trim()];
  const compiler = platform.words(cc || platform.compiler);
  if (!sources.some(isCxx)) return { compiler, files: [...sources] };
  // A C compiler picks each file's language by its suffix, but does not link the C++ library.
  if (!cxx) return { compiler, files: [...sources, '-lstdc++', '-lm'] };
  // A C++ compiler takes a .c file for C++.
  const files = sources.flatMap((it) => (it.endsWith('.c') ? ['-x', 'c', it, '-x', 'none'] : [it]));
  return { compiler: platform.words(cxx), files };
}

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
 * Compiles C or C++ source files into a plugin, and returns the path of the library. The library is built
 * again only when a source file, a header or an option has changed, and it then gets a new path.
 * The environment variable `CC` selects the compiler. If a source file is C++, `CXX` comes first.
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
  const given = checkOptions(options, SUBJECT, OPTIONS);
  const name = checkString(given.name ?? basename(first, extname(first)), `${SUBJECT}, name`);
  if (name === '' || platform.hasFolder(name))
    throw invalidValue(`${SUBJECT}, name`, 'a name without a slash', name);
  const coverage = checkBoolean(given.coverage ?? false, `${SUBJECT}, coverage`);
  const flags = [
    ...sanitizerFlags(given.sanitize),
    // The optimiser would merge and move the lines that are to be counted.
    ...(coverage ? ['--coverage', '-O0'] : []),
    ...checkStrings(given.flags, 'flags'),
  ];
  const packages = ['gobject-2.0', 'gmodule-2.0', ...checkStrings(given.packages, 'packages')];
  const cache = resolve(
    checkString(
      given.cacheDirectory ?? 'node_modules/.cache/gobject-host',
      `${SUBJECT}, cacheDirectory`,
    ),
  );

  const { compiler, files } = compilerFor(sources);
  const { PKG_CONFIG_PATH } = process.env;
  const settings = JSON.stringify([compiler, PKG_CONFIG_PATH, files, name, flags, packages]);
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
    ...files,
    ...flags,
    ...platform.words(query.stdout),
  ];
  const failure = `${sources.join(', ')} does not compile`;
  const rules = run([...command, '-MM', '-w'], failure).stdout.replaceAll('$$', '$');
  const inputs = [...new Set([...sources, ...platform.words(rules), ...flags])].filter(isFile);
  const output = outputFor(inputs);
  if (!isFile(output)) {
    // With a fixed seed, two processes that build at once write the same .gcno file.
    const counts = coverage ? ['-dumpdir', dirname(output) + sep, `-frandom-seed=${name}`] : [];
    place(output, (partial) => {
      process.stderr.write(run([...command, ...counts, '-o', partial], failure).stderr);
    });
  }
  place(manifest, (partial) => fs.writeFileSync(partial, inputs.join('\0')));
  return output;
}
