// Runs the commands of docs/debugging.md in a project of their own: `npm run test:debugging`.
//
// A code block whose first line is a comment with a file's name is saved as that file. Each `sh`
// block must succeed, and print what its `# Shows:` comments say. In those, `...` stands for any text.
const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { codeBlocks } = require('./support/manual');

const VITEST = 'vitest@3.2.4';
const root = path.join(__dirname, '..');
const tools = path.join(root, '.cache', 'debugging');
const project = path.join(tools, 'project');
const page = fs.readFileSync(path.join(root, 'docs', 'debugging.md'), 'utf8');

// Only this test needs Vitest, so it is no dependency of the package.
if (!fs.existsSync(path.join(tools, 'node_modules', 'vitest'))) {
  fs.mkdirSync(tools, { recursive: true });
  const options = ['--prefix', tools, '--ignore-scripts', '--no-audit', '--loglevel=error'];
  execFileSync('npm', ['install', ...options, VITEST], { stdio: 'inherit' });
}

// A copy and no link, because Vitest treats a linked package as a part of the project.
const installed = path.join(project, 'node_modules', 'gobject-host');
fs.rmSync(project, { recursive: true, force: true });
for (const part of ['package.json', 'dist', 'build/Release/gobject_host.node']) {
  fs.cpSync(path.join(root, part), path.join(installed, part), { recursive: true });
}
const commands = path.join(project, 'node_modules', '.bin');
const main = path.join(installed, require('../package.json').bin['gobject-host']);
fs.mkdirSync(commands);
fs.chmodSync(main, 0o755);
fs.symlinkSync(main, path.join(commands, 'gobject-host'));
fs.writeFileSync(path.join(project, 'package.json'), '{ "name": "stack" }');

for (const code of ['c', 'cpp', 'mjs', 'meson'].flatMap((it) => codeBlocks(page, it))) {
  const [, name] = /^(?:\/\/|#) (\S+)\n/.exec(code);
  fs.writeFileSync(path.join(project, name), code);
}

const squeezed = (text) => text.replace(/[ \t]+/g, ' ');

for (const script of codeBlocks(page, 'sh')) {
  test(script.split('\n')[0], () => {
    const { status, stdout } = spawnSync('bash', ['-ec', `exec 2>&1\n${script}`], {
      cwd: project,
      // npx must find its commands in the project.
      env: { ...process.env, npm_config_offline: 'true', NO_COLOR: '1', DEBUGINFOD_URLS: '' },
      encoding: 'utf8',
      timeout: 300_000,
    });
    assert.equal(status, 0, stdout);
    const promised = [...script.matchAll(/^# Shows: (.+)$/gm)].map(([, text]) => squeezed(text));
    assert.notEqual(promised.length, 0);
    for (const text of promised) {
      const parts = text.split('...').map((it) => it.replace(/\W/g, '\\$&'));
      // A single number must be the whole line.
      const pattern = /^\d+$/.test(text) ? `^${text}$` : parts.join('.*');
      assert.match(squeezed(stdout), new RegExp(pattern, 'm'));
    }
  });
}
