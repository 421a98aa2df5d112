// Runs every `js` block of the manual as a module of its own, beside the sample plugins. A `c`
// block that starts with `// NAME.c` is built first, as libNAME.so. So is what an `sh` block makes
// with `gobject-host bind`.
//
// An example must print exactly what its `// Prints: TEXT` comments say: one comment for each line
// of output, in the order of the output. In TEXT, `...` stands for any text.
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./support/fixtures');
const { anchors, links, outputDifferences } = require('./support/manual');
const { needsLinux, pages, read, testExamples } = require('./support/pages');

testExamples((code) => !needsLinux(code));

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
