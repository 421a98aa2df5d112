// The pages of the manual, and the tests that run their examples. ../docs.test.js has the rules.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { compilePlugin } = require('gobject-host/testing');
const { main } = require('../cli/command');
const { runNode } = require('./child');
const { libraryName, root, scratchFolder } = require('./fixtures');
const { codeBlocks, outputDifferences } = require('./manual');
const { sample, sampleNames } = require('./samples');
const { suffix } = require('./system');

// The copies of the checkout that the sanitizers and other runtimes test have no prebuilds/.
const pages = ['.', 'docs', 'prebuilds']
  .filter((folder) => fs.existsSync(path.join(root, folder)))
  .flatMap((folder) =>
    fs.readdirSync(path.join(root, folder)).map((name) => path.join(folder, name)),
  )
  .filter((page) => page.endsWith('.md'));
const read = (page) => fs.readFileSync(path.join(root, page), 'utf8');
const blocks = (page, language) => codeBlocks(read(page), language);

/** Whether an example imports a module that `gobject-host bind` writes, which needs libdw. */
const usesBind = (code) => /from '\.\/\w+\.mjs'/.test(code);

const FOR_LINUX = [
  // Files, libraries and elements that only Debian's packages have here.
  /\/usr\/|poppler|json-glib|pngenc|'(Json|GdkPixbuf|GstPbutils)'/,
  // Windows finds the dependency of this plugin, which lies beside it.
  /liborphan/,
  // On Windows, GLib itself crashes when it frees a GCharsetConverter that has failed.
  /no-such-charset/,
];
const needsLinux = (code) => usesBind(code) || FOR_LINUX.some((it) => it.test(code));

/** The manual names each library as Linux does. A soname such as `libgio-2.0.so.0` works anywhere. */
const withOwnSuffix = (code) => code.replace(/\.so\b(?!\.\d)/g, `.${suffix}`);

/** A new folder with the sample plugins. */
function folderOfSamples() {
  const folder = scratchFolder();
  for (const name of sampleNames)
    fs.copyFileSync(sample(name), path.join(folder, libraryName(name)));
  return folder;
}

function buildLibraries(page, folder) {
  for (const code of blocks(page, 'c')) {
    const name = /^\/\/ ([\w-]+)\.c\n/.exec(code)?.[1];
    if (!name) continue;
    const source = path.join(folder, `${name}.c`);
    fs.writeFileSync(source, code);
    const built = compilePlugin(source, { cacheDirectory: scratchFolder() });
    fs.copyFileSync(built, path.join(folder, libraryName(name)));
  }
}

/** The arguments of each `gobject-host bind` on the page. */
const bindCommands = (page) =>
  [
    ...blocks(page, 'sh')
      .join('')
      .matchAll(/^npx gobject-host (bind .*)/gm),
  ].map(([, args]) => args.split(' '));

/** Defines a test for each page that has examples for which `isChosen(code)` is true. */
function testExamples(isChosen) {
  const examplesOf = (page) => blocks(page, 'js').filter(isChosen).map(withOwnSuffix);
  test.each(pages.filter((page) => examplesOf(page).length > 0))(
    'the examples of %s run, and print what they say',
    async (page) => {
      const cwd = folderOfSamples();
      buildLibraries(page, cwd);
      if (examplesOf(page).some(usesBind)) {
        for (const args of bindCommands(page))
          execFileSync(process.execPath, [main, ...args], { cwd, stdio: 'pipe' });
      }
      for (const [index, code] of examplesOf(page).entries()) {
        const file = `example-${index}.mjs`;
        fs.writeFileSync(path.join(cwd, file), code);
        // Colour would change the output. The report of node:test is not the example's own output.
        const args = ['--test-reporter-destination=report.txt', '--test-reporter=tap', file];
        const {
          code: exit,
          stdout,
          stderr,
        } = await runNode(args, { cwd, env: { FORCE_COLOR: '0' } });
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
}

module.exports = { pages, read, needsLinux, withOwnSuffix, folderOfSamples, testExamples };
