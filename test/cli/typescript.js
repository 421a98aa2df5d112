// Compiles programs against generated declarations, under `strict`.
const fs = require('node:fs');
const path = require('node:path');
const { runNode } = require('../support/child');
const { root } = require('../support/fixtures');

/**
 * Compiles the files in `folder` and a program that has the text `right` and then the lines `wrong`.
 * Resolves to the lines of `wrong` that TypeScript refuses, and to its message for any other error.
 */
async function refusedLines(folder, right, wrong = [], compilerOptions = {}) {
  fs.writeFileSync(path.join(folder, 'program.ts'), `${right}\n${wrong.join('\n')}`);
  const config = {
    extends: path.join(root, 'test', 'types', 'tsconfig.json'),
    compilerOptions: { rootDir: '.', ...compilerOptions },
    include: ['.'],
    exclude: [],
  };
  fs.writeFileSync(path.join(folder, 'tsconfig.json'), JSON.stringify(config));
  const tsc = [require.resolve('typescript/bin/tsc'), '-p', '.'];
  const { stdout } = await runNode(tsc, { cwd: folder, timeout: 110_000 });
  const firstWrongLine = right.split('\n').length + 1;
  const refused = (stdout.match(/^\S.*/gm) ?? []).map((error) => {
    const line = /^program\.ts\((\d+),/.exec(error)?.[1];
    return wrong[line - firstWrongLine] ?? error;
  });
  return [...new Set(refused)];
}

module.exports = { refusedLines };
