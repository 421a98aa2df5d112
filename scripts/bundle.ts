// Makes dist/ from tsc's output. Finding and reading a file costs Node about half a millisecond,
// so every module that the main entry point loads goes into one file, dist/core.js, and leaves a
// stub behind for the other entry points. All other modules are copied as they are.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';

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
  return `module.exports = require('${core}')('${file}');\n0 && (module.exports = { ${names} });\n`;
}

/**
 * Each module keeps its own scope, so nothing is renamed, and the parentheses have V8 compile it in
 * one pass. Whichever module is asked for first, they load in the main entry point's order.
 */
function joinModules(core: Set<string>): string {
  const wrapped = [...core].map((file) => {
    const code = read(file).replace(/require\(["'](\.[^"']*)["']\)/g, (_, specifier: string) => {
      const target = resolveImport(file, specifier);
      return core.has(target) ? `__load('${target}')` : `require('./${target}')`;
    });
    return `'${file}': (function (exports) {\n${code}}),`;
  });
  return `'use strict';
const __modules = {\n${wrapped.join('\n')}\n};
const __loaded = {};
function __load(file) {
  if (!(file in __loaded)) __modules[file].call(undefined, (__loaded[file] = {}));
  return __loaded[file];
}
module.exports = __load;
__load('index.js');
`;
}

function main(): void {
  const core = addLoadedModules('index.js', new Set());
  write('core.js', joinModules(core));
  for (const source of readdirSync('lib', { recursive: true, encoding: 'utf8' })) {
    if (!source.endsWith('.ts') || source.endsWith('.d.ts')) continue;
    const file = source.replace(/ts$/, 'js');
    write(file, core.has(file) ? stub(file) : read(file));
    write(file.replace(/js$/, 'd.ts'), read(file.replace(/js$/, 'd.ts')));
  }
}

main();
