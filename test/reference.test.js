const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { root } = require('./support/fixtures');

const docs = path.join(root, 'docs');
const manual = fs
  .readdirSync(docs)
  .filter((name) => name.endsWith('.md'))
  .map((name) => fs.readFileSync(path.join(docs, name), 'utf8'))
  .join('\n');
const wordsInCode = new Set(manual.match(/`[^`\n]+`/g).flatMap((span) => span.match(/\w+/g) ?? []));

const entries = ['index', 'gstreamer/index', 'testing/index'].map((name) =>
  path.join(root, 'dist', `${name}.d.ts`),
);
const program = ts.createProgram(entries, { noLib: true, types: [] });
const checker = program.getTypeChecker();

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
  const own = program
    .getSourceFiles()
    .filter(({ fileName }) => fileName.startsWith(path.join(root, 'dist')));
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
