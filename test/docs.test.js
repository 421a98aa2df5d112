// Runs every `js` block of the manual as a module of its own, beside the sample plugins. A `c`
// block that starts with `// NAME.c` is built first, as libNAME.so. So is what an `sh` block makes
// with `gobject-host bind`.
//
// An example must print exactly what its `// Prints: TEXT` comments say: one comment for each line
// of output, in the order of the output. In TEXT, `...` stands for any text.
const { execFileSync, execSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { main } = require('./cli/command');
const { runNode } = require('./support/child');
const { root, scratchFolder } = require('./support/fixtures');
const { anchors, codeBlocks, links, outputDifferences } = require('./support/manual');
const { sample, sampleNames } = require('./support/samples');

// The copies of the checkout that the sanitizers and other runtimes test have no prebuilds/.
const pages = ['.', 'docs', 'prebuilds']
  .filter((folder) => fs.existsSync(path.join(root, folder)))
  .flatMap((folder) =>
    fs.readdirSync(path.join(root, folder)).map((name) => path.join(folder, name)),
  )
  .filter((page) => page.endsWith('.md'));
const read = (page) => fs.readFileSync(path.join(root, page), 'utf8');
const blocks = (page, language) => codeBlocks(read(page), language);

function prepareFolder(page) {
  const folder = scratchFolder();
  for (const name of sampleNames) fs.copyFileSync(sample(name), path.join(folder, `lib${name}.so`));
  for (const code of blocks(page, 'c')) {
    const name = /^\/\/ ([\w-]+)\.c\n/.exec(code)?.[1];
    if (!name) continue;
    fs.writeFileSync(path.join(folder, `${name}.c`), code);
    execSync(
      `cc -shared -fPIC ${name}.c -o lib${name}.so $(pkg-config --cflags --libs gobject-2.0 gmodule-2.0)`,
      { cwd: folder },
    );
  }
  for (const line of blocks(page, 'sh').join('').split('\n')) {
    const [, args] = /^npx gobject-host (bind .*)/.exec(line) ?? [];
    if (args)
      execFileSync(process.execPath, [main, ...args.split(' ')], { cwd: folder, stdio: 'pipe' });
  }
  return folder;
}

test.each(pages.filter((page) => blocks(page, 'js').length > 0))(
  'the examples of %s run, and print what they say',
  async (page) => {
    const cwd = prepareFolder(page);
    for (const [index, code] of blocks(page, 'js').entries()) {
      const file = `example-${index}.mjs`;
      fs.writeFileSync(path.join(cwd, file), code);
      // Colour would change the output. The report of node:test is not the example's own output.
      const {
        code: exit,
        stdout,
        stderr,
      } = await runNode(['--test-reporter-destination=report.txt', '--test-reporter=tap', file], {
        cwd,
        env: { FORCE_COLOR: '0' },
      });
      const differences = outputDifferences(code, stdout);
      expect({ code, exit, stderr, differences }).toEqual({
        code,
        exit: 0,
        stderr: '',
        differences: [],
      });
    }
  },
);

test.each([
  ['the promised lines', 'a(); // Prints: 1\n// Prints: [ 2 ]', '1\n[ 2 ]\n', []],
  ['any text for three dots', '// Prints: [ -1.9... ]', '[ -1.93 ]\n', []],
  ['an ordinary comment', 'a(); // 1', '', []],
  ['a wrong line', '// Prints: 1', '12\n', [{ promised: '1', printed: '12' }]],
  ['a single dot', '// Prints: 1.5', '125\n', [{ promised: '1.5', printed: '125' }]],
  ['a missing line', '// Prints: ...', '', [{ promised: '...', printed: null }]],
  ['a line without a comment', 'a(); // 1', '1\n', [{ promised: null, printed: '1' }]],
])('the comparison of output judges %s', (_, code, stdout, differences) => {
  expect(outputDifferences(code, stdout)).toEqual(differences);
});

test('anchors and links are read from the prose alone', () => {
  const markdown =
    "# GIO's `a.b()`\n## Use\n```sh\n# no [a](b)\n```\n## Use\n`c[d](e)` [`f`](g.md#h) [i](#j)";
  expect(anchors(markdown)).toEqual(['gios-ab', 'use', 'use-1']);
  expect(links(markdown)).toEqual([
    { file: 'g.md', anchor: 'h' },
    { file: '', anchor: 'j' },
  ]);
});

test('every link leads to a file, and to a heading if it names one', () => {
  const all = pages.flatMap((page) =>
    links(read(page)).map(({ file, anchor }) => ({
      page,
      target: file ? path.join(path.dirname(page), file) : page,
      anchor,
    })),
  );
  const exists = ({ target, anchor }) =>
    fs.existsSync(path.join(root, target)) && (!anchor || anchors(read(target)).includes(anchor));
  expect(all.filter(({ anchor }) => anchor).length).toBeGreaterThan(0);
  expect(all.filter((link) => !exists(link))).toEqual([]);
});
