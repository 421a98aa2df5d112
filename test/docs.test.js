// Runs every `js` block of the manual as a module of its own, beside the sample plugins. A `c`
// block that starts with `// NAME.c` is built first, as libNAME.so.
const { execSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { runNode } = require('./support/child');
const { root, scratchFolder } = require('./support/fixtures');
const { sample, sampleNames } = require('./support/samples');

const pages = [
  'README.md',
  ...fs
    .readdirSync(path.join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => fs.readFileSync(path.join(root, page), 'utf8');
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms'))].map(
    ([, code]) => code,
  );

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
  return folder;
}

test.each(pages.filter((page) => blocks(page, 'js').length > 0))(
  'the examples of %s run',
  async (page) => {
    const cwd = prepareFolder(page);
    for (const [index, code] of blocks(page, 'js').entries()) {
      fs.writeFileSync(path.join(cwd, `example-${index}.mjs`), code);
      const { code: exit, stderr } = await runNode([`example-${index}.mjs`], { cwd });
      expect({ code, exit, stderr }).toEqual({ code, exit: 0, stderr: '' });
    }
  },
);

test('every link leads to a file', () => {
  const targets = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) =>
      path.join(path.dirname(page), link),
    ),
  );
  expect(targets.length).toBeGreaterThan(0);
  expect(targets.filter((target) => !fs.existsSync(path.join(root, target)))).toEqual([]);
});
