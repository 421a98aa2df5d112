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
const bundleOf = (file: string): string =>
  DEFERRED.some((pattern) => pattern.test(file)) ? 'deferred.js' : 'core.js';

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
  const bundle = `./${relative(dirname(file), bundleOf(file))}`;
  const names = [...new Set(exportedNames(file))].join(', ');
  return `module.exports = require('${bundle}')('${file}');\n0 && (module.exports = { ${names} });\n`;
}

function importExpression(bundle: string, target: string, joined: Set<string>): string {
  if (!joined.has(target)) return `require('./${target}')`;
  if (bundleOf(target) === bundle) return `__load('${target}')`;
  const load = `require('./${bundleOf(target)}')('${target}')`;
  return bundle === 'core.js' ? `__defer(() => ${load})` : load;
}

/**
 * Each module keeps its own scope, so nothing is renamed, and the parentheses have V8 compile it in
 * one pass.
 */
function joinModules(bundle: string, joined: Set<string>): string {
  const members = [...joined].filter((file) => bundleOf(file) === bundle);
  const wrapped = members.map((file) => {
    const code = read(file).replace(/require\(["'](\.[^"']*)["']\)/g, (_, specifier: string) =>
      importExpression(bundle, resolveImport(file, specifier), joined),
    );
    return `'${file}': (function (exports) {\n${code}}),`;
  });
  return `'use strict';
const __modules = {\n${wrapped.join('\n')}\n};
const __loaded = {};
function __load(file) {
  if (!(file in __loaded)) __modules[file].call(undefined, (__loaded[file] = {}));
  return __loaded[file];
}
const __defer = (load, loaded) =>
  new Proxy({}, { get: (_, name) => name === '__esModule' || (loaded ??= load())[name] });
module.exports = __load;
`;
}

/** Saves a millisecond. Names stay, for the sake of stack traces. */
function compact(code: string): string {
  return transformSync(code, { minifyWhitespace: true, lineLimit: 100 }).code;
}

function main(): void {
  const joined = addLoadedModules('index.js', new Set());
  // Whichever module is asked for first, they load in the main entry point's order.
  write('core.js', compact(`${joinModules('core.js', joined)}__load('index.js');\n`));
  write('deferred.js', joinModules('deferred.js', joined));
  for (const source of readdirSync('lib', { recursive: true, encoding: 'utf8' })) {
    if (!source.endsWith('.ts') || source.endsWith('.d.ts')) continue;
    const file = source.replace(/ts$/, 'js');
    write(file, joined.has(file) ? stub(file) : read(file));
    write(file.replace(/js$/, 'd.ts'), read(file.replace(/js$/, 'd.ts')));
  }
}

main();
