// An application that is put through a bundler.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { runNode } = require('../support/child');
const { root, scratchFolder } = require('../support/fixtures');

function runBundled(output, flags) {
  const cwd = scratchFolder();
  const source = "import { GType } from 'gobject-host';\nconsole.log(GType.OBJECT.name);\n";
  fs.writeFileSync(path.join(cwd, 'main.mjs'), source);
  const bundler = path.join(root, 'node_modules', 'rolldown', 'bin', 'cli.mjs');
  const args = [bundler, 'main.mjs', '--platform', 'node', '--file', output, ...flags];
  execFileSync(process.execPath, args, { cwd, stdio: 'ignore' });
  return runNode([output], { cwd });
}

describe.each([
  ['cjs', 'bundle.cjs'],
  ['esm', 'bundle.mjs'],
])('a bundle in the format %s', (format, output) => {
  test('that contains the package says to mark the package as external', async () => {
    expect(await runBundled(output, ['--format', format])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Error: .*Mark the package as external/m),
    });
  });

  test('that leaves the package external works', async () => {
    const run = await runBundled(output, ['--format', format, '--external', 'gobject-host']);
    expect(run).toMatchObject({ code: 0, stdout: 'GObject\n', stderr: '' });
  });
});
