// How to start the Node process for a plugin: with the sanitizers that the plugin was built with,
// or with the allocator's checks. Where the system has neither, the addon names none.
import { isAbsolute } from 'node:path';
import { nativeSection } from '../native/addon';
import type { Sanitizer } from '../native/sections/debugging';
import { Catalog, pluginFilesAt, realPathOf } from '../plugin/catalog';
import { childProcess } from '../support/builtins';

export interface LaunchRequest {
  /** A library, a `.plugin` file or the folder of one. */
  readonly path: string;
  readonly env: NodeJS.ProcessEnv;
  /** Further libraries that the child is going to open. */
  readonly preload?: readonly string[];
  /** Whether every misuse of memory that can be noticed ends the child, at some cost in speed. */
  readonly isStrict?: boolean;
}

export interface Launch {
  readonly env: NodeJS.ProcessEnv;
  readonly nodeFlags: readonly string[];
  readonly sanitizers: readonly Sanitizer['name'][];
}

const SHORT_NAMES = { address: 'asan', thread: 'tsan', leak: 'lsan', undefined: 'ubsan' } as const;
/** Without it, Node's handler for WebAssembly takes a SIGSEGV before the sanitizer does. */
const NO_TRAP_HANDLER = '--disable-wasm-trap-handler';
const OTHER_ALLOCATOR = /malloc|[atl]san[.-]|vgpreload/;

/** A sanitizer's search for leaks at exit would report Node's. `check --leaks` has its own search. */
function optionsOf(name: Sanitizer['name'], isStrict: boolean): string {
  const halts = `halt_on_error=${Number(isStrict)}:abort_on_error=1`;
  return {
    address: 'detect_leaks=0:abort_on_error=1',
    thread: `${halts}:ignore_noninstrumented_modules=1:report_thread_leaks=0:report_signal_unsafe=0`,
    leak: 'detect_leaks=0',
    undefined: `${halts}:print_stacktrace=1`,
  }[name];
}

/** The plugin's own library, which a `.plugin` file only names. */
export function librariesOfPlugin(path: string): string[] {
  const described = pluginFilesAt(path).flatMap((file) => {
    const found = new Catalog().tryRead(file);
    return found instanceof Error || typeof found.library !== 'string' ? [] : [found.library];
  });
  return (described.length > 0 ? described : [path]).map(realPathOf);
}

/** Makes `process.execPath` run as Node, also if it is Electron. */
export function nodeEnvironment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return { ...env, ...(process.versions.electron && { ELECTRON_RUN_AS_NODE: '1' }) };
}

const compilerRuntimes = new Map<string, string | undefined>();

/** clang links a sanitizer's runtime into programs only, so its libraries do not name one. */
function runtimeOfCompiler(name: Sanitizer['name']): string | undefined {
  if (compilerRuntimes.has(name)) return compilerRuntimes.get(name);
  const short = SHORT_NAMES[name];
  const machine = process.arch === 'arm64' ? 'aarch64' : 'x86_64';
  const clangName = `libclang_rt.${short}${name === 'undefined' ? '_standalone' : ''}-${machine}.so`;
  const ask = (compiler: string, file: string): string | undefined => {
    const options = { encoding: 'utf8' } as const;
    const { stdout } = childProcess().spawnSync(compiler, [`-print-file-name=${file}`], options);
    // A compiler that does not have the file prints the bare name.
    return stdout && isAbsolute(stdout) ? stdout.trim() : undefined;
  };
  const found = ask('clang', clangName) ?? ask('cc', `lib${short}.so`);
  compilerRuntimes.set(name, found);
  return found;
}

/** In each of these lists a later option wins, and an earlier library. */
function putFirst(env: NodeJS.ProcessEnv, name: string, ours: string | undefined): void {
  if (ours) env[name] = [ours, env[name]].filter(Boolean).join(':');
}

export function launchOf({
  path,
  env: given,
  preload = [],
  isStrict = false,
}: LaunchRequest): Launch {
  const native = nativeSection('debugging');
  const env = nodeEnvironment(given);
  const files = [...librariesOfPlugin(path), ...preload.filter((it) => isAbsolute(it))];
  const needed = files.flatMap((file) => native.sanitizersOf(file));
  const sanitizers: Sanitizer['name'][] = [];
  for (const name of ['address', 'thread', 'leak', 'undefined'] as const) {
    const isPreloaded = new RegExp(`${SHORT_NAMES[name]}[._-]`).test(env.LD_PRELOAD ?? '');
    const use = needed.find((it) => it.name === name);
    if (!use && !isPreloaded) continue;
    // GCC's runtime for undefined behaviour loads as any library does, and clang's others hold one.
    const isProvided = name === 'undefined' ? use?.runtime !== '' : sanitizers.length > 0;
    if (use && !isPreloaded && !isProvided) {
      const runtime = use.runtime || runtimeOfCompiler(name);
      // The runtime that replaces malloc() insists on being the first library.
      const libraries =
        sanitizers.length > 0 ? [env.LD_PRELOAD, runtime] : [runtime, env.LD_PRELOAD];
      env.LD_PRELOAD = libraries.filter(Boolean).join(':');
    }
    putFirst(env, `${SHORT_NAMES[name].toUpperCase()}_OPTIONS`, optionsOf(name, isStrict));
    sanitizers.push(name);
  }

  // Before 2.76, GLib takes objects and lists from pools of its own, in which no tool sees an error.
  if (isStrict || sanitizers.length > 0) env.G_SLICE = 'always-malloc';
  if (isStrict && !OTHER_ALLOCATOR.test(env.LD_PRELOAD ?? '')) {
    const { LD_PRELOAD: library, GLIBC_TUNABLES: tunables, ...plain } = native.allocatorChecks();
    putFirst(env, 'LD_PRELOAD', library);
    putFirst(env, 'GLIBC_TUNABLES', tunables);
    for (const [name, value] of Object.entries(plain)) env[name] ??= value;
  }
  const needsFlag =
    sanitizers.length > 0 && process.allowedNodeEnvironmentFlags.has(NO_TRAP_HANDLER);
  return { env, nodeFlags: needsFlag ? [NO_TRAP_HANDLER] : [], sanitizers };
}
