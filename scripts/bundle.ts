// Makes dist/ from tsc's output. Finding and reading a file costs Node about half a millisecond,
// so the modules that the main entry point imports are joined, and leave stubs behind for the other
// entry points. All other modules are copied as they are.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { transformSync } from 'esbuild';

// These go into dist/deferred.js, which is loaded when one of their exports is first read. Parsing
// them would be a fifth of the start-up time. They must have no effect by merely being loaded.
const DEFERRED = [
  /^thread\/(?!index|names)/,
  /^plugin\/(scan|key-file|plugin-file|extension|peas-extension|conventions\/host-library)/,
  /^value\/(variant|gvalue|pointer|boxed|field|forms)/,
  /^type\/(attached-data|class-reference)/,
  /^call\/gio-async/,
  /^load-failure/,
];
const isDeferred = (file: string): boolean => DEFERRED.some((pattern) => pattern.test(file));

const compiled = resolve('.cache/compiled');
const read = (file: string): string => readFileSync(join(compiled, file), 'utf8');

function resolveImport(importer: string, specifier: string): string {
  return relative(compiled, require.resolve(join(compiled, dirname(importer), specifier)));
}

/** An unindented `require` runs when the module is loaded. Any other is meant to be lazy. */
function addLoadedModules(file: string, found: Set<string>): Set<string> {
  if (found.has(file)) return found;
  if (dirname(file) !== '.' && /__dirname|__filename/.test(read(file))) {
    throw new Error(`${file} is loaded at start-up, so it cannot rely on its own path.`);
  }
  found.add(file);
  for (const [, specifier] of read(file).matchAll(/^\S.*require\("(\.[^"]*)"\)/gm)) {
    addLoadedModules(resolveImport(file, specifier!), found);
  }
  return found;
}

/** What `import` must find in the stub without running it. */
function exportedNames(file: string): string[] {
  const text = read(file);
  const own = [...text.matchAll(/\bexports\.(\w+) =/g)].map(([, name]) => name!);
  const stars = [...text.matchAll(/^__exportStar\(require\("([^"]+)"\)/gm)];
  return [...own, ...stars.flatMap(([, from]) => exportedNames(resolveImport(file, from!)))];
}

/** Whole or not at all, and executable for the sake of the command. */
function write(file: string, text: string): void {
  const path = join('dist', file);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.new`, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(`${path}.new`, path);
}

function stub(file: string): string {
  const core = `./${relative(dirname(file), 'core.js')}`;
  const names = [...new Set(exportedNames(file))].join(', ');
  return `const core = require('${core}');
module.exports = core.load('${file}');
0 && (module.exports = { ${names} });
${file === 'index.js' ? 'core.finishUnderJest();\n' : ''}`;
}

/**
 * The source of an object with a function for each module. Each keeps its own scope, so nothing is
 * renamed, and the parentheses have V8 compile it in one pass. What they load late goes into `late`.
 */
function joinModules(files: string[], joined: Set<string>, late: Set<string>): string {
  const wrapped = files.map((file) => {
    const code = read(file).replace(/require\(["'](\.[^"']*)["']\)/g, (_, specifier: string) => {
      const target = resolveImport(file, specifier);
      if (!joined.has(target)) late.add(target);
      return `${isDeferred(target) && !isDeferred(file) ? '__defer' : '__load'}('${target}')`;
    });
    return `'${file}': (function (exports) {\n${code}}),`;
  });
  return `{\n${wrapped.join('\n')}\n}`;
}

function coreBundle(modules: string, late: Set<string>): string {
  return `'use strict';
const __modules = ${modules};
const __late = ${JSON.stringify([...late])};
const __loaded = new Map();
const __addDeferred = () => Object.assign(__modules, require('./deferred.js')(__load));
const __defer = (file) =>
  new Proxy({}, { get: (_, name) => name === '__esModule' || __load(file)[name] });
function __load(file) {
  if (__loaded.has(file)) return __loaded.get(file);
  if (__late.includes(file)) return __loaded.set(file, require('./' + file)).get(file);
  const count = __loaded.size;
  try {
    if (!(file in __modules)) __addDeferred();
    __modules[file].call(undefined, __loaded.set(file, {}).get(file));
  } catch (error) {
    // A stack overflow must not leave half a module behind.
    let index = 0;
    for (const each of __loaded.keys()) if (index++ >= count) __loaded.delete(each);
    throw error;
  }
  return __loaded.get(file);
}
exports.load = __load;
// Jest's require, whose cache is a proxy, may later give another copy of us, or nothing at all.
exports.finishUnderJest = () => {
  if (!require('node:util/types').isProxy(require.cache)) return;
  __addDeferred();
  __late.forEach(__load);
};
// Whichever module is asked for first, they load in the main entry point's order.
__load('index.js');
`;
}

/** Saves a millisecond. Names stay, for the sake of stack traces. */
function compact(code: string): string {
  return transformSync(code, { minifyWhitespace: true, lineLimit: 100 }).code;
}

function main(): void {
  const joined = addLoadedModules('index.js', new Set());
  const late = new Set<string>();
  const modulesOf = (files: string[]): string => joinModules(files, joined, late);
  const deferred = modulesOf([...joined].filter(isDeferred));
  const core = modulesOf([...joined].filter((file) => !isDeferred(file)));
  write('core.js', compact(coreBundle(core, late)));
  write('deferred.js', `'use strict';\nmodule.exports = (__load) => (${deferred});\n`);
  for (const source of readdirSync('lib', { recursive: true, encoding: 'utf8' })) {
    if (!source.endsWith('.ts') || source.endsWith('.d.ts')) continue;
    const file = source.replace(/ts$/, 'js');
    write(file, joined.has(file) ? stub(file) : read(file));
    write(file.replace(/js$/, 'd.ts'), read(file.replace(/js$/, 'd.ts')));
  }
}

main();
