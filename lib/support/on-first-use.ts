// Code that most programs never need is in files of its own, which Node loads on first use.
//
// Such a file requires the package's other files, and must get the very modules that are running.
// A second evaluation of them would have classes and wrappers of its own. That would happen if the
// module cache had been emptied meanwhile, so most of this file deals with that case.
import { isProxy } from 'node:util/types';
import { distFolder, programFile } from './package-files';

type Modules = NodeJS.Dict<NodeJS.Module>;

const loaders: (() => unknown)[] = [];
/** The modules of this evaluation of the package, by path. */
let ownModules: Modules = {};

function cachedModules(): Modules {
  const paths = Object.keys(require.cache).filter((path) => path.startsWith(distFolder));
  return Object.fromEntries(paths.map((path) => [path, require.cache[path]]));
}

/** Puts `modules` into Node's cache in place of the package's files there, and returns those. */
function exchangeCached(modules: Modules): Modules {
  const replaced = cachedModules();
  for (const path of Object.keys(replaced)) delete require.cache[path];
  Object.assign(require.cache, modules);
  return replaced;
}

function requireOwn(path: string): unknown {
  const isCached = require.cache[module.filename] === module;
  const others = isCached ? undefined : exchangeCached(ownModules);
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- import() cannot be waited for here
    return require(path);
  } finally {
    ownModules = others ? exchangeCached(others) : cachedModules();
  }
}

/**
 * Returns a function that gives the exports of a module, and loads the module at its first call.
 *
 * @param entry The module's path in lib/. It must be among the entries in rolldown.config.mjs.
 */
export function onFirstUse<Exports>(entry: string): () => Exports {
  let loaded: Exports | undefined;
  const load = (): Exports => (loaded ??= requireOwn(programFile(entry)) as Exports);
  loaders.push(load);
  return load;
}

/** Each entry point in package.json calls this last, before its caller can empty the module cache. */
export function finishEntryPoint(): void {
  ownModules = cachedModules();
  // Jest has a registry of its own behind a proxy, and nothing can be put back into it.
  if (isProxy(require.cache)) for (const load of loaders) load();
}
