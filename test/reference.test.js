const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const manifest = require('../package.json');
const { runNode } = require('./support/child');
const { examplesIn, publicItems } = require('./support/declarations');
const { root, scratchFolder } = require('./support/fixtures');
const { codeBlocks, outputDifferences } = require('./support/manual');
const { folderOfSamples, withOwnSuffix } = require('./support/pages');

const docs = path.join(root, 'docs');
const manual = fs
  .readdirSync(docs)
  .filter((name) => name.endsWith('.md'))
  .map((name) => fs.readFileSync(path.join(docs, name), 'utf8'))
  .join('\n');
const wordsInCode = new Set(manual.match(/`[^`\n]+`/g).flatMap((span) => span.match(/\w+/g) ?? []));

const dist = path.join(root, 'dist');
const entryPoints = Object.entries(manifest.exports).filter(([, target]) => target.types);
const entries = entryPoints.map(([, { types }]) => path.join(root, types));
const program = ts.createProgram(entries, { noLib: true, types: [] });
const checker = program.getTypeChecker();
const own = program
  .getSourceFiles()
  .filter(({ fileName }) => path.resolve(fileName).startsWith(dist));

test.each(entries.map((entry) => path.relative(root, entry)))(
  'the manual names every export of %s',
  (entry) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(path.join(root, entry)));
    const names = checker.getExportsOfModule(module).map(({ name }) => name);
    expect(names.length).toBeGreaterThan(3);
    expect(names.filter((name) => !wordsInCode.has(name))).toEqual([]);
  },
);

test('no public type is any', () => {
  const found = [];
  for (const file of own) {
    const visit = (node) => {
      if (node.kind === ts.SyntaxKind.AnyKeyword) found.push(file.fileName);
      ts.forEachChild(node, visit);
    };
    visit(file);
  }
  expect(own.length).toBeGreaterThan(20);
  expect(found).toEqual([]);
});

const withoutComment = (items) => items.filter(({ comment }) => !comment).map(({ name }) => name);

test.each(entries.map((entry) => path.relative(root, entry)))(
  'every export of %s, and every public member, has a comment',
  (entry) => {
    const items = publicItems(program, path.join(root, entry), dist);
    expect(items.length).toBeGreaterThan(3);
    expect(withoutComment(items)).toEqual([]);
  },
);

test('a missing comment is found on every kind of export and member', () => {
  const folder = scratchFolder();
  const entry = path.join(folder, 'index.d.ts');
  fs.writeFileSync(
    entry,
    `declare class Base { inherited(): void }
    declare class Result { field: number }
    /** Text. */
    export declare class Shape extends Base {
      private hidden;
      /** Text. */
      explained(): Result;
      static make(): Shape;
      [Symbol.dispose](): void;
    }
    export declare namespace Shape { const added: number }
    /** Text. */
    export interface Options { (): void; nested?: number }
    export type Either = { left: 1 } | { right: 2 };
    /** @throws A tag alone does not say what a function does. */
    export declare function run(): void;
    /** Text. */
    export declare const frozen: Readonly<{ method(): void }>;
    export {};`,
  );
  const items = publicItems(ts.createProgram([entry], { noLib: true, types: [] }), entry, folder);
  expect(withoutComment(items).sort()).toEqual([
    'Base.inherited',
    'Either',
    'Either.left',
    'Either.right',
    'Options.()',
    'Options.nested',
    'Result.field',
    'Shape.[Symbol.dispose]',
    'Shape.added',
    'Shape.make',
    'frozen.method',
    'run',
  ]);
});

// Each `@example` is one `js` block. It runs as the manual's examples do, as a module beside the
// sample plugins, and must print what its `// Prints:` comments say. To keep it short, it may use
// the exports of any entry point without importing them.
describe('an @example runs, and prints what it says', () => {
  const examples = own.flatMap((file) =>
    examplesIn(file).map(({ line, text }) => ({
      place: `${path.relative(root, file.fileName)}:${line}`,
      text,
    })),
  );
  const exportedNames = entryPoints.map(([subpath, { types }]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(path.join(root, types)));
    const names = checker.getExportsOfModule(module).map(({ name }) => name);
    return { specifier: path.posix.join(manifest.name, subpath), names };
  });

  /** Makes globals of the exports of each entry point that the code uses. */
  const preludeFor = (code) =>
    exportedNames
      .filter(({ names }) => code.match(/\w+/g).some((word) => names.includes(word)))
      .map(({ specifier }) => `Object.assign(globalThis, await import('${specifier}'));`)
      .join('');

  let cwd;
  beforeAll(() => void (cwd = folderOfSamples()));

  test.each(examples)('$place', async ({ text }) => {
    const blocks = codeBlocks(text, 'js');
    expect(blocks).toHaveLength(1);
    const code = withOwnSuffix(blocks[0]);
    fs.writeFileSync(path.join(cwd, 'example.mjs'), preludeFor(code) + code);
    const run = await runNode(['example.mjs'], { cwd, env: { FORCE_COLOR: '0' } });
    const differences = outputDifferences(code, run.stdout);
    expect({ code, exit: run.code, stderr: run.stderr, differences }).toEqual({
      code,
      exit: 0,
      stderr: '',
      differences: [],
    });
  });
});
